//! Makes what is near the same: vertices with vertices, vertices with sides, and sides that cross.

use cadconv_core::{Mesh, NO_INDEX};
use cadconv_geometry::weld;
use glam::DVec3;

use super::splits::{Splits, find_splits, is_on_side, split_sides};
use super::{Face, Nearness, cancel};

/// Bending a side to a vertex can bring it near another. A few rounds settle all but contrived cases.
const ROUNDS: usize = 8;

/// So many crossings may be left, for the filling to find its way around.
const FEW_CROSSINGS: usize = 16;

/// Leaves the sides of each face meeting only at their ends, and no two vertices within `distance`.
///
/// Returns false if many sides still cross, as happens where much of the detail is about as large as `distance`.
pub(super) fn snap(faces: &mut [Face], positions: &mut Vec<DVec3>, near: Nearness) -> bool {
    let Nearness { distance, flatness } = near;
    straighten(faces, positions, flatness);
    let mut is_changed = vec![true; faces.len()];
    let mut any_merged = merge_vertices(faces, positions, distance, &mut is_changed);
    let mut first_crossings = None;
    for round in 0..=ROUNDS {
        let (mut splits, known) = (Splits::default(), positions.len());
        for (face, is_changed) in faces.iter().zip(&mut is_changed) {
            if std::mem::take(is_changed) {
                find_splits(face, positions, distance, &mut splits);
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
        split_sides(faces, positions, splits, &mut is_changed);
        if crossings > 0 {
            merge_vertices(faces, positions, distance, &mut is_changed);
        }
    }
    if any_merged {
        straighten(faces, positions, flatness);
    }
    true
}

/// Removes the vertices that only divide a straight edge, such as those where a seam crossed a diagonal.
fn straighten(faces: &mut [Face], positions: &[DVec3], distance: f64) {
    const CORNER: [u32; 2] = [NO_INDEX - 1; 2];
    let mut neighbours = vec![[NO_INDEX; 2]; positions.len()];
    // Every edge has a side each way, so one direction finds all neighbours.
    for side in faces.iter().flat_map(|face| &face.sides) {
        let pair = &mut neighbours[side.from as usize];
        let [a, b] = *pair;
        // Written without branches, which could not be predicted.
        let (fits_first, fits_second) = ((a == side.to) | (a == NO_INDEX), (b == side.to) | (b == NO_INDEX));
        *pair = [CORNER, [a, side.to], [side.to, b], [side.to, b]]
            [2 * usize::from(fits_first) + usize::from(fits_second)];
    }
    let (mut left, mut is_removed) = (neighbours.clone(), vec![false; positions.len()]);
    for vertex in 0..positions.len() {
        let [a, b] = left[vertex];
        if a != b
            && b != NO_INDEX
            && is_on_side(positions[vertex], [a, b].map(|end| positions[end as usize]), distance / 4.0)
        {
            is_removed[vertex] = true;
            for (end, other) in [(a, b), (b, a)] {
                left[end as usize]
                    .iter_mut()
                    .filter(|known| **known == vertex as u32)
                    .for_each(|known| *known = other);
            }
        }
    }
    if !is_removed.contains(&true) {
        return;
    }
    for face in faces {
        let count = face.sides.len();
        face.sides.retain(|side| !is_removed[side.from as usize]);
        if face.sides.len() < count {
            for side in &mut face.sides {
                let mut previous = side.from;
                while is_removed[side.to as usize] {
                    let [a, b] = neighbours[side.to as usize];
                    (previous, side.to) = (side.to, a ^ b ^ previous);
                }
            }
            cancel(&mut face.sides);
        }
    }
}

/// Welds the vertices in use, and says whether any became one.
fn merge_vertices(faces: &mut [Face], positions: &[DVec3], distance: f64, is_changed: &mut [bool]) -> bool {
    let mut targets = vec![NO_INDEX; positions.len()];
    faces.iter().flat_map(|face| &face.sides).for_each(|side| targets[side.from as usize] = side.from);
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
        if face.sides.iter().any(|side| targets[side.from as usize] != side.from) {
            for side in &mut face.sides {
                (side.from, side.to) = (targets[side.from as usize], targets[side.to as usize]);
            }
            cancel(&mut face.sides);
            *is_changed = true;
        }
    }
    true
}
