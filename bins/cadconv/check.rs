//! `cadconv check`: whether each part is a sound solid.

use cadconv_host::core::log::warn;
use cadconv_host::core::{Error, Result};
use cadconv_host::inspect::{PartReport, Soundness};
use cadconv_host::{Arguments, Conversion};
use serde_json::{Value, json};

use crate::print;

pub fn run(conversion: Conversion, arguments: &Arguments) -> Result<()> {
    let report = conversion.inspect(true)?;
    let parts: Vec<_> = report.parts.iter().filter_map(|part| Some((part, part.soundness?))).collect();
    let total = parts.len() + report.failures.len();
    let sound = parts.iter().filter(|(_, soundness)| soundness.is_outward).count();
    let (file, surfaces) = (report.input.display(), report.closed_surfaces());
    for name in &surfaces {
        warn!("{file}: {name}: it is closed, but stored as a surface, which has no volume in BRL-CAD");
    }
    if arguments.count("json") > 0 {
        let failures: Vec<_> = report.failures.iter().map(ToString::to_string).collect();
        let parts: Vec<_> = parts.iter().map(as_json).collect();
        print::json(&json!({
            "sound": total > 0 && sound == total,
            "parts": parts,
            "failures": failures,
            "closed_surfaces": Vec::from_iter(surfaces.iter().map(ToString::to_string)),
        }))?;
    } else {
        let heading = ["TRIANGLES", "VOLUME/mm3", "AREA/mm2", "CLOSED", "WOUND", "OUTWARD", "PART"];
        let rows: Vec<_> =
            [heading.map(String::from).into()].into_iter().chain(parts.iter().map(as_row)).collect();
        let note = match surfaces.len() {
            0 => String::new(),
            1 => "1 closed mesh is stored as a surface\n".to_owned(),
            count => format!("{count} closed meshes are stored as surfaces\n"),
        };
        print::text(&format!("{}{sound} of {total} parts are sound\n{note}", print::table(&rows)))?;
    }
    let cause = match total {
        0 => "it is empty, or has no triangles".to_owned(),
        _ if sound < total => format!("{} of {total} parts are not sound solids", total - sound),
        _ => return Ok(()),
    };
    Err(Error::new(cause).in_file(&report.input).with_status(report.worst_status()))
}

/// What the faces enclose means nothing unless they are closed and agree.
fn volume(part: &PartReport, soundness: &Soundness) -> Option<f64> {
    (soundness.is_closed && soundness.inconsistent_edges == 0).then_some(part.measures.volume)
}

fn as_json((part, soundness): &(&PartReport, Soundness)) -> Value {
    json!({
        "path": part.properties.path.to_string(),
        "triangles": part.measures.triangles,
        "volume": volume(part, soundness),
        "area": part.measures.area,
        "closed": soundness.is_closed,
        "consistent": soundness.inconsistent_edges == 0,
        "outward": soundness.is_outward,
        "open_edges": soundness.open_edges,
        "inconsistent_edges": soundness.inconsistent_edges,
    })
}

fn as_row((part, soundness): &(&PartReport, Soundness)) -> Vec<String> {
    let verdict = |is_good: bool, edges: usize| match (is_good, edges) {
        (true, _) => "yes".to_owned(),
        (false, 0) => "no".to_owned(),
        (false, _) => format!("no ({edges} edges)"),
    };
    let volume = volume(part, soundness);
    vec![
        part.measures.triangles.to_string(),
        volume.map_or("-".to_owned(), print::number),
        print::number(part.measures.area),
        verdict(soundness.is_closed, soundness.open_edges),
        verdict(soundness.inconsistent_edges == 0, soundness.inconsistent_edges),
        volume.map_or("-".to_owned(), |_| verdict(soundness.is_outward, 0)),
        print::name(&part.properties.path),
    ]
}
