//! The union of many solids, in which each face keeps its appearance.

use cadconv_core::{Mesh, Result};
use cadconv_geometry::{appearance_labels, append, extract_bodies, find_bodies, replace_surface};

use crate::repair::part_edges;
use crate::{Formula, Labels, Settings, Source, evaluate_with_borders};

/// One solid with no inner wall, of all the shells of some closed triangle meshes. Each edge has two faces.
///
/// Whatever is within `distance` counts as one. Colours, materials, normals and texture coordinates are carried over.
/// Faces may be left crossing by about that distance, which [`untangle`](crate::untangle) removes.
///
/// # Errors
///
/// As for [`evaluate`](crate::evaluate()).
pub fn unite(meshes: impl IntoIterator<Item = Mesh>, distance: f64) -> Result<Mesh> {
    let (mut all, mut operands, mut faces) = (Mesh::default(), Vec::new(), Vec::new());
    for mut mesh in meshes {
        let (bodies, first) = (find_bodies(mesh.view()), all.triangles().len());
        append(&mut all, mesh.view());
        (mesh.normals, mesh.corner_normals) = Default::default();
        operands.extend(extract_bodies(&mesh, &bodies));
        for body in bodies {
            faces.push(Vec::from_iter(body.shells.iter().flatten().map(|face| (first + face) as u32)));
        }
    }
    let face = |source: Source| faces[source.operand as usize][source.triangle as usize];
    let labels = appearance_labels(all.view());
    let label = |source: Source| labels[face(source) as usize];
    let mut formula = Formula::default();
    formula.root = formula.union(0..operands.len());
    let labels = (!labels.is_empty()).then_some(&label as Labels);
    let outcome =
        evaluate_with_borders(&formula, &Vec::from_iter(&operands), Settings::new(distance), labels)?;
    replace_surface(&mut all, outcome.mesh, &Vec::from_iter(outcome.sources.into_iter().map(face)));
    part_edges(&mut all);
    Ok(all)
}
