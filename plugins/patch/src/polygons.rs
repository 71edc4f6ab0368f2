//! Polygons from the borders of triangles: caps for holes, and whole faces for an NMG.

use cadconv_core::Mesh;
use cadconv_geometry::{edges, face_normal, polygon_normal, weld};
use glam::DVec3;
use rustc_hash::FxHashMap;

/// Closes each hole of a mesh whose faces agree with a polygon, and returns whether it had any.
pub fn cap_holes(mesh: &mut Mesh) -> bool {
    let caps = loops(edges(mesh.view()).open.into_iter().map(|[from, to]| [to, from]).collect());
    caps.iter().for_each(|cap| mesh.push_face(cap));
    !caps.is_empty()
}

/// The closed loops that some directed edges make. No loop visits a vertex twice.
fn loops(edges: Vec<[u32; 2]>) -> Vec<Vec<u32>> {
    let mut leaving = FxHashMap::<u32, Vec<u32>>::default();
    edges.iter().for_each(|&[from, to]| leaving.entry(from).or_default().push(to));
    let mut loops = Vec::new();
    for [start, _] in edges {
        let (mut path, mut places) = (vec![start], FxHashMap::from_iter([(start, 0)]));
        while let Some(next) = path.last().and_then(|last| leaving.get_mut(last)?.pop()) {
            let place = *places.entry(next).or_insert(path.len());
            if place < path.len() {
                let ring = path.split_off(place);
                ring[1..].iter().for_each(|vertex| _ = places.remove(vertex));
                loops.push(ring);
            }
            path.push(next);
        }
    }
    loops
}

/// Joins the neighbouring triangles that lie in one plane into polygons with holes. Every vertex on a border stays.
pub fn merge_coplanar(mesh: &mut Mesh, least_cosine: f64, tolerance: f64) {
    let triangles = mesh.triangles();
    let half_edges =
        |face: usize| [0, 1, 2].map(|corner| [triangles[face][corner], triangles[face][(corner + 1) % 3]]);
    let owners: FxHashMap<[u32; 2], usize> =
        (0..triangles.len()).flat_map(|face| half_edges(face).map(|half_edge| (half_edge, face))).collect();
    if owners.len() != mesh.corners.len() {
        return;
    }
    let corners = |face: usize| mesh.view().corners_of(triangles[face]);
    let (mut merged, mut seed_of) = (Mesh::default(), vec![None; triangles.len()]);
    for seed in 0..triangles.len() {
        if *seed_of[seed].get_or_insert(seed) != seed {
            continue;
        }
        let (normal, origin) = (DVec3::from(face_normal(corners(seed))), DVec3::from(corners(seed)[0]));
        let is_coplanar = |face: usize| {
            normal.dot(face_normal(corners(face)).into()) >= least_cosine - 1e-12
                && corners(face)
                    .iter()
                    .all(|&point| normal.dot(DVec3::from(point) - origin).abs() <= tolerance)
        };
        let (mut panel, mut border, mut visited) = (vec![seed], Vec::new(), 0);
        while let Some(&face) = panel.get(visited) {
            visited += 1;
            for [from, to] in half_edges(face) {
                match owners.get(&[to, from]) {
                    Some(&next) if seed_of[next] == Some(seed) => {}
                    Some(&next) if seed_of[next].is_none() && is_coplanar(next) => {
                        seed_of[next] = Some(seed);
                        panel.push(next);
                    }
                    _ => border.push([from, to]),
                }
            }
        }
        if panel.len() == 1 || !push_polygon(&mut merged, mesh, border, normal) {
            panel.iter().for_each(|&face| merged.push_face(&triangles[face]));
        }
    }
    merged.positions = std::mem::take(&mut mesh.positions);
    // Vertices within a polygon are no longer used.
    weld(&mut merged, 0.0);
    *mesh = merged;
}

/// Adds the polygon within a border and returns true, if that is one outline and any number of holes.
fn push_polygon(merged: &mut Mesh, mesh: &Mesh, border: Vec<[u32; 2]>, normal: DVec3) -> bool {
    let is_outline = |ring: &Vec<u32>| normal.dot(polygon_normal(&mesh.positions, ring).into()) > 0.0;
    let (outlines, holes): (Vec<_>, Vec<_>) = loops(border).into_iter().partition(is_outline);
    let [outline] = &outlines[..] else { return false };
    merged.push_face(outline);
    for hole in holes {
        merged.holes.push(merged.view().face_count() as u32);
        merged.push_face(&hole);
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pyramid_gets_its_base_as_one_polygon_whether_capped_or_merged() {
        let corners = vec![[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.], [0.5, 0.5, 1.]];
        let mut capped = Mesh::from_triangles(corners, vec![[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]]);
        let mut merged = capped.clone();
        assert!(cap_holes(&mut capped) && !cap_holes(&mut capped));
        merged.corners.extend([0, 2, 1, 0, 3, 2]);
        merge_coplanar(&mut merged, 1.0, 1e-9);
        for mesh in [capped, merged] {
            assert_eq!(mesh.face_sizes, [3, 3, 3, 3, 4]);
            assert!(edges(mesh.view()).is_closed());
        }
    }
}
