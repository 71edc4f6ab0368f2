//! Makes an assembly of the engine's products, named as BRL-CAD names them.

use std::io::Write;

use cadconv_assembly::{Assembly, Created, Geometry, Instance, Node, NodeMesh};
use cadconv_core::{Builder, Combination, Host, Input, Member, Mode, Object, Result, bail};
use cadconv_text::alphanumeric;

use crate::bodies::{Solid, solids};
use crate::csg::Csg;
use crate::engine;
use crate::records::{self, Product};
use crate::source::{self, Format};

pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    if host.is_set("drawing") || host.is_set("drawing-3d") {
        bail!("drawings cannot be converted, only surfaces and solids");
    }
    let text = source::text_of(input, &host.limits())?;
    let format = match (Format::of(&text), host.dialect()) {
        (Some(Format::Iges), "step") => bail!("not a STEP file: it is IGES, which iges-g converts"),
        (Some(Format::Step), "iges") => bail!("not an IGES file: it is STEP, which step-g converts"),
        (Some(format), _) => format,
        (None, _) => bail!("not a STEP or IGES file"),
    };
    if format == Format::Step {
        model.set_title("Output from STEP converter step-g.");
        return add_surfaces(host, input, model, (format, &text), None, None).map(drop);
    }
    model.set_title("Conversion from IGES");
    let top = host.text("top-name").map_or("all".into(), |name| model.filter_name(name).to_string());
    let Some(mut csg) = Csg::read(host, &text)? else {
        return add_surfaces(host, input, model, (format, &text), Some(top), None).map(drop);
    };
    let mut members = Vec::new();
    if csg.has_surfaces() {
        let text = csg.label_operands(&text);
        let regions = add_surfaces(host, input, model, (format, &text), Some(top.clone()), Some(&mut csg))?;
        members.extend(regions.into_iter().map(Member::new));
    }
    model.set_editing_unit(csg.unit());
    model.reserve_name(&top);
    members.extend(csg.add_to(model)?);
    model.add(&Object::new(top, Combination::union(members)))
}

/// Adds what the engine facets, and returns the names of its regions. Operands of the `csg` go to that instead.
fn add_surfaces(
    host: &Host,
    input: &Input,
    model: &mut Builder,
    (format, text): (Format, &[u8]),
    top_group: Option<String>,
    mut csg: Option<&mut Csg>,
) -> Result<Vec<String>> {
    let scene = records::parse(&engine::run(host, input.path(), format, &format.prepare(text)?)?)?;
    let unit = if scene.unit > 0.0 { scene.unit } else { 1.0 };
    let roots = roots(&scene.products);
    let nodes =
        scene.products.into_iter().map(|product| node(product, input.stem(), unit, csg.as_deref_mut()));
    let nodes = nodes.collect::<Result<Vec<_>>>()?;
    if nodes.iter().all(|node| node.meshes.is_empty()) {
        return match csg {
            Some(_) => Ok(Vec::new()),
            None => bail!("nothing to convert: it has no surfaces, and so no triangles"),
        };
    }
    let outcomes: Vec<_> = nodes.iter().map(|node| (node.label.clone(), outcomes(node))).collect();

    let mut assembly = Assembly::new(nodes, roots);
    assembly.editing_unit = Some(unit);
    assembly.layout.always_as_database = true;
    assembly.layout.warns_of_empty_nodes = false;
    assembly.layout.renames_whole_nodes = true;
    assembly.layout.top_group_is_root = top_group.is_some();
    assembly.layout.top_group = top_group;
    let created = assembly.add_to(model, &host.limits())?;
    if let Some(path) = host.path("log") {
        host.create(path, |file| write_log(file, &outcomes, &created))?;
    }
    Ok(created.into_iter().flatten().flat_map(|node| node.regions).collect())
}

/// The products that are no other's component.
fn roots(products: &[Product]) -> Vec<Instance> {
    let mut is_root = vec![true; products.len()];
    products.iter().flat_map(|product| &product.components).for_each(|&(used, _)| is_root[used] = false);
    (0..products.len()).filter(|&at| is_root[at]).map(Instance::in_place).collect()
}

/// A product with no name takes the file's. A lone body takes its product's, since its own is mostly `Body1` or the like.
fn node(mut product: Product, file_stem: &[u8], unit: f64, csg: Option<&mut Csg>) -> Result<Node> {
    let name = alphanumeric(if product.name.is_empty() { file_stem } else { &product.name });
    let mut node = Node::new("", if name.is_empty() { "part".to_owned() } else { name });
    let mut solids = solids(&mut product, &node.label, unit);
    if let Some(csg) = csg {
        solids = csg.take_operands(solids)?;
    }
    let has_several = solids.len() > 1;
    for Solid { name, solid, color } in solids {
        let mut mesh = NodeMesh::new(Geometry::Finished { solid, color });
        if has_several && !is_placeholder(&name) {
            mesh.name = alphanumeric(&name);
        }
        node.meshes.push(mesh);
    }
    node.instances =
        product.components.iter().map(|(used, matrix)| Instance::placed(*used, matrix)).collect();
    Ok(node)
}

/// Whether it is what programs write for a body with no name: blanks, `NONE`, or an entity's number.
fn is_placeholder(name: &[u8]) -> bool {
    match name.trim_ascii() {
        [b'#', number @ ..] => number.iter().all(u8::is_ascii_digit),
        name => name.is_empty() || name.eq_ignore_ascii_case(b"NONE"),
    }
}

/// The log's last two columns for each mesh.
fn outcomes(node: &Node) -> Vec<String> {
    let outcome = |mesh: &NodeMesh| {
        let Geometry::Finished { solid, .. } = &mesh.geometry else { return None };
        let mode = if solid.mode == Mode::Solid { "solid" } else { "surface" };
        Some(format!("{},{mode}", solid.mesh.triangles().len()))
    };
    node.meshes.iter().filter_map(outcome).collect()
}

fn write_log(
    log: &mut dyn Write,
    outcomes: &[(String, Vec<String>)],
    created: &[Option<Created>],
) -> Result<()> {
    for ((product, outcomes), created) in outcomes.iter().zip(created) {
        let Some(created) = created else {
            writeln!(log, "{product},0,no surfaces")?;
            continue;
        };
        for (region, outcome) in created.regions.iter().zip(outcomes) {
            writeln!(log, "{},{outcome}", region.strip_suffix(".r").unwrap_or(region))?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_programs_write_for_no_name_is_no_name() {
        assert!(["", " ", "NONE", "#295"].iter().all(|name| is_placeholder(name.as_bytes())));
        assert!(!["Lid", "#2 screw", "7"].iter().any(|name| is_placeholder(name.as_bytes())));
    }
}
