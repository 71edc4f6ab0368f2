//! Fills any face, even one whose outline touches or overlaps itself, by a constrained Delaunay triangulation.

use spade::handles::{FixedDirectedEdgeHandle, FixedVertexHandle};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::fill::Triangle;
use crate::half_edge::HalfEdge;
use crate::split_mix::split_mix;

type Cdt = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// The steps that a half-edge may take around others that it crosses.
const DETOURS: usize = 16;

/// Triangulates the plane with the half-edges as edges, and takes each triangle as often as they wind around it.
///
/// The half-edges are sorted by start. There is no answer if they are badly tangled.
pub(super) fn fill_by_winding(
    half_edges: &[HalfEdge],
    flatten: impl Fn(&HalfEdge) -> [f64; 2],
) -> Option<Vec<Triangle>> {
    let mut cdt = Cdt::new();
    let (mut corners, mut handles) = (Vec::new(), vec![FixedVertexHandle::from_index(0); half_edges.len()]);
    let points: Vec<[f64; 2]> = half_edges.iter().map(flatten).collect();
    for at in insertion_order(&points) {
        handles[at] = cdt.insert(spade::mitigate_underflow(points[at].into())).ok()?;
        corners.extend((handles[at].index() == corners.len()).then_some(half_edges[at]));
    }
    // How much the winding grows on crossing each directed edge from right to left.
    let mut steps = vec![0; cdt.num_directed_edges()];
    for (half_edge, &from) in half_edges.iter().zip(&handles) {
        let to = handles[half_edges.binary_search_by_key(&half_edge.to, |next| next.from).ok()?];
        for edge in insert_constraint(&mut cdt, from, to)? {
            steps[edge.index()] += 1;
            steps[edge.rev().index()] -= 1;
        }
    }
    let mut windings: Vec<Option<i32>> = vec![None; cdt.num_all_faces()];
    windings[cdt.outer_face().index()] = Some(0);
    let mut pending: Vec<_> = cdt.convex_hull().map(|edge| (edge.rev(), 0)).collect();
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
            std::cmp::Reverse(split_mix(at as u64).leading_zeros()),
            spread(points[at][0]) << 1 | spread(points[at][1]),
        )
    });
    order
}

/// Makes a half-edge a path of fixed edges. Where it would cross an earlier one, it goes by that one's nearer end.
fn insert_constraint(
    cdt: &mut Cdt,
    mut from: FixedVertexHandle,
    to: FixedVertexHandle,
) -> Option<Vec<FixedDirectedEdgeHandle>> {
    let (mut path, mut goals, mut detours) = (Vec::new(), vec![to], 0..DETOURS);
    while let Some(&goal) = goals.last() {
        let edges = cdt.try_add_constraint(from, goal);
        if edges.is_empty() && from != goal {
            detours.next()?;
            let [start, end] = [from, goal].map(|vertex| cdt.vertex(vertex).position());
            let length_by = |stop: Point2<f64>| start.distance_2(stop).sqrt() + end.distance_2(stop).sqrt();
            let ends = cdt.get_conflicting_edges_between_vertices(from, goal).next()?.vertices();
            goals
                .push(ends[usize::from(length_by(ends[1].position()) < length_by(ends[0].position()))].fix());
        } else {
            path.extend(edges);
            from = goals.pop()?;
        }
    }
    Some(path)
}
