//! Giving a vertex a copy for each of its normals, for formats that have one normal to a vertex.

use cadconv_core::{Mesh, MeshView};
use rustc_hash::FxHashMap;

use crate::edit::rebuild::pick;

/// A copy of a mesh in which all corners at a vertex have one normal. It has the same faces, but may look open.
pub fn split_at_creases(view: MeshView) -> Mesh {
    let mut mesh = view.to_mesh();
    if mesh.corner_normals.is_empty() {
        return mesh;
    }
    if mesh.corner_texcoords.is_empty() && !mesh.texcoords.is_empty() {
        mesh.corner_texcoords.clone_from(&mesh.corners);
    }
    let mut originals: Vec<u32> = (0..mesh.positions.len() as u32).collect();
    let (mut normals, mut copies) = (vec![None; originals.len()], FxHashMap::default());
    for (corner, vertex) in mesh.corners.iter_mut().enumerate() {
        // Differences that single precision hides are only rounding.
        let normal = view.normal_at(corner).unwrap_or_default().map(|value| value as f32 + 0.0);
        if *normals[*vertex as usize].get_or_insert(normal) != normal {
            *vertex = *copies.entry((*vertex, normal.map(f32::to_bits))).or_insert_with(|| {
                originals.push(*vertex);
                normals.push(Some(normal));
                originals.len() as u32 - 1
            });
        }
    }
    pick(&mut mesh.positions, &originals);
    pick(&mut mesh.vertex_colors, &originals);
    mesh.normals = normals.into_iter().map(|normal| normal.unwrap_or_default().map(f64::from)).collect();
    mesh.corner_normals = Vec::new();
    mesh
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_vertices_on_a_crease_are_copied() {
        let positions = vec![[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        let mut roof = Mesh::from_triangles(positions, vec![[0, 1, 2], [1, 0, 3]]);
        (roof.normals, roof.corner_normals) =
            (vec![[0.0, 0.0, 1.0], [0.0, 1.0, 0.0]], vec![0, 0, 0, 0, 1, 1]);
        let split = split_at_creases(roof.view());
        assert_eq!(split.triangles(), [[0, 1, 2], [1, 4, 3]]);
        assert_eq!((split.positions[4], split.normals[4]), ([0.0; 3], [0.0, 1.0, 0.0]));
    }
}
