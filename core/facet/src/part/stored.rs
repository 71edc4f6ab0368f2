//! A part that is one of a reader's meshes, and needs no faceting.

use cadconv_core::{Mesh, MeshSolid, Result, Winding, bail};
use cadconv_geometry::{Bounds, reverse, transform, triangulate};
use glam::DMat4;

use crate::shapes::{Request, fill_in_normals};
use crate::tree::expand::Leaf;

/// A reader's mesh with all that it carries, placed and in triangles.
pub(super) fn pass_through(solid: &MeshSolid, leaf: &Leaf, request: &Request) -> Result<Mesh> {
    solid.mesh.view().check()?;
    let mut mesh = solid.mesh.clone();
    triangulate(&mut mesh);
    if solid.winding == Winding::Clockwise {
        let normals = std::mem::take(&mut mesh.normals);
        reverse(&mut mesh);
        mesh.normals = normals;
    }
    transform(&mut mesh, &DMat4::from(leaf.1).transpose().to_cols_array());
    if !mesh.positions.is_empty() && !Bounds::of(&mesh.positions).is_finite() {
        bail!("its coordinates are too large");
    }
    if request.normals && !mesh.corners.is_empty() {
        fill_in_normals(&mut mesh);
    }
    Ok(mesh)
}
