//! Rounding a mesh to single precision, and repairing what that breaks.

use cadconv_core::Mesh;
use glam::DVec3;

use crate::repair::non_manifold_edges::{branching_edges, keep_triangles};
use crate::{Bounds, VertexIndex, edges, separate_edges, split_edges_at_vertices, weld};

/// A repair can make a new fault when its own vertices are rounded, but seldom twice over.
const ROUNDS: usize = 16;

/// An edge must be this many steps of an `f32` long to have room for a new vertex.
const ROOM: f64 = 4.0;

/// Rounds every coordinate of a triangle mesh to the nearest `f32`, and keeps the mesh valid.
///
/// Where that brings vertices together or flattens triangles, they are removed. If the mesh was closed, each
/// edge then has two faces, also for a reader that knows vertices only by position, as those of STL do.
/// A mesh that needs no rounding is left as it is, and so is a coordinate beyond the range of `f32`.
pub fn round_to_single(mesh: &mut Mesh) {
    if !round(mesh) || !mesh.face_sizes.is_empty() || !(has_flat_triangle(mesh) || has_equal_points(mesh)) {
        return;
    }
    for _ in 0..ROUNDS {
        weld(mesh, 0.0);
        drop_flat_triangles(mesh);
        if !collapse_short_branching_edges(mesh) && !separate_edges(mesh) {
            return;
        }
        round(mesh);
    }
    weld(mesh, 0.0);
}

/// Returns whether any coordinate changed.
fn round(mesh: &mut Mesh) -> bool {
    let mut is_changed = false;
    for value in mesh.positions.as_flattened_mut() {
        let rounded = f64::from(*value as f32);
        if rounded != *value && rounded.is_finite() {
            (*value, is_changed) = (rounded, true);
        }
    }
    is_changed
}

fn has_equal_points(mesh: &Mesh) -> bool {
    let mut index = VertexIndex::with_capacity(mesh.positions.len());
    (0..).zip(&mesh.positions).any(|(vertex, &point)| index.insert(point) != vertex)
}

fn has_flat_triangle(mesh: &Mesh) -> bool {
    mesh.triangles().iter().any(|&triangle| is_flat(mesh, triangle))
}

#[inline]
fn is_flat(mesh: &Mesh, triangle: [u32; 3]) -> bool {
    let [a, b, c] = triangle.map(|vertex| DVec3::from(mesh.positions[vertex as usize]));
    (b - a).cross(c - a) == DVec3::ZERO
}

/// Drops the triangles whose corners are in a row, and splits their neighbours to close the gaps.
fn drop_flat_triangles(mesh: &mut Mesh) {
    if has_flat_triangle(mesh) {
        let mut repaired = mesh.clone();
        keep_triangles(&mut repaired, |triangle| !is_flat(mesh, mesh.triangles()[triangle]));
        split_edges_at_vertices(&mut repaired, 1e-14 * Bounds::of(&mesh.positions).diagonal());
        if edges(repaired.view()).is_closed() {
            *mesh = repaired;
        }
    }
}

/// Puts both ends at one place, for the next weld to merge. Returns whether there was such an edge.
fn collapse_short_branching_edges(mesh: &mut Mesh) -> bool {
    let mut is_changed = false;
    for (low, half_edges) in branching_edges(mesh.view()) {
        let [from, to] = [low, half_edges[0].high].map(|vertex| DVec3::from(mesh.positions[vertex as usize]));
        if from.distance(to) < ROOM * f64::from(f32::EPSILON) * from.abs().max_element() {
            mesh.positions[half_edges[0].high as usize] = from.into();
            is_changed = true;
        }
    }
    is_changed
}
