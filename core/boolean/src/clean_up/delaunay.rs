//! Fills any face, even one whose outline touches or overlaps itself, by a constrained Delaunay triangulation.

use rustc_hash::FxHashMap;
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
/// The half-edges are sorted by start. There is no answer if they are badly tangled. Their facets' `labels` are
/// summed as the windings are, which leaves in each triangle the label of the one facet that covers it.
pub(super) fn fill_by_winding(
    half_edges: &[HalfEdge],
    flatten: impl Fn(&HalfEdge) -> [f64; 2],
    labels: &[u32],
) -> Option<Vec<Triangle>> {
    let mut cdt = Cdt::new();
    let (mut corners, mut handles) = (Vec::new(), vec![FixedVertexHandle::from_index(0); half_edges.len()]);
    let points: Vec<[f64; 2]> = half_edges.iter().map(flatten).collect();
    for at in insertion_order(&points) {
        handles[at] = cdt.insert(spade::mitigate_underflow(points[at].into())).ok()?;
        corners.extend((handles[at].index() == corners.len()).then_some(half_edges[at]));
    }
    // How much the winding grows on crossing each directed edge from right to left.
    let mut steps = vec![(0, 0); cdt.num_directed_edges()];
    let label = |half_edge: &HalfEdge| labels.get(half_edge.facet as usize).copied().map(i64::from);
    let facets: FxHashMap<i64, u32> =
        half_edges.iter().filter_map(|half_edge| Some((label(half_edge)?, half_edge.facet))).collect();
    for (half_edge, &from) in half_edges.iter().zip(&handles) {
        let to = handles[half_edges.binary_search_by_key(&half_edge.to, |next| next.from).ok()?];
        for edge in insert_constraint(&mut cdt, from, to)? {
            for (edge, sign) in [(edge, 1), (edge.rev(), -1)] {
                let (winding, labels) = &mut steps[edge.index()];
                (*winding, *labels) = (*winding + sign, *labels + sign * label(half_edge).unwrap_or(0));
            }
        }
    }
    let mut windings: Vec<Option<i64>> = vec![None; cdt.num_all_faces()];
    windings[cdt.outer_face().index()] = Some(0);
    let mut pending: Vec<_> = cdt.convex_hull().map(|edge| (edge.rev(), 0, 0)).collect();
    let mut triangles = Vec::new();
    while let Some((edge, outside, outer_labels)) = pending.pop() {
        let (known @ None, winding) = (&mut windings[edge.face().index()], outside + steps[edge.index()].0)
        else {
            continue;
        };
        *known = Some(winding);
        let sum = outer_labels + steps[edge.index()].1;
        let own = sum.checked_div(winding);
        let [a, b, c] = [edge, edge.next(), edge.prev()].map(|edge| {
            let corner = corners[edge.from().index()];
            let facet = own.filter(|_| label(&corner) != own).and_then(|own| facets.get(&own));
            HalfEdge { facet: facet.copied().unwrap_or(corner.facet), ..corner }
        });
        triangles.extend(std::iter::repeat_n(
            if winding > 0 { [a, b, c] } else { [a, c, b] },
            winding.unsigned_abs() as usize,
        ));
        pending.extend([edge.next(), edge.prev()].map(|edge| (edge.rev(), winding, sum)));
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
