//! `--fill-cavities`: drops enclosed voids, and whatever floats in them.

use cadconv_core::Mesh;
use cadconv_geometry::fill_cavities;

use super::{counted, is_closed, say};
use crate::export::Part;

/// A part that lay wholly in a cavity is left empty.
pub(crate) fn fill(parts: &mut [Part]) {
    let mut meshes: Vec<&mut Mesh> = Vec::new();
    for Part { properties, mesh, .. } in parts.iter_mut().filter(|part| !part.mesh.corners.is_empty()) {
        if is_closed(mesh) {
            meshes.push(mesh);
        } else {
            log::warn!(
                "{}: it is not closed, so no cavity of it is filled; --repair closes it",
                properties.path
            );
        }
    }
    let filled = fill_cavities(&mut meshes);
    let within = format!(", and dropped {} within", counted(filled.bodies, "body"));
    say(format_args!(
        "filled {}{}",
        counted(filled.cavities, "cavity"),
        if filled.bodies > 0 { &within } else { "" }
    ));
}
