//! Lists the parts of a model, and makes one solid of them for a printer.
//!
//! `cargo run --example print -- examples/vise.g vise.stl`

use std::path::Path;

use cadconv::{Axis, Options, Result};

fn prepare(input: &Path, output: &Path) -> Result<()> {
    for part in cadconv::load(input, &Options::new())?.parts {
        println!("{}: {} triangles", part.properties.path, part.mesh.triangles().len());
    }
    let options = Options::new().repair().union().fit(Axis::X, 80.0).on_bed();
    let converted = cadconv::convert(input, output, &options)?;
    converted.steps.iter().for_each(|step| println!("{step}"));
    converted.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(())
}

fn main() -> Result<()> {
    match &Vec::from_iter(std::env::args_os())[..] {
        [_, input, output] => prepare(input.as_ref(), output.as_ref()),
        _ => Err(cadconv::Error::new("name an input and an output")),
    }
}

#[test]
fn the_vise_becomes_one_part_of_80_mm() -> Result<()> {
    let folder = tempfile::tempdir()?;
    prepare("examples/vise.g".as_ref(), &folder.path().join("vise.stl"))?;
    let parts = cadconv::load(folder.path().join("vise.stl"), &Options::new())?.parts;
    let longest = parts[0].mesh.positions.iter().map(|point| point[0]).fold(0.0, f64::max);
    assert_eq!((parts.len(), longest), (1, 40.0));
    Ok(())
}
