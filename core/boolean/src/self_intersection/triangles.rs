//! Whether two triangles of one mesh meet anywhere but in the vertices and the edge that they share, exactly.

use glam::DVec3;
use robust::{Coord, Coord3D};

/// Two triangles that are folded on their edge to within a tenth of a degree lie on each other, to a volume mesher.
const FOLDED: f64 = 1.75e-3;

/// A triangle's vertices, and where they are.
#[derive(Clone, Copy)]
pub(crate) struct Corners {
    pub vertices: [u32; 3],
    pub points: [DVec3; 3],
}

impl Corners {
    #[inline]
    pub fn of(positions: &[[f64; 3]], vertices @ [a, b, c]: [u32; 3]) -> Self {
        let point = |vertex: u32| DVec3::from(positions[vertex as usize]);
        Self { vertices, points: [point(a), point(b), point(c)] }
    }

    /// Whether, seen along the axis nearest its normal, one of its sides has all of another triangle beyond it, but for
    /// a vertex that they share. That is quick even where they lie in one plane, as most near triangles of a flat do.
    #[inline]
    pub fn shuts_out(&self, other: &Self) -> bool {
        let [a, b, c] = self.points;
        let axis = (b - a).cross(c - a).abs().max_position();
        let turn =
            |from, to, point| robust::orient2d(flatten(from, axis), flatten(to, axis), flatten(point, axis));
        let sense = turn(a, b, c);
        let is_beyond = |side: [usize; 2], at: usize| {
            side.iter().any(|&end| self.vertices[end] == other.vertices[at])
                || sense.signum() * turn(self.points[side[0]], self.points[side[1]], other.points[at]) < 0.0
        };
        sense != 0.0 && [[0, 1], [1, 2], [2, 0]].into_iter().any(|side| (0..3).all(|at| is_beyond(side, at)))
    }

    /// The points, starting with the one at which it has, or lacks, a vertex of another triangle.
    fn starting_at(&self, other: &Self, is_shared: bool) -> [DVec3; 3] {
        let first = self.vertices.iter().position(|own| other.vertices.contains(own) == is_shared);
        [0, 1, 2].map(|step| self.points[(first.unwrap_or(0) + step) % 3])
    }
}

/// Positive if a point is behind a counter-clockwise triangle, and in proportion to its distance. The sign is exact.
#[inline]
pub(crate) fn depth([a, b, c]: [DVec3; 3], point: DVec3) -> f64 {
    let convert = |DVec3 { x, y, z }| Coord3D { x, y, z };
    robust::orient3d(convert(a), convert(b), convert(c), convert(point))
}

#[inline]
fn flatten(DVec3 { x, y, z }: DVec3, axis: usize) -> Coord<f64> {
    let [x, y] = [[y, z], [z, x], [x, y]][axis];
    Coord { x, y }
}

/// Whether the line through two points passes through a triangle or its border.
#[inline]
pub(crate) fn line_hits([from, to]: [DVec3; 2], [a, b, c]: [DVec3; 3]) -> bool {
    !have_both_signs([[a, b], [b, c], [c, a]].map(|[start, end]| depth([from, to, start], end)))
}

/// Touching counts.
pub(crate) fn meet(first: &Corners, second: &Corners) -> bool {
    match first.vertices.iter().filter(|vertex| second.vertices.contains(vertex)).count() {
        0 | 1 if first.shuts_out(second) || second.shuts_out(first) => false,
        0 => {
            let (a, b) = (first.points, second.points);
            let edges_meet =
                |own: [DVec3; 3], other| (0..3).any(|at| edge_meets([own[at], own[(at + 1) % 3]], other));
            let is_clear = |own: [DVec3; 3], other| are_on_one_side(own.map(|point| depth(other, point)));
            !is_clear(a, b) && !is_clear(b, a) && (edges_meet(a, b) || edges_meet(b, a))
        }
        // What they have in common then runs from the vertex to the edge that is opposite it in one of them.
        1 => {
            let (a, b) = (first.starting_at(second, true), second.starting_at(first, true));
            edge_meets([a[1], a[2]], b) || edge_meets([b[1], b[2]], a)
        }
        2 => {
            let ([tip, from, to], [other_tip, ..]) =
                (first.starting_at(second, false), second.starting_at(first, false));
            let [a, b] = [tip, other_tip].map(|tip| (to - from).cross(tip - from));
            a.dot(b) > 0.0 && a.cross(b).length() < FOLDED * a.dot(b)
        }
        _ => true,
    }
}

#[inline]
fn have_both_signs<const N: usize>(values: [f64; N]) -> bool {
    values.iter().any(|&value| value > 0.0) && values.iter().any(|&value| value < 0.0)
}

#[inline]
fn are_on_one_side<const N: usize>(values: [f64; N]) -> bool {
    values.iter().all(|&value| value > 0.0) || values.iter().all(|&value| value < 0.0)
}

fn edge_meets(ends: [DVec3; 2], triangle: [DVec3; 3]) -> bool {
    match ends.map(|end| depth(triangle, end)) {
        [0.0, 0.0] => meets_in_plane(ends, triangle),
        depths => !are_on_one_side(depths) && line_hits(ends, triangle),
    }
}

/// They meet unless the line of the edge, or of a side of the triangle, runs between them.
fn meets_in_plane(ends: [DVec3; 2], triangle @ [a, b, c]: [DVec3; 3]) -> bool {
    let axis = (b - a).cross(c - a).abs().max_position();
    let flatten = |point: DVec3| flatten(point, axis);
    let ([from, to], [a, b, c]) = (ends.map(flatten), triangle.map(flatten));
    let turn = robust::orient2d(a, b, c);
    let is_beyond = |[start, stop]: [Coord<f64>; 2]| {
        [from, to].iter().all(|&end| robust::orient2d(start, stop, end) * turn.signum() < 0.0)
    };
    // A triangle with no area is all edges, which its neighbours have too.
    turn != 0.0
        && ![[a, b], [b, c], [c, a]].into_iter().any(is_beyond)
        && !are_on_one_side([a, b, c].map(|corner| robust::orient2d(from, to, corner)))
}
