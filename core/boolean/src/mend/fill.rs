//! Fills a face with triangles whose outer edges are exactly its sides.

use cadconv_core::{Result, bail};
use cadconv_geometry::triangulate_outline;
use glam::DVec3;
use spade::handles::{FixedDirectedEdgeHandle, FixedVertexHandle};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::rings::Rings;
use super::{Face, Side, cancel};
use crate::scramble;

type Plane = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// The steps that a side may take around others that it crosses.
const DETOURS: usize = 16;

/// A triangle, as a side that leaves each of its corners.
pub(super) type Triangle = [Side; 3];

/// The triangles so far, and room to work in.
pub(super) struct Filler {
    pub triangles: Vec<Triangle>,
    rings: Rings,
}

impl Filler {
    pub fn new(vertices: usize) -> Self {
        Self { triangles: Vec::with_capacity(vertices), rings: Rings::new(vertices) }
    }

    pub fn fill(&mut self, face: &mut Face, positions: &[DVec3]) -> Result<()> {
        let origin = match face.sides[..] {
            [] => return Ok(()),
            [a, b, c] | [a, c, b] if [a.to, b.to, c.to] == [b.from, c.from, a.from] => {
                self.triangles.push([a, b, c]);
                return Ok(());
            }
            [first, ..] => positions[first.from as usize],
        };
        let (across, up) =
            if face.normal == DVec3::ZERO { DVec3::Z } else { face.normal }.any_orthonormal_pair();
        let flatten = |side: &Side| {
            let spoke = positions[side.from as usize] - origin;
            [across.dot(spoke), up.dot(spoke)]
        };
        match self.rings.find(&face.sides, flatten) {
            Some(_) if self.rings.fill(&mut self.triangles) => return Ok(()),
            Some(1) => {
                let Rings { sides, points, .. } = &self.rings;
                let triangles = triangulate_outline(points, &[]);
                self.triangles
                    .extend(triangles.iter().map(|triangle| triangle.map(|corner| sides[corner as usize])));
                return Ok(());
            }
            _ => {}
        }
        face.sides.sort_unstable_by_key(|side| (side.from, side.to));
        let triangles = fill_by_winding(&face.sides, flatten).unwrap_or_default();
        let backward = |&[a, b, c]: &Triangle| {
            [(b, a), (c, b), (a, c)].map(|(side, next)| Side { to: next.from, ..side })
        };
        face.sides.extend(triangles.iter().flat_map(backward));
        self.triangles.extend(triangles);
        cancel(&mut face.sides);
        self.fill_with_fans(&mut face.sides)
    }

    /// Closes the loops that are left: those along which vertices fell in a row or on one point, and detours.
    fn fill_with_fans(&mut self, sides: &mut Vec<Side>) -> Result<()> {
        let mut rest: std::collections::BTreeMap<(u32, usize), Side> =
            sides.drain(..).enumerate().map(|(at, side)| ((side.from, at), side)).collect();
        while let Some((_, hub)) = rest.pop_first() {
            let mut last = hub;
            while last.to != hub.from {
                let key = rest.range((last.to, 0)..=(last.to, usize::MAX)).next().map(|(&key, _)| key);
                let Some(side) = key.and_then(|key| rest.remove(&key)) else {
                    bail!("the outline of one of its faces does not close");
                };
                self.triangles.extend((side.to != hub.from).then_some([
                    hub,
                    side,
                    Side { from: side.to, ..side },
                ]));
                last = side;
            }
        }
        Ok(())
    }
}

/// Triangulates the plane with the sides as edges, and takes each triangle as often as they wind around it.
///
/// The sides are sorted by start. There is no answer if they are badly tangled.
fn fill_by_winding(sides: &[Side], flatten: impl Fn(&Side) -> [f64; 2]) -> Option<Vec<Triangle>> {
    let mut plane = Plane::new();
    let (mut corners, mut handles) = (Vec::new(), vec![FixedVertexHandle::from_index(0); sides.len()]);
    let points: Vec<[f64; 2]> = sides.iter().map(flatten).collect();
    for at in insertion_order(&points) {
        handles[at] = plane.insert(spade::mitigate_underflow(points[at].into())).ok()?;
        corners.extend((handles[at].index() == corners.len()).then_some(sides[at]));
    }
    // How much the winding grows on crossing each directed edge from right to left.
    let mut steps = vec![0; plane.num_directed_edges()];
    for (side, &from) in sides.iter().zip(&handles) {
        let to = handles[sides.binary_search_by_key(&side.to, |next| next.from).ok()?];
        for edge in lay(&mut plane, from, to)? {
            steps[edge.index()] += 1;
            steps[edge.rev().index()] -= 1;
        }
    }
    let mut windings: Vec<Option<i32>> = vec![None; plane.num_all_faces()];
    windings[plane.outer_face().index()] = Some(0);
    let mut pending: Vec<_> = plane.convex_hull().map(|edge| (edge.rev(), 0)).collect();
    let mut triangles = Vec::new();
    while let Some((edge, outside)) = pending.pop() {
        let (known @ None, winding) = (&mut windings[edge.face().index()], outside + steps[edge.index()])
        else {
            continue;
        };
        *known = Some(winding);
        let [a, b, c] = [edge, edge.next(), edge.prev()].map(|edge| corners[edge.from().index()]);
        triangles.extend(std::iter::repeat_n(
            if winding > 0 { [a, b, c] } else { [a, c, b] },
            winding.unsigned_abs() as usize,
        ));
        pending.extend([edge.next(), edge.prev()].map(|edge| (edge.rev(), winding)));
    }
    Some(triangles)
}

/// A biased randomised insertion order (Amenta, Choi and Rote): random rounds that double in size, each along a
/// Z-order curve. Points that come in rows would otherwise take quadratic time to insert.
fn insertion_order(points: &[[f64; 2]]) -> Vec<usize> {
    let reach = points.as_flattened().iter().fold(f64::MIN_POSITIVE, |reach, value| value.abs().max(reach));
    let spread = |value: f64| {
        let cell = ((value / reach + 1.0) * f64::from(1 << 23)) as u64;
        (0..25).fold(0, |bits, bit| bits | (cell >> bit & 1) << (2 * bit))
    };
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by_cached_key(|&at| {
        (
            std::cmp::Reverse(scramble(at as u64).leading_zeros()),
            spread(points[at][0]) << 1 | spread(points[at][1]),
        )
    });
    order
}

/// Makes a side a path of fixed edges. Where it would cross an earlier one, it goes by that one's nearer end.
fn lay(
    plane: &mut Plane,
    mut from: FixedVertexHandle,
    to: FixedVertexHandle,
) -> Option<Vec<FixedDirectedEdgeHandle>> {
    let (mut path, mut goals, mut detours) = (Vec::new(), vec![to], 0..DETOURS);
    while let Some(&goal) = goals.last() {
        let edges = plane.try_add_constraint(from, goal);
        if edges.is_empty() && from != goal {
            detours.next()?;
            let [start, end] = [from, goal].map(|vertex| plane.vertex(vertex).position());
            let length_by = |stop: Point2<f64>| start.distance_2(stop).sqrt() + end.distance_2(stop).sqrt();
            let ends = plane.get_conflicting_edges_between_vertices(from, goal).next()?.vertices();
            goals
                .push(ends[usize::from(length_by(ends[1].position()) < length_by(ends[0].position()))].fix());
        } else {
            path.extend(edges);
            from = goals.pop()?;
        }
    }
    Some(path)
}
