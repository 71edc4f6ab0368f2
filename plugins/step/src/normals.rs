//! Keeps the engine's normals with their corners while a body is welded and turned outward.

use cadconv_core::Mesh;
use cadconv_geometry::drop_invalid_attributes;
use glam::DVec3;

/// Lets each corner pick its normal, so that the faces which meet at a vertex can keep different ones.
pub fn link_normals(mesh: &mut Mesh) {
    if !mesh.normals.is_empty() {
        mesh.corner_normals.clone_from(&mesh.corners);
        drop_invalid_attributes(mesh);
    }
}

/// Reverses each normal that looks against the triangles that use it, weighted by their areas.
pub fn turn_normals_outward(mesh: &mut Mesh) {
    let mut facings = vec![DVec3::ZERO; mesh.normals.len()];
    for (&triangle, picks) in mesh.triangles().iter().zip(mesh.corner_normals.chunks(3)) {
        let [a, b, c] = mesh.view().corners_of(triangle).map(DVec3::from);
        for &pick in picks {
            facings.get_mut(pick as usize).into_iter().for_each(|sum| *sum += (b - a).cross(c - a));
        }
    }
    for (normal, facing) in mesh.normals.iter_mut().zip(facings) {
        *normal = (DVec3::from(*normal) * facing.dot((*normal).into()).signum()).into();
    }
}

#[cfg(test)]
mod tests {
    use cadconv_core::NO_INDEX;

    use super::*;

    #[test]
    fn a_normal_follows_its_triangle_and_a_zero_is_none() {
        let mut mesh =
            Mesh::from_triangles(vec![[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]], vec![[0, 1, 2]]);
        mesh.normals = vec![[0.0, 0.6, -0.8], [0.0, 0.0, 1.0], [0.0; 3]];
        link_normals(&mut mesh);
        turn_normals_outward(&mut mesh);
        assert_eq!(mesh.normals[..2], [[0.0, -0.6, 0.8], [0.0, 0.0, 1.0]]);
        assert_eq!(mesh.corner_normals, [0, 1, NO_INDEX]);
    }
}
