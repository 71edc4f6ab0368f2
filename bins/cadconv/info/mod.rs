//! `cadconv info`: what a file holds, for people or as JSON.

mod tree;

use std::collections::BTreeMap;

use cadconv_host::core::{Error, Model, Object, Result, units};
use cadconv_host::inspect::{Bounds, PartReport, Report, kind_of};
use cadconv_host::{Arguments, Conversion};
use serde_json::{Map, Value, json};

use crate::print;

pub fn run(conversion: Conversion, arguments: &Arguments) -> Result<()> {
    let report = conversion.inspect(false)?;
    if arguments.count("json") > 0 {
        print::json(&as_json(&report))?;
    } else {
        print::text(&(summary(&report) + "\n" + &tree::draw(&report, arguments.count("primitives") > 0)))?;
    }
    if !report.failures.is_empty() {
        let error = Error::new("the counts and bounds lack what could not be faceted");
        return Err(error.with_status(report.worst_status()));
    }
    Ok(())
}

fn kinds(model: &Model) -> BTreeMap<&'static str, usize> {
    let mut counts = BTreeMap::new();
    model.objects.iter().for_each(|object| *counts.entry(kind_of(object)).or_default() += 1);
    counts
}

fn total(report: &Report, count: fn(&PartReport) -> u64) -> u64 {
    report.parts.iter().map(count).sum()
}

fn bounds(report: &Report) -> Option<Bounds> {
    report.parts.iter().map(|part| part.measures.bounds).reduce(Bounds::union)
}

/// A file of plain meshes has its parts for tops.
fn tops(report: &Report) -> impl Iterator<Item = String> {
    let parts =
        report.parts.iter().map(|part| &part.properties.path).filter(|_| report.model.objects.is_empty());
    report.tops.iter().chain(parts).map(ToString::to_string)
}

fn unit(model: &Model) -> String {
    let unit = model.editing_unit();
    units::short_name(unit).map_or_else(|| format!("{}mm", print::number(unit)), str::to_owned)
}

fn summary(report: &Report) -> String {
    let model = &report.model;
    let mut rows = vec![("format", report.format.clone())];
    rows.extend(model.attributes.get(Model::TITLE).map(|title| ("title", print::name(title))));
    rows.push(("units", unit(model)));
    if !model.objects.is_empty() {
        let kinds: Vec<_> = kinds(model).into_iter().map(|(kind, count)| format!("{count} {kind}")).collect();
        rows.push(("objects", format!("{} ({})", model.objects.len(), kinds.join(", "))));
        rows.push(("tops", tops(report).map(|top| print::name(&top)).collect::<Vec<_>>().join(" ")));
    }
    rows.push(("parts", report.parts.len().to_string()));
    rows.push(("triangles", total(report, |part| part.measures.triangles).to_string()));
    rows.push(("vertices", total(report, |part| part.vertices as u64).to_string()));
    rows.extend(
        Some(total(report, |part| part.lines as u64))
            .filter(|&lines| lines > 0)
            .map(|lines| ("lines", lines.to_string())),
    );
    if let Some(bounds) = bounds(report) {
        let [min, max, size] = [bounds.min, bounds.max, bounds.size()].map(|point| point.map(print::number));
        rows.push(("bounds", format!("({}) to ({}) mm", min.join(", "), max.join(", "))));
        rows.push(("size", format!("{} mm", size.join(" x "))));
    }
    print::table(&rows.into_iter().map(|(label, value)| vec![format!("{label}:"), value]).collect::<Vec<_>>())
}

/// The tree is a flat list of objects that name their members, so its size does not depend on instancing.
fn as_json(report: &Report) -> Value {
    let box_of = |bounds: Bounds| json!({ "min": bounds.min, "max": bounds.max });
    let part = |part: &PartReport| {
        let (path, measures) = (part.properties.path.to_string(), part.measures);
        json!({ "path": path, "triangles": measures.triangles, "vertices": part.vertices, "bounds": box_of(measures.bounds) })
    };
    json!({
        "format": report.format,
        "title": report.model.attributes.get(Model::TITLE).map(ToString::to_string),
        "units": unit(&report.model),
        "tops": tops(report).collect::<Vec<_>>(),
        "counts": {
            "objects": report.model.objects.len(),
            "kinds": kinds(&report.model),
            "parts": report.parts.len(),
            "triangles": total(report, |part| part.measures.triangles),
            "vertices": total(report, |part| part.vertices as u64),
            "lines": total(report, |part| part.lines as u64),
        },
        "bounds": bounds(report).map(box_of),
        "objects": report.model.objects.iter().map(object_as_json).collect::<Vec<_>>(),
        "parts": report.parts.iter().map(part).collect::<Vec<_>>(),
        "failures": report.failures.iter().map(ToString::to_string).collect::<Vec<_>>(),
    })
}

fn object_as_json(object: &Object) -> Value {
    let attributes: Map<_, _> =
        object.attributes.iter().map(|(key, value)| (key.to_string(), value.to_string().into())).collect();
    let mut described =
        json!({ "name": object.name.to_string(), "kind": kind_of(object), "attributes": attributes });
    if let Some(tree) = object.as_combination() {
        let member =
            |(operator, name): (char, &_)| json!({ "operator": operator, "name": ToString::to_string(name) });
        described["members"] = tree::members(tree).map(member).collect();
    }
    described
}
