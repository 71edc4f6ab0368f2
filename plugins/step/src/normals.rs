//! Keeps the engine's normals with their corners while a body is welded.

use cadconv_core::Mesh;
use cadconv_geometry::drop_invalid_attributes;

/// Lets each corner pick its normal, so that the faces which meet at a vertex can keep different ones.
pub fn link_normals(mesh: &mut Mesh) {
    if !mesh.normals.is_empty() {
        mesh.corner_normals.clone_from(&mesh.corners);
        drop_invalid_attributes(mesh);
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
        cadconv_geometry::align_normals(&mut mesh);
        assert_eq!(mesh.normals[..2], [[0.0, -0.6, 0.8], [0.0, 0.0, 1.0]]);
        assert_eq!(mesh.corner_normals, [0, 1, NO_INDEX]);
    }
}
