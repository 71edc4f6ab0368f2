//! Writes a model's parts as solids: exact where OpenCASCADE gets them right, and else faceted.
//!
//! `structure` has the products, and `parts` makes their solids on all cores. For that, `worker` runs the engine on a
//! `request`, and `polyhedron` finds the faces of a mesh. `step` and `iges` print the file, with the entities that the
//! engine wrote for each exact part spliced in.

mod iges;
mod options;
mod parts;
mod polyhedron;
mod request;
mod step;
mod structure;
mod worker;

use std::path::Path;

use cadconv_core::{BString, Host, Model, Output, Result, bail, log};
use cadconv_facet::{Scene, Settings};

use self::options::{Format, Options};
use self::structure::Structure;

/// The gap between things that meet, in millimetres, as the files state it.
const UNCERTAINTY: f64 = 1e-6;
/// The formats that hold exact solids, of which their readers give only facets.
const FACETING_READERS: [&str; 2] = ["step", "3dm"];

pub fn write(host: &Host, model: &Model, output: &mut Output) -> Result<()> {
    let options = Options::of(host)?;
    if FACETING_READERS.iter().any(|format| host.is("reader", format)) {
        log::warn!("its curved faces became facets, as this format is read as meshes");
    }
    let folder = host.path("input").and_then(Path::parent).map(Path::to_owned);
    let settings = Settings { tolerance: options.tolerance, normals: false, limits: host.limits(), folder };
    let admit = |path: &Path| host.admit(path);
    let scene = Scene::admitting(model, settings, &admit);
    let objects: Vec<BString> = host.list("objects").into_iter().map(Into::into).collect();
    let mut structure = Structure::new(scene.products(&scene.walk(&objects)?)?);

    let parts = parts::make_all(host, &options, &scene, &structure)?;
    structure.keep(|product| parts[product].is_some());
    if structure.kept().next().is_none() {
        bail!("nothing to write: it is empty, or has no solids");
    }
    match options.format {
        Format::Step => step::write(output, &options, &structure, &parts),
        _ => iges::write(host, output, &options, &structure, &parts),
    }
}

/// A number with a point and a capital `E`, as both formats want it.
fn real(number: f64) -> String {
    // Adding 0 takes the sign from a negative zero.
    let text = format!("{:?}", number + 0.0);
    match text.split_once('e') {
        Some((digits, power)) if digits.contains('.') => format!("{digits}E{power}"),
        Some((digits, power)) => format!("{digits}.E{power}"),
        None => text.strip_suffix(".0").map_or(text.clone(), |whole| format!("{whole}.")),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_real_has_a_point_and_a_capital_e() {
        let printed = [0.0, -0.0, 120.0, -0.25, 1e-7, 2.5e-9, 1e21].map(super::real);
        assert_eq!(printed, ["0.", "0.", "120.", "-0.25", "1.E-7", "2.5E-9", "1.E21"]);
    }
}
