//! From nodes to an assembly.

mod join;
mod roles;
mod survey;
mod textures;
mod walk;

use cadconv_assembly::{Assembly, Geometry, Up};
use cadconv_core::log::warn;
use cadconv_core::{Builder, Host, Result};

use crate::files::Files;
use crate::geometry::Fineness;
pub use roles::is_known;

pub fn assemble(host: &Host, mut files: Files, top: usize, model: &Builder) -> Result<Assembly> {
    let inlined = survey::survey(&mut files, top)?;
    let stated = files.files[top].unit;
    let unit = match stated {
        Some(unit) if !host.was_given("input-units") => unit,
        _ => host.required("input-units")?,
    };
    let walker = walk::Walker::new(&files, inlined, Fineness::of(host, unit), model);
    let mut assembly = walker.run(top, stated.unwrap_or(unit))?;
    (assembly.unit, assembly.up) = (unit, Up::of(host));
    let layout = &mut assembly.layout;
    layout.bakes_shears = true;
    (layout.warns_of_empty_nodes, layout.warns_of_surfaces) = (false, false);

    let (mut nameless, mut open) = (0.., 0);
    for mesh in assembly.nodes.iter_mut().flat_map(|node| &mut node.meshes) {
        if mesh.name.is_empty() {
            mesh.labels = nameless.next().map(|number: u64| [format!("r{number}"), format!("s{number}")]);
        }
        open += u64::from(matches!(&mesh.geometry, Geometry::Shell(shell) if !shell.is_closed));
    }
    if open > 0 && model.is_for_database() {
        warn!("shapes that are open are kept as surfaces, with no inside: {open} in all");
    }
    Ok(assembly)
}
