//! `cadconv table`: a parts list with volumes, masses and centroids.

use std::collections::BTreeSet;

use cadconv_host::core::log::warn;
use cadconv_host::core::{Error, Key, Limits, Result};
use cadconv_host::inspect::{Densities, PartReport, Questions};
use cadconv_host::{Arguments, Conversion};
use cadconv_text::to_utf8;
use serde_json::{Map, Value, json};

use crate::print;

const COLUMNS: [&str; 14] = [
    "path",
    "instance",
    "ident",
    "air",
    "material",
    "los",
    "color",
    "triangles",
    "volume_mm3",
    "area_mm2",
    "mass_kg",
    "x",
    "y",
    "z",
];

pub fn run(conversion: Conversion, arguments: &Arguments, limits: &Limits) -> Result<()> {
    let named = arguments.path("densities").map(|file| Densities::read(file, limits)).transpose()?;
    let report = conversion.examine(Questions::default().soundness())?;
    let densities = match named {
        None => Densities::of(&report.model).map_err(|error| error.in_file(&report.input))?,
        named => named,
    };
    let (file, mut unknown) = (report.input.display(), BTreeSet::new());
    let mut rows = Vec::new();
    for part in &report.parts {
        let volume = part.soundness.is_some_and(|found| found.is_outward).then_some(part.measures.volume);
        if volume.is_none() {
            warn!(
                "{file}: {}: it is no sound solid, so it has no volume; --repair makes it one",
                part.properties.path
            );
        }
        let mass = |volume| densities.as_ref()?.mass(&part.properties, volume);
        if part.properties.is_region() && mass(0.0).is_none() {
            unknown.insert(part.properties.attributes.integer(Key::Material));
        }
        rows.push(row(part, volume, volume.filter(|_| part.properties.is_region()).and_then(mass)));
    }
    if densities.is_some() {
        unknown
            .iter()
            .for_each(|code| warn!("{file}: material {code} has no density, so its parts have no mass"));
    } else if !unknown.is_empty() {
        let codes: Vec<String> = unknown.iter().map(i64::to_string).collect();
        warn!("{file}: no mass is known without --densities; the material codes are {}", codes.join(", "));
    }
    if arguments.count("json") > 0 {
        let object = |row: [Value; 14]| COLUMNS.map(String::from).into_iter().zip(row).collect::<Map<_, _>>();
        print::json(&rows.into_iter().map(object).collect())?;
    } else {
        let lines = rows.iter().map(|row| row.each_ref().map(cell).join(",") + "\n");
        print::text(&(COLUMNS.join(",") + "\n" + &lines.collect::<String>()))?;
    }
    match report.failures.len() {
        0 => Ok(()),
        _ => Err(Error::new("the table lacks what could not be faceted").with_status(report.worst_status())),
    }
}

fn row(part: &PartReport, volume: Option<f64>, mass: Option<f64>) -> [Value; 14] {
    let properties = &part.properties;
    let code = |key| json!(properties.is_region().then(|| properties.attributes.integer(key)));
    let center = |axis: usize| json!(volume.and(part.centroid).map(|point| point[axis]));
    [
        json!(to_utf8(&properties.path)),
        json!(part.instance),
        code(Key::Ident),
        code(Key::Air),
        code(Key::Material),
        properties.attributes.text(Key::Los).map_or(Value::Null, |_| code(Key::Los)),
        json!(properties.color.or(properties.table_color).map(|color| color.to_string())),
        json!(part.measures.triangles),
        json!(volume),
        json!(part.measures.area),
        json!(mass),
        center(0),
        center(1),
        center(2),
    ]
}

/// A value as CSV. Text that a spreadsheet would take for a formula gets an apostrophe.
fn cell(value: &Value) -> String {
    match value {
        Value::String(text) => {
            let text = print::name(text);
            let text =
                if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text };
            if text.contains([',', ';', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
        }
        Value::Number(number) if number.is_f64() => number.as_f64().map(print::number).unwrap_or_default(),
        Value::Number(number) => number.to_string(),
        _ => String::new(),
    }
}
