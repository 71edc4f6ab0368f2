//! Names the products, and makes groups of them and regions of their solids.

use std::collections::HashMap;
use std::io::Write;

use cadconv_core::{
    Builder, Color, Combination, Host, Input, Member, MeshSolid, Mode, Object, Result, Treatment, bail,
};
use cadconv_text::to_utf8;

use crate::bodies::solids;
use crate::engine::{self, Format};
use crate::records::{self, Product};

pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    if host.is_set("drawing") || host.is_set("drawing-3d") {
        bail!("drawings cannot be converted, only surfaces and solids");
    }
    let format = match (Format::of(input.text()?), &**host.command()) {
        (Some(Format::Iges), b"step-g") => bail!("not a STEP file: it is IGES, which iges-g converts"),
        (Some(Format::Step), b"iges-g") => bail!("not an IGES file: it is STEP, which step-g converts"),
        (Some(format), _) => format,
        (None, _) => bail!("not a STEP or IGES file"),
    };
    let scene = records::parse(&engine::run(host, input, format)?)?;
    let (mut products, unit) = (scene.products, if scene.unit > 0.0 { scene.unit } else { 1.0 });
    let has_geometry = with_geometry(&products);

    let (mut names, mut log, mut regions) = (Names::default(), Vec::new(), 0);
    let top = host.text("top-name").map_or("all".into(), |name| model.filter_name(name));
    let mut groups = Vec::new();
    for (product, &has_geometry) in products.iter_mut().zip(&has_geometry) {
        let own = Some(&product.name[..]).filter(|name| !name.is_empty()).unwrap_or(input.stem());
        let (mut name, mut members) = (clean(own), Vec::new());
        if has_geometry {
            let solids = solids(product, &name, unit);
            name = names.take(&name, solids.len(), model);
            let count = solids.len();
            for (number, solid) in (1..).zip(solids) {
                let name = if count == 1 { name.clone() } else { format!("{name}_{number}") };
                let outcome = if solid.0.mode == Mode::Solid { "solid" } else { "surface" };
                writeln!(log, "{name},{},{outcome}", solid.0.mesh.triangles().len())?;
                members.push(add_region(&name, solid, model)?);
            }
            regions += count;
        } else {
            writeln!(log, "{name},0,no surfaces")?;
        }
        groups.push((if format == Format::Iges { top.clone() } else { name.into() }, members));
    }
    if regions == 0 {
        bail!("nothing to convert: it has no surfaces, and so no triangles");
    }
    for (at, product) in products.iter().enumerate().filter(|&(at, _)| has_geometry[at]) {
        let components = product.components.iter().filter(|(component, _)| has_geometry[*component]);
        let placed =
            components.map(|&(component, matrix)| Member::placed(groups[component].0.clone(), matrix));
        model.add(&Object::new(
            groups[at].0.clone(),
            Combination::union(groups[at].1.iter().cloned().chain(placed)),
        ))?;
    }
    model.set_title(if format == Format::Step {
        "Output from STEP converter step-g."
    } else {
        "Conversion from IGES"
    });
    model.set_editing_unit(unit);
    host.path("log").map_or(Ok(()), |path| host.create(path, |file| Ok(file.write_all(&log)?)))
}

fn add_region(name: &str, (solid, color): (MeshSolid, Option<Color>), model: &mut Builder) -> Result<Member> {
    model.add(&Object::new(format!("{name}.s"), solid))?;
    let mut region = Object::new(format!("{name}.r"), Combination::union([Member::new(format!("{name}.s"))]));
    color.into_iter().for_each(|color| region.attributes.set_color(color));
    model.add_treated(&region, Treatment::NUMBER)?;
    Ok(Member::new(region.name))
}

/// For each product, whether it has a body or uses one that has.
fn with_geometry(products: &[Product]) -> Vec<bool> {
    let mut users = vec![Vec::new(); products.len()];
    for (at, product) in products.iter().enumerate() {
        product.components.iter().for_each(|&(component, _)| users[component].push(at));
    }
    let mut found = vec![false; products.len()];
    let mut pending: Vec<usize> = (0..products.len()).filter(|&at| !products[at].bodies.is_empty()).collect();
    while let Some(at) = pending.pop() {
        found[at] = true;
        pending.append(&mut users[at]);
    }
    found
}

/// As in BRL-CAD, apostrophes go and all else but letters and digits becomes `_`. A CR is from a broken line.
fn clean(name: &[u8]) -> String {
    let name =
        to_utf8(name).replace(['\'', '\r'], "").replace(|character: char| !character.is_alphanumeric(), "_");
    if name.is_empty() { "part".to_owned() } else { name }
}

/// The last number that each name was tried with.
#[derive(Default)]
struct Names(HashMap<String, u64>);

impl Names {
    /// Reserves the first of `NAME`, `NAME_2` and so on that is free, with the names of its solids too.
    fn take(&mut self, wanted: &str, solids: usize, model: &mut Builder) -> String {
        let number = self.0.entry(wanted.to_owned()).or_insert(0);
        loop {
            *number += 1;
            let name = if *number == 1 { wanted.to_owned() } else { format!("{wanted}_{number}") };
            let stems =
                (1..=solids).map(|solid| if solids == 1 { name.clone() } else { format!("{name}_{solid}") });
            if !model.is_taken(&name)
                && !stems.flat_map(|stem| [format!("{stem}.s"), stem + ".r"]).any(|own| model.is_taken(own))
            {
                model.reserve_name(&name);
                return name;
            }
        }
    }
}
