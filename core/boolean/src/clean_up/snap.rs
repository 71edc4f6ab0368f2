//! Snaps together what is near: vertices with vertices, vertices with edges, and edges that cross.
//!
//! Merging coplanar faces leaves half-edges that lie on or across each other, and cancel only once they have the
//! same ends. So vertices are welded, an edge is bent through each vertex beside it, and two edges that cross get a
//! new vertex. What is found in one face is done to every face along the edge, which keeps the mesh closed.
//!
//! A bent edge may come near something else, so the faces that changed are searched again, round after round.
//! Where the detail is about as large as the distance, each round can make more crossings than it removes.
//! Snapping then gives up, and the caller starts afresh with a smaller distance.

use cadconv_core::{Mesh, NO_INDEX};
use cadconv_geometry::weld;
use glam::DVec3;

use super::splits::{Splits, find_splits, split_half_edges};
use super::straighten::straighten;
use super::{Face, Tolerances};
use crate::half_edge::cancel;

/// Bending a half-edge to a vertex can bring it near another. A few rounds settle all but contrived cases.
const ROUNDS: usize = 8;

/// So many crossings may be left, for the filling to find its way around.
const FEW_CROSSINGS: usize = 16;

/// Leaves the half-edges of each face meeting only at their ends, and no two vertices within `distance`.
///
/// Returns false if many half-edges still cross, as happens where much of the detail is about as large as `distance`.
pub(super) fn snap(faces: &mut [Face], positions: &mut Vec<DVec3>, tolerances: Tolerances) -> bool {
    let Tolerances { distance, flatness } = tolerances;
    straighten(faces, positions, flatness);
    let mut is_changed = vec![true; faces.len()];
    let mut any_merged = merge_vertices(faces, positions, distance, &mut is_changed);
    let mut first_crossings = None;
    for round in 0..=ROUNDS {
        let (mut splits, known) = (Splits::default(), positions.len());
        let mut changes = is_changed.iter_mut().map(std::mem::take);
        for layers in faces.chunk_by(Face::are_layers) {
            match (changes.by_ref().take(layers.len()).fold(false, |any, one| any | one), layers) {
                (false, _) => {}
                (true, [face]) => find_splits(face, positions, distance, &mut splits),
                (true, _) => find_splits(&Face::pooled(layers), positions, distance, &mut splits),
            }
        }
        let crossings = positions.len() - known;
        let is_growing = crossings > *first_crossings.get_or_insert(crossings) + FEW_CROSSINGS;
        if is_growing || round == ROUNDS && crossings > FEW_CROSSINGS {
            return false;
        } else if splits.is_empty() || round == ROUNDS {
            break;
        }
        any_merged = true;
        split_half_edges(faces, positions, splits, &mut is_changed);
        if crossings > 0 {
            merge_vertices(faces, positions, distance, &mut is_changed);
        }
    }
    if any_merged {
        straighten(faces, positions, flatness);
    }
    true
}

/// Welds the vertices in use, and says whether any became one.
fn merge_vertices(faces: &mut [Face], positions: &[DVec3], distance: f64, is_changed: &mut [bool]) -> bool {
    let mut targets = vec![NO_INDEX; positions.len()];
    for face in &*faces {
        face.half_edges.iter().for_each(|half_edge| targets[half_edge.from as usize] = half_edge.from);
    }
    let used: Vec<u32> = targets.iter().copied().filter(|&vertex| vertex != NO_INDEX).collect();
    let mut cloud = Mesh::default();
    cloud.positions = used.iter().map(|&vertex| positions[vertex as usize].into()).collect();
    cloud.points = (0..used.len() as u32).collect();
    weld(&mut cloud, distance);
    if cloud.positions.len() == used.len() {
        return false;
    }
    // Each welded vertex lies where the first of its members does.
    let mut firsts = vec![NO_INDEX; cloud.positions.len()];
    for (&vertex, &welded) in used.iter().zip(&cloud.points) {
        firsts[welded as usize] = firsts[welded as usize].min(vertex);
        targets[vertex as usize] = firsts[welded as usize];
    }
    for (face, is_changed) in faces.iter_mut().zip(is_changed) {
        if face.half_edges.iter().any(|half_edge| targets[half_edge.from as usize] != half_edge.from) {
            for half_edge in &mut face.half_edges {
                (half_edge.from, half_edge.to) =
                    (targets[half_edge.from as usize], targets[half_edge.to as usize]);
            }
            cancel(&mut face.half_edges);
            *is_changed = true;
        }
    }
    true
}
