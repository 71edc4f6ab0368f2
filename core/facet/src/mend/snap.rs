//! Makes what is near the same: vertices with vertices, vertices with sides, and sides that cross.

use cadconv_core::{Mesh, NO_INDEX};
use cadconv_geometry::{Bounds, BoxTree, weld};
use glam::DVec3;
use rustc_hash::FxHashMap;

use super::{Face, Side, cancel};

/// Bending a side to a vertex can bring it near another. A few rounds settle all but contrived cases.
const ROUNDS: usize = 8;

/// So many crossings may be left, for the filling to find its way around.
const FEW_CROSSINGS: usize = 16;

/// Faces with more sides than this are searched through a tree.
const FEW_SIDES: usize = 16;

/// The vertices to be put into each edge.
type Splits = FxHashMap<[u32; 2], Vec<u32>>;

/// Leaves the sides of each face meeting only at their ends, and no two vertices within `distance`.
///
/// Returns false if many sides still cross, as happens where much of the detail is about as large as `distance`.
pub(super) fn snap(faces: &mut [Face], positions: &mut Vec<DVec3>, distance: f64) -> bool {
    straighten(faces, positions, distance);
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
        straighten(faces, positions, distance);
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
        match pair.iter().position(|&known| known == side.to || known == NO_INDEX) {
            Some(at) => pair[at] = side.to,
            None => *pair = CORNER,
        }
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
fn merge_vertices(
    faces: &mut [Face],
    positions: &mut Vec<DVec3>,
    distance: f64,
    is_changed: &mut [bool],
) -> bool {
    let mut cloud = Mesh::default();
    cloud.positions = positions.iter().map(DVec3::to_array).collect();
    cloud.points = faces.iter().flat_map(|face| &face.sides).map(|side| side.from).collect();
    cloud.points.extend(faces.iter().flat_map(|face| &face.sides).map(|side| side.to));
    weld(&mut cloud, distance);
    let (starts, ends) = cloud.points.split_at(cloud.points.len() / 2);
    let mut welded = starts.iter().zip(ends);
    let (mut owners, mut any_merged) = (vec![NO_INDEX; cloud.positions.len()], false);
    for (face, is_changed) in faces.iter_mut().zip(is_changed) {
        let mut is_touched = false;
        for (side, (&from, &to)) in face.sides.iter_mut().zip(&mut welded) {
            let owner = &mut owners[from as usize];
            *owner = if *owner == NO_INDEX { side.from } else { *owner };
            is_touched |= *owner != side.from
                || DVec3::from(cloud.positions[from as usize]) != positions[side.from as usize];
            (side.from, side.to) = (from, to);
        }
        if is_touched {
            cancel(&mut face.sides);
            (*is_changed, any_merged) = (true, true);
        }
    }
    *positions = cloud.positions.into_iter().map(DVec3::from).collect();
    any_merged
}

/// Notes the vertices of a face that lie on its sides, and makes new ones where its sides cross.
fn find_splits(face: &Face, positions: &mut Vec<DVec3>, distance: f64, splits: &mut Splits) {
    let ends =
        |side: Side, positions: &[DVec3]| [side.from, side.to].map(|vertex| positions[vertex as usize]);
    let tree = (face.sides.len() > FEW_SIDES).then(|| {
        let bounds =
            |&side: &Side| Bounds::of(ends(side, positions).map(|end| end.to_array())).grown(distance);
        BoxTree::new(face.sides.iter().map(bounds))
    });
    let mut compare = |first: usize, second: usize| {
        let (first, second) = (face.sides[first], face.sides[second]);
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
    match tree {
        Some(tree) => tree.pairs(compare),
        None => (1..face.sides.len()).for_each(|second| (0..second).for_each(|first| compare(first, second))),
    }
}

/// Whether a point is within `distance` of a side, and so far between its ends that it sees them at an obtuse
/// angle. Both pieces are then shorter than the side, so that splitting comes to an end.
#[inline]
fn is_on_side(point: DVec3, [from, to]: [DVec3; 2], distance: f64) -> bool {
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

fn split_sides(faces: &mut [Face], positions: &[DVec3], mut splits: Splits, is_changed: &mut [bool]) {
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
