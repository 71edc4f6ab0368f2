//! Making normals agree with faces that have been turned.

use cadconv_core::{Mesh, NO_INDEX};
use glam::DVec3;

/// Turns each normal of a mesh of triangles round, if it points behind the triangles that have it, by their areas.
pub fn align_normals(mesh: &mut Mesh) {
    let picks = if mesh.corner_normals.is_empty() { &mesh.corners } else { &mesh.corner_normals };
    let mut votes = vec![0.0; mesh.normals.len()];
    for (&triangle, picks) in
        mesh.triangles().iter().zip(picks.chunks(3)).filter(|_| !mesh.normals.is_empty())
    {
        let [a, b, c] = mesh.view().corners_of(triangle).map(DVec3::from);
        let facing = (b - a).cross(c - a);
        for &pick in picks.iter().filter(|&&pick| pick != NO_INDEX) {
            votes[pick as usize] += facing.dot(mesh.normals[pick as usize].into());
        }
    }
    for (normal, vote) in mesh.normals.iter_mut().zip(votes) {
        *normal = normal.map(|part| part * f64::signum(vote));
    }
}
