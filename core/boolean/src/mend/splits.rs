//! Splits sides where a vertex of their face lies on them, and where they cross.

use cadconv_geometry::Bounds;
use glam::DVec3;
use rustc_hash::FxHashMap;

use super::{Face, Side, cancel, sweep};

/// Faces with more sides than this are searched by a sweep.
const FEW_SIDES: usize = 8;

/// The vertices to be put into each edge.
pub(super) type Splits = FxHashMap<[u32; 2], Vec<u32>>;

/// Notes the vertices of a face that lie on its sides, and makes new ones where its sides cross.
pub(super) fn find_splits(face: &Face, positions: &mut Vec<DVec3>, distance: f64, splits: &mut Splits) {
    let count = face.sides.len();
    if count <= 3 * FEW_SIDES && is_plainly_convex(face, positions, distance) {
        return;
    }
    let pairs = (count > FEW_SIDES).then(|| near_sides(face, positions, distance));
    let mut compare = |first: usize, second: usize| {
        let (first, second) = (face.sides[first], face.sides[second]);
        // Most pairs follow one another round a corner that is too blunt for either to lie on the other.
        let (before, after) = if first.to == second.from { (first, second) } else { (second, first) };
        let ([a, b], [c, d]) = (ends(before, positions), ends(after, positions));
        if before.to == after.from && (b - a).dot(d - c) >= 0.0 {
            return;
        }
        let mut touches = false;
        for (side, other) in [(first, second), (second, first)] {
            for vertex in [other.from, other.to] {
                if vertex == side.from || vertex == side.to {
                    touches = true;
                } else if is_on_side(positions[vertex as usize], ends(side, positions), distance) {
                    splits.entry(side.edge()).or_default().push(vertex);
                    touches = true;
                }
            }
        }
        if !touches
            && let Some(point) = crossing(ends(first, positions), ends(second, positions), face.normal)
        {
            positions.push(point);
            for side in [first, second] {
                splits.entry(side.edge()).or_default().push(positions.len() as u32 - 1);
            }
        }
    };
    match pairs {
        Some(pairs) => pairs.into_iter().for_each(|[first, second]| compare(first as usize, second as usize)),
        None => (1..count).for_each(|second| (0..second).for_each(|first| compare(first, second))),
    }
}

#[inline]
fn ends(side: Side, positions: &[DVec3]) -> [DVec3; 2] {
    [positions[side.from as usize], positions[side.to as usize]]
}

/// Whether each side has all other vertices to one hand and beyond `distance`, as in most faces.
#[inline]
fn is_plainly_convex(face: &Face, positions: &[DVec3], distance: f64) -> bool {
    face.sides.iter().all(|&side| {
        let [from, to] = ends(side, positions);
        let beside = face.normal.cross(to - from);
        let least = distance * beside.length();
        let (mut left, mut right) = (0, 0);
        for other in &face.sides {
            let aside = beside.dot(positions[other.from as usize] - from);
            (left, right) = (left + usize::from(aside > least), right + usize::from(aside < -least));
        }
        left.max(right) + 2 == face.sides.len()
    })
}

/// The sides of a face whose boxes come within `distance` of each other.
fn near_sides(face: &Face, positions: &[DVec3], distance: f64) -> Vec<[u32; 2]> {
    // A slanting line, along which neither the rows nor the columns of a pattern coincide.
    let (across, up) = face.normal.normalize_or(DVec3::Z).any_orthonormal_pair();
    let slant = 0.96 * across + 0.28 * up;
    let measure = |&side: &Side| {
        let [from, to] = ends(side, positions);
        let (start, end) = (slant.dot(from - face.origin), slant.dot(to - face.origin));
        let bounds = Bounds { min: from.min(to).into(), max: from.max(to).into() };
        (bounds.grown(distance), [start.min(end) - distance, start.max(end) + distance])
    };
    let (boxes, spans): (Vec<Bounds>, Vec<[f64; 2]>) = face.sides.iter().map(measure).unzip();
    sweep::overlapping(&boxes, &spans, |_, _| true)
}

/// Whether a point is within `distance` of a side, and so far between its ends that it sees them at an obtuse
/// angle. Both pieces are then shorter than the side, so that splitting comes to an end.
#[inline]
pub(super) fn is_on_side(point: DVec3, [from, to]: [DVec3; 2], distance: f64) -> bool {
    let (spoke, side) = (point - from, to - from);
    spoke.dot(point - to) < 0.0
        && spoke.cross(side).length_squared() <= distance * distance * side.length_squared()
}

/// Where two segments cross, seen along a normal.
#[inline]
fn crossing([a, b]: [DVec3; 2], [c, d]: [DVec3; 2], normal: DVec3) -> Option<DVec3> {
    let (beside_first, beside_second) = (normal.cross(b - a), normal.cross(d - c));
    let [start, end] = [a, b].map(|point| beside_second.dot(point - c));
    let crosses = start * end < 0.0 && beside_first.dot(c - a) * beside_first.dot(d - a) < 0.0;
    crosses.then(|| a + (b - a) * (start / (start - end)))
}

/// Puts the vertices into the sides of all faces, and marks those that change.
pub(super) fn split_sides(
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
        let count = face.sides.len();
        for at in 0..count {
            let side = face.sides[at];
            let [low, high] = side.edge();
            let Some(vertices) = is_low_end[low as usize].then(|| splits.get(&[low, high])).flatten() else {
                continue;
            };
            let piece = |from, to| {
                if side.from == low { Side { from, to, ..side } } else { Side { from: to, to: from, ..side } }
            };
            face.sides[at] = piece(low, vertices[0]);
            face.sides.extend(
                vertices.iter().zip(vertices[1..].iter().chain([&high])).map(|(&from, &to)| piece(from, to)),
            );
        }
        if face.sides.len() > count {
            cancel(&mut face.sides);
            *is_changed = true;
        }
    }
}
