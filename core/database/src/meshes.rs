//! Turns a reader's mesh into the primitive that a database holds.

use std::borrow::Cow;

use cadconv_core::{Mesh, MeshSolid, Primitive, Result, Storage, Winding, bail};
use cadconv_primitives::{Bot, Nmg};

/// The BoT of a mesh's faces, normals and plate data, or the NMG of its polygons if its storage says so.
///
/// A polygon that is not flat becomes triangles. Lines, points, colours and texture coordinates are left out.
pub fn encode_mesh(solid: &MeshSolid) -> Result<Primitive> {
    if solid.storage == Storage::Nmg {
        solid.mesh.view().check()?;
        let mut mesh = Mesh::default();
        (mesh.positions, mesh.corners) = (solid.mesh.positions.clone(), solid.mesh.corners.clone());
        (mesh.face_sizes, mesh.holes) = (solid.mesh.face_sizes.clone(), solid.mesh.holes.clone());
        if solid.winding == Winding::Clockwise {
            cadconv_geometry::reverse(&mut mesh);
        }
        cadconv_geometry::triangulate_warped(&mut mesh, Nmg::FLAT);
        return Ok(Nmg { mesh, shell_starts: Vec::new() }.into());
    }
    let solid = triangulated(solid)?;
    let bot = Bot::from_solid(&solid)?;
    let mut bytes = Vec::with_capacity(bot.stored_len());
    bot.write_to(&mut bytes)?;
    Ok(Primitive { major: 1, minor: Bot::MINOR, bytes })
}

/// Checks a mesh, and copies it only if it has polygons to split.
pub(crate) fn triangulated(solid: &MeshSolid) -> Result<Cow<'_, MeshSolid>> {
    solid.mesh.view().check()?;
    let faces = solid.mesh.view().face_count();
    if [solid.thicknesses.len(), solid.behind.len()].iter().any(|&count| count != 0 && count != faces) {
        bail!("its plate data do not fit its {faces} faces");
    }
    if solid.mesh.face_sizes.is_empty() && solid.mesh.holes.is_empty() {
        return Ok(Cow::Borrowed(solid));
    }
    let mut copy = solid.clone();
    let origins = cadconv_geometry::triangulate(&mut copy.mesh);
    origins.carry(&mut copy.thicknesses);
    origins.carry(&mut copy.behind);
    Ok(Cow::Owned(copy))
}
