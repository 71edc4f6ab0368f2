//! Writes a model as flat Tcl: one command a line.

use std::io::Write;

use cadconv_core::{BStr, Body, Color, ColorRange, Key, Model, Object, Result, bail, log, units};
use cadconv_primitives::kind_name;

use super::printer::Printer;
use super::show;

pub fn write(model: &Model, out: &mut dyn Write) -> Result<()> {
    let mut out = Printer::new(out);
    let untitled = Model::default();
    out.raw("title")
        .braced(if model.title().is_empty() { untitled.title() } else { model.title() })
        .raw("\n");
    // A unit that has no name goes with the other attributes.
    let unit = units::short_name(model.editing_unit());
    if let Some(unit) = unit {
        out.raw("units").value(unit).raw("\n");
    }
    let has_command = |key: &BStr| {
        key == Model::TITLE || key == Model::COLOR_TABLE || key == Model::UNITS && unit.is_some()
    };
    attributes(&mut out, b"_GLOBAL", model.attributes.iter().filter(|(key, _)| !has_command(key)));
    for ColorRange { low, high, color: Color { r, g, b, .. } } in model.color_table() {
        out.raw(format!("color {low} {high} {r} {g} {b}\n"));
    }
    for object in &model.objects {
        put(&mut out, object).map_err(|error| error.about(&object.name))?;
    }
    Ok(out.finish()?)
}

fn put(out: &mut Printer, object: &Object) -> Result<()> {
    let name = object.name.as_ref();
    match &object.body {
        Body::Combination(tree) => {
            tree.check()?;
            out.raw("put").braced(&object.name).raw(" comb region");
            out.value(if object.is_region() { "yes" } else { "no" }).raw(" tree").tree(tree);
            out.raw("\n");
        }
        Body::Primitive(primitive) if show::has_text_form(kind_name(primitive)) => {
            show::primitive(
                out.raw("put").braced(&object.name).value(kind_name(primitive)),
                name,
                primitive,
            )?;
        }
        Body::Primitive(primitive) => {
            log::warn!(
                "{name}: an object of its kind, {}, has no text form, and is left out",
                kind_name(primitive)
            );
            return Ok(());
        }
        Body::Mesh(_) => bail!("a mesh is not in its stored form"),
    }
    if object.hidden {
        log::warn!("{name}: text cannot say that it is hidden");
    }
    attributes(out, &object.name, with_standard_keys(object));
    Ok(())
}

/// Each standard key once, in its own spelling and with the value that counts.
fn with_standard_keys(object: &Object) -> impl Iterator<Item = (&BStr, &BStr)> {
    let mut written: Vec<(Key, &BStr)> = Vec::new();
    object.attributes.iter().filter_map(move |(spelling, value)| {
        let Some(key) = Key::of(spelling) else { return Some((spelling, value)) };
        let earlier = written.iter().find(|(own, _)| *own == key).map(|&(_, value)| value);
        let counts = earlier.or_else(|| object.attributes.text(key))?;
        if counts != value {
            log::warn!(
                "{}: its attribute '{spelling}' is left out, as another spelling has another value",
                object.name
            );
        }
        earlier.is_none().then(|| {
            written.push((key, counts));
            (key.spellings()[0].into(), counts)
        })
    })
}

fn attributes<'a>(out: &mut Printer, name: &[u8], pairs: impl Iterator<Item = (&'a BStr, &'a BStr)>) {
    let mut pairs = pairs.peekable();
    if pairs.peek().is_some() {
        pairs
            .fold(out.raw("attr set").braced(name), |out, (key, value)| out.braced(key).braced(value))
            .raw("\n");
    }
}
