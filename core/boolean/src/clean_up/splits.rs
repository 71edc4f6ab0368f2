//! Splits half-edges where a vertex of their face lies on them, and where they cross.

use cadconv_geometry::Bounds;
use glam::DVec3;
use rustc_hash::FxHashMap;

use super::Face;
use crate::broad_phase::overlapping_pairs;
use crate::half_edge::{HalfEdge, cancel};

/// Faces with more half-edges than this are searched by a sweep.
const FEW_HALF_EDGES: usize = 8;

/// The vertices to be put into each edge.
pub(super) type Splits = FxHashMap<[u32; 2], Vec<u32>>;

/// Notes the vertices of a face that lie on its half-edges, and makes new ones where its half-edges cross.
pub(super) fn find_splits(face: &Face, positions: &mut Vec<DVec3>, distance: f64, splits: &mut Splits) {
    let count = face.half_edges.len();
    if count <= 3 * FEW_HALF_EDGES && is_plainly_convex(face, positions, distance) {
        return;
    }
    let pairs = (count > FEW_HALF_EDGES).then(|| near_half_edges(face, positions, distance));
    let mut compare = |first: usize, second: usize| {
        let (first, second) = (face.half_edges[first], face.half_edges[second]);
        // Most pairs follow one another round a corner that is too blunt for either to lie on the other.
        let (before, after) = if first.to == second.from { (first, second) } else { (second, first) };
        let ([a, b], [c, d]) = (ends(before, positions), ends(after, positions));
        if before.to == after.from && (b - a).dot(d - c) >= 0.0 {
            return;
        }
        let mut touches = false;
        for (half_edge, other) in [(first, second), (second, first)] {
            for vertex in [other.from, other.to] {
                if vertex == half_edge.from || vertex == half_edge.to {
                    touches = true;
                } else if is_on_segment(positions[vertex as usize], ends(half_edge, positions), distance) {
                    splits.entry(half_edge.edge()).or_default().push(vertex);
                    touches = true;
                }
            }
        }
        if !touches
            && let Some(point) = crossing(ends(first, positions), ends(second, positions), face.normal)
        {
            positions.push(point);
            for half_edge in [first, second] {
                splits.entry(half_edge.edge()).or_default().push(positions.len() as u32 - 1);
            }
        }
    };
    match pairs {
        Some(pairs) => pairs.into_iter().for_each(|[first, second]| compare(first as usize, second as usize)),
        None => (1..count).for_each(|second| (0..second).for_each(|first| compare(first, second))),
    }
}

#[inline]
fn ends(half_edge: HalfEdge, positions: &[DVec3]) -> [DVec3; 2] {
    [positions[half_edge.from as usize], positions[half_edge.to as usize]]
}

/// Whether each half-edge has all other vertices to one side and beyond `distance`, as in most faces.
#[inline]
fn is_plainly_convex(face: &Face, positions: &[DVec3], distance: f64) -> bool {
    face.half_edges.iter().all(|&half_edge| {
        let [from, to] = ends(half_edge, positions);
        let beside = face.normal.cross(to - from);
        let least = distance * beside.length();
        let (mut left, mut right) = (0, 0);
        for other in &face.half_edges {
            let aside = beside.dot(positions[other.from as usize] - from);
            (left, right) = (left + usize::from(aside > least), right + usize::from(aside < -least));
        }
        left.max(right) + 2 == face.half_edges.len()
    })
}

/// The half-edges of a face whose boxes come within `distance` of each other.
fn near_half_edges(face: &Face, positions: &[DVec3], distance: f64) -> Vec<[u32; 2]> {
    // A slanting line, along which neither the rows nor the columns of a pattern coincide.
    let (across, up) = face.normal.normalize_or(DVec3::Z).any_orthonormal_pair();
    let slant = 0.96 * across + 0.28 * up;
    let measure = |&half_edge: &HalfEdge| {
        let [from, to] = ends(half_edge, positions);
        let (start, end) = (slant.dot(from - face.origin), slant.dot(to - face.origin));
        let bounds = Bounds { min: from.min(to).into(), max: from.max(to).into() };
        (bounds.grown(distance), [start.min(end) - distance, start.max(end) + distance])
    };
    let (boxes, spans): (Vec<Bounds>, Vec<[f64; 2]>) = face.half_edges.iter().map(measure).unzip();
    overlapping_pairs(&boxes, &spans, |_, _| true)
}

/// Whether a point is within `distance` of a segment, and so far between its ends that it sees them at an obtuse
/// angle. Both pieces are then shorter than the segment, so that splitting comes to an end.
#[inline]
pub(super) fn is_on_segment(point: DVec3, [from, to]: [DVec3; 2], distance: f64) -> bool {
    let (spoke, along) = (point - from, to - from);
    spoke.dot(point - to) < 0.0
        && spoke.cross(along).length_squared() <= distance * distance * along.length_squared()
}

/// Where two segments cross, seen along a normal.
#[inline]
fn crossing([a, b]: [DVec3; 2], [c, d]: [DVec3; 2], normal: DVec3) -> Option<DVec3> {
    let (beside_first, beside_second) = (normal.cross(b - a), normal.cross(d - c));
    let [start, end] = [a, b].map(|point| beside_second.dot(point - c));
    let crosses = start * end < 0.0 && beside_first.dot(c - a) * beside_first.dot(d - a) < 0.0;
    crosses.then(|| a + (b - a) * (start / (start - end)))
}

/// Puts the vertices into the half-edges of all faces, and marks those that change.
pub(super) fn split_half_edges(
    faces: &mut [Face],
    positions: &[DVec3],
    mut splits: Splits,
    is_changed: &mut [bool],
) {
    let mut is_low_end = vec![false; positions.len()];
    for (&[low, high], vertices) in &mut splits {
        let along = |&vertex: &u32| {
            (positions[vertex as usize] - positions[low as usize])
                .dot(positions[high as usize] - positions[low as usize])
        };
        vertices.sort_unstable_by(|a, b| along(a).total_cmp(&along(b)).then(a.cmp(b)));
        vertices.dedup();
        is_low_end[low as usize] = true;
    }
    for (face, is_changed) in faces.iter_mut().zip(is_changed) {
        let count = face.half_edges.len();
        for at in 0..count {
            let half_edge = face.half_edges[at];
            let [low, high] = half_edge.edge();
            let Some(vertices) = is_low_end[low as usize].then(|| splits.get(&[low, high])).flatten() else {
                continue;
            };
            let piece = |from, to| {
                if half_edge.from == low {
                    HalfEdge { from, to, ..half_edge }
                } else {
                    HalfEdge { from: to, to: from, ..half_edge }
                }
            };
            face.half_edges[at] = piece(low, vertices[0]);
            face.half_edges.extend(
                vertices.iter().zip(vertices[1..].iter().chain([&high])).map(|(&from, &to)| piece(from, to)),
            );
        }
        if face.half_edges.len() > count {
            cancel(&mut face.half_edges);
            *is_changed = true;
        }
    }
}
