//! `cadconv check`: whether each part is a sound solid.

use cadconv_host::core::log::warn;
use cadconv_host::core::{Error, Result};
use cadconv_host::inspect::{Overlap, PartReport, Questions, Report, Soundness};
use cadconv_host::{Arguments, Conversion};
use serde_json::{Value, json};

use crate::print;

type Checked<'a> = (&'a PartReport, Soundness);

pub fn run(conversion: Conversion, arguments: &Arguments) -> Result<()> {
    let questions = Questions::default().self_intersections();
    let report =
        conversion.examine(if arguments.count("overlaps") > 0 { questions.overlaps() } else { questions })?;
    let parts: Vec<Checked> = report.parts.iter().filter_map(|part| Some((part, part.soundness?))).collect();
    let (total, is_strict) = (parts.len() + report.failures.len(), arguments.count("strict") > 0);
    let sound = parts.iter().filter(|(_, found)| found.is_outward && !(is_strict && crosses(found))).count();
    let (file, surfaces) = (report.input.display(), report.closed_surfaces());
    let overlaps = report.overlaps.as_deref().unwrap_or_default();
    for name in &surfaces {
        warn!(
            "{file}: {name}: it is closed, but stored as a surface, which has no volume in BRL-CAD; --repair makes it a solid"
        );
    }
    if arguments.count("json") > 0 {
        let mut all = json!({
            "sound": total > 0 && sound == total && overlaps.is_empty(),
            "parts": Vec::from_iter(parts.iter().map(as_json)),
            "failures": Vec::from_iter(report.failures.iter().map(ToString::to_string)),
            "closed_surfaces": Vec::from_iter(surfaces.iter().map(ToString::to_string)),
        });
        if report.overlaps.is_some() {
            all["overlaps"] = overlaps.iter().map(|overlap| overlap_as_json(&report, overlap)).collect();
        }
        print::json(&all)?;
    } else {
        let heading = "TRIANGLES VOLUME/mm3 AREA/mm2 CLOSED WOUND OUTWARD BODIES CAVITIES CROSSING PART";
        let note = match surfaces.len() {
            0 => String::new(),
            1 => "1 closed mesh is stored as a surface\n".to_owned(),
            count => format!("{count} closed meshes are stored as surfaces\n"),
        };
        let (table, advice) = (table(heading, parts.iter().map(as_row)), advice(&parts, is_strict));
        print::text(&format!(
            "{table}{sound} of {total} parts are sound\n{note}{advice}{}",
            overlaps_as_text(&report)
        ))?;
    }
    let cause = match (total, overlaps.len()) {
        (0, _) => "it is empty, or has no triangles".to_owned(),
        _ if sound < total => format!("{} of {total} parts are not sound solids", total - sound),
        (_, 0) => return Ok(()),
        (_, 1) => "2 parts overlap".to_owned(),
        (_, pairs) => format!("{pairs} pairs of parts overlap"),
    };
    Err(Error::new(cause).in_file(&report.input).with_status(report.worst_status()))
}

fn crosses(found: &Soundness) -> bool {
    found.self_intersections > Some(0)
}

fn table(heading: &str, rows: impl Iterator<Item = Vec<String>>) -> String {
    print::table(&Vec::from_iter([heading.split(' ').map(String::from).collect()].into_iter().chain(rows)))
}

/// What each fault that was found means, and which flag fixes it.
fn advice(parts: &[Checked], is_strict: bool) -> String {
    let any = |has: fn(&Soundness) -> bool| parts.iter().any(|(_, found)| has(found));
    let crossing = format!(
        "CROSSING: so many triangles pass through or touch others, which a volume mesher refuses{}. --repair or --union resolves that.",
        if is_strict { "" } else { ", as does --strict" }
    );
    let notes = [
        (
            any(|it| !it.is_closed),
            "Not CLOSED: edges with only one face leave holes or cracks. --repair closes them.",
        ),
        (
            any(|it| it.inconsistent_edges > 0),
            "Not WOUND: neighbouring faces disagree on which side is out. --repair winds them one way.",
        ),
        (
            any(|it| it.is_closed && it.inconsistent_edges == 0 && !it.is_outward),
            "Not OUTWARD: a shell faces into the solid, or lies within it. --repair turns it, and --union absorbs it.",
        ),
        (any(crosses), &crossing),
        (
            any(|it| it.cavities > 0),
            "CAVITIES are enclosed voids. They are no fault; --fill-cavities drops them.",
        ),
    ];
    notes.iter().filter(|note| note.0).map(|note| format!("{}\n", note.1)).collect()
}

fn overlaps_as_text(report: &Report) -> String {
    let name = |at: usize| match &report.parts[at] {
        PartReport { properties, instance: 1, .. } => print::name(&properties.path),
        PartReport { properties, instance, .. } => {
            format!("{} (instance {instance})", print::name(&properties.path))
        }
    };
    let row = |overlap: &Overlap| {
        let [a, b] = overlap.parts.map(name);
        vec![
            print::number(overlap.volume),
            overlap.center.map(print::number).join(", "),
            format!("{a} and {b}"),
        ]
    };
    match report.overlaps.as_deref() {
        None => String::new(),
        Some([]) => "no parts overlap\n".to_owned(),
        Some(all) => format!(
            "\n{}Each pair shares that volume. Subtract one from the other, or make them one part with --union.\n",
            table("OVERLAP/mm3 CENTRE PARTS", all.iter().map(row))
        ),
    }
}

fn overlap_as_json(report: &Report, overlap: &Overlap) -> Value {
    let [a, b] = overlap.parts.map(|at| &report.parts[at]);
    json!({
        "a": a.properties.path.to_string(),
        "b": b.properties.path.to_string(),
        "a_instance": a.instance,
        "b_instance": b.instance,
        "volume": overlap.volume,
        "center": overlap.center,
    })
}

/// What the faces enclose means nothing unless they are closed and agree.
fn volume(part: &PartReport, soundness: &Soundness) -> Option<f64> {
    (soundness.is_closed && soundness.inconsistent_edges == 0).then_some(part.measures.volume)
}

fn as_json((part, soundness): &Checked) -> Value {
    json!({
        "path": part.properties.path.to_string(),
        "instance": part.instance,
        "triangles": part.measures.triangles,
        "volume": volume(part, soundness),
        "area": part.measures.area,
        "closed": soundness.is_closed,
        "consistent": soundness.inconsistent_edges == 0,
        "outward": soundness.is_outward,
        "open_edges": soundness.open_edges,
        "inconsistent_edges": soundness.inconsistent_edges,
        "bodies": soundness.bodies,
        "cavities": soundness.cavities,
        "self_intersections": soundness.self_intersections,
    })
}

fn as_row((part, soundness): &Checked) -> Vec<String> {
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
        soundness.bodies.to_string(),
        soundness.cavities.to_string(),
        soundness.self_intersections.unwrap_or(0).to_string(),
        print::name(&part.properties.path),
    ]
}
