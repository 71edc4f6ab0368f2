//! Removes the vertices that only divide a straight edge, such as those where an intersection crossed a diagonal.

use cadconv_core::NO_INDEX;
use glam::DVec3;

use super::Face;
use super::splits::is_on_segment;
use crate::half_edge::cancel;

/// Removes each vertex that has just two neighbours, and is within a quarter of `distance` of the line between them.
///
/// A vertex is judged against the neighbours that are left, so a fine curve is thinned and not made one chord.
/// Then each half-edge that ran to a removed vertex is extended along the chain to the next one that stays.
pub(super) fn straighten(faces: &mut [Face], positions: &[DVec3], distance: f64) {
    // Stands for the neighbours of a vertex that has more than two.
    const CORNER: [u32; 2] = [NO_INDEX - 1; 2];
    let mut neighbours = vec![[NO_INDEX; 2]; positions.len()];
    // Every edge has a half-edge each way, so one direction finds all neighbours.
    for half_edge in faces.iter().flat_map(|face| &face.half_edges) {
        let pair = &mut neighbours[half_edge.from as usize];
        let [a, b] = *pair;
        // Written without branches, which could not be predicted.
        let (fits_first, fits_second) =
            ((a == half_edge.to) | (a == NO_INDEX), (b == half_edge.to) | (b == NO_INDEX));
        *pair = [CORNER, [a, half_edge.to], [half_edge.to, b], [half_edge.to, b]]
            [2 * usize::from(fits_first) + usize::from(fits_second)];
    }
    let (mut left, mut is_removed) = (neighbours.clone(), vec![false; positions.len()]);
    for vertex in 0..positions.len() {
        let [a, b] = left[vertex];
        if a != b
            && b != NO_INDEX
            && is_on_segment(positions[vertex], [a, b].map(|end| positions[end as usize]), distance / 4.0)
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
        let count = face.half_edges.len();
        face.half_edges.retain(|half_edge| !is_removed[half_edge.from as usize]);
        if face.half_edges.len() < count {
            for half_edge in &mut face.half_edges {
                let mut previous = half_edge.from;
                while is_removed[half_edge.to as usize] {
                    // Of its two neighbours, go on to the one that is not the previous.
                    let [a, b] = neighbours[half_edge.to as usize];
                    (previous, half_edge.to) = (half_edge.to, a ^ b ^ previous);
                }
            }
            cancel(&mut face.half_edges);
        }
    }
}
