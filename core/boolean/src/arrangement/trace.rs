//! Keeps the stretches of the operands' edges and intersection segments that bound the result.
//!
//! Every place on a facet has a *weight*: the formula's value just behind it less that just in front. It is 1 where
//! the facet is part of the result, -1 where it is so reversed, as in a cutter, and otherwise 0. The face that a
//! facet gives is bounded wherever its weight changes, so each stretch is kept as often as the weight on its left
//! exceeds that on its right. Along an edge that is the facet's own weight. Along an intersection segment it is the
//! change on going into the other operand, which is the same on both facets, so their half-edges always pair.
//!
//! The weight of an edge changes only at its edge-face intersections, which [`Edges`] has found. That of a segment
//! changes only at a *triple point*, where a facet of a third operand cuts it. Those are found here, as crossings
//! between the segments that lie on one facet, and become vertices only if the weight does change.

use std::cmp::Ordering;
use std::iter::repeat_n;

use cadconv_core::NO_INDEX;
use glam::DVec3;
use rustc_hash::FxHashMap;

use super::Outlines;
use super::cells::Cells;
use super::edges::Edges;
use super::intersections::{IntersectionSegment, Intersections};
use super::operands::Operands;
use crate::broad_phase::RoundedBox;
use crate::exact::{Cut, ErrorBox, PerturbedVertex, Plane};
use crate::groups::Groups;
use crate::half_edge::{self, HalfEdge};

/// A weight beyond this comes only from operands that overlap themselves many times.
const HEAVIEST: u32 = 64;

/// The error allowed in the place of a new vertex, as a fraction of the edge that it is on.
const PRECISION: f64 = 1e-9;

/// The outlines of the result's faces; none if operands overlap themselves too often for them to be right.
pub(super) fn trace<'a>(
    operands: &'a Operands,
    intersections: &'a Intersections,
    edges: &'a Edges,
    cells: Cells<'a>,
    max_shift: f64,
) -> Option<Outlines> {
    let mut tracer = Tracer {
        operands,
        intersections,
        edges,
        cells,
        triple_points: Vec::new(),
        triple_point_numbers: FxHashMap::default(),
        half_edges: Vec::with_capacity(3 * operands.live_count),
        heaviest: 0,
    };
    tracer.keep_edges();
    tracer.keep_segments();
    let is_open = tracer.cells.is_approximate && !half_edge::close_on_each_facet(&tracer.half_edges);
    (tracer.heaviest <= HEAVIEST && !is_open).then(|| tracer.finish(max_shift))
}

/// Points are numbered through the operands' vertices, then the edge-face intersections, then the triple points.
struct Tracer<'a> {
    operands: &'a Operands,
    intersections: &'a Intersections,
    edges: &'a Edges,
    cells: Cells<'a>,
    /// For each, the ends of a segment, the third facet and how far along it cuts.
    triple_points: Vec<([u32; 2], u32, f64)>,
    triple_point_numbers: FxHashMap<[u32; 3], u32>,
    half_edges: Vec<HalfEdge>,
    heaviest: u32,
}

/// An intersection segment as one of its facets sees it.
#[derive(Clone, Copy, Default)]
struct Incidence {
    segment: u32,
    other_facet: u32,
    /// The operand of that facet.
    operand: u32,
}

/// Where a third facet cuts a segment: that point, the facet, and whether the segment goes into its operand or out.
type Stop<'a> = (Cut<'a, Cut<'a, PerturbedVertex>>, u32, i32);

impl<'a> Tracer<'a> {
    /// Goes along each edge of each live facet, from one change of weight to the next.
    fn keep_edges(&mut self) {
        let (first_point, edges) = (self.operands.positions.len() as u32, self.edges);
        for (number, facet) in (0..).zip(&self.operands.facets[..self.operands.live_count]) {
            let [a, b, c] = facet.vertices;
            for (from, to) in [(a, b), (b, c), (c, a)] {
                let (low, high, sign) = if from < to { (from, to, 1) } else { (to, from, -1) };
                let (mut start, mut weight) = (low, edges.weights[low as usize]);
                for change in edges.weight_changes(low, high) {
                    self.keep(number, [start, first_point + change.point], weight.wrapping_mul(sign));
                    (start, weight) = (first_point + change.point, change.weight);
                }
                self.keep(number, [start, high], weight.wrapping_mul(sign));
            }
        }
    }

    /// Finds the triple points of each segment between live facets, and follows it through them.
    ///
    /// A facet that cuts a segment leaves a segment of its own on both of that segment's facets. So only one of the
    /// two need be searched, and the less crowded is chosen. A facet that meets just one other operand has no
    /// triple point, and counts as not crowded at all, which is the usual case.
    fn keep_segments(&mut self) {
        let (segments, live) = (&self.intersections.segments, self.operands.live_count as u32);
        let on_facets = (0..).zip(segments).flat_map(|(segment, own)| {
            let ([a, b], operands) = (own.facets, own.operands);
            [
                (a, Incidence { segment, other_facet: b, operand: operands[1] }),
                (b, Incidence { segment, other_facet: a, operand: operands[0] }),
            ]
        });
        let by_facet = Groups::new(self.operands.facets.len(), on_facets);
        let crowd = |facet: u32| match by_facet.get(facet) {
            [first, rest @ ..] if rest.iter().any(|incidence| incidence.operand != first.operand) => {
                rest.len() as u32
            }
            _ => 0,
        };
        let crowds: Vec<u32> = (0..live).map(crowd).collect();
        let (mut boxes, mut stops) = (Vec::new(), Vec::new());
        for (facet, &crowd) in (0..).zip(&crowds) {
            let incidences = by_facet.get(facet);
            boxes.clear();
            for (at, incidence) in incidences.iter().enumerate() {
                // Leave it if the other facet is not live, or is the one to search.
                let other = incidence.other_facet;
                if crowds.get(other as usize).is_none_or(|&others| (others, other) < (crowd, facet)) {
                    continue;
                }
                if crowd > 0 {
                    if boxes.is_empty() {
                        boxes.extend(incidences.iter().map(|incidence| box_of(self.error_boxes(incidence))));
                    }
                    let own = boxes[at];
                    for (other, bounds) in incidences.iter().zip(&boxes) {
                        if (other.operand != incidence.operand) & bounds.overlaps(own) {
                            self.find_stop(incidence, other, &mut stops);
                        }
                    }
                }
                self.follow_segment(&segments[incidence.segment as usize], &mut stops);
            }
        }
    }

    #[inline]
    fn error_boxes(&self, incidence: &Incidence) -> [&'a ErrorBox; 2] {
        let [from, to] = self.intersections.segments[incidence.segment as usize].ends;
        let points = &self.intersections.points;
        [&points[from as usize].error_box, &points[to as usize].error_box]
    }

    fn ends(&self, incidence: &Incidence) -> [Cut<'a, PerturbedVertex>; 2] {
        let [from, to] = self.intersections.segments[incidence.segment as usize].ends;
        let end = |point: u32| self.intersections.points[point as usize].cut(self.operands);
        [end(from), end(to)]
    }

    /// Notes where another intersection segment on the same facet crosses one, if it does.
    fn find_stop(&self, own: &Incidence, other: &Incidence, stops: &mut Vec<Stop<'a>>) {
        let plane = |incidence: &Incidence| &self.operands.facets[incidence.other_facet as usize].plane;
        let is_cut = |incidence: &Incidence, plane: &Plane| {
            plane.separates(self.error_boxes(incidence)).unwrap_or_else(|| {
                let [from, to] = &self.ends(incidence);
                plane.side(from) != plane.side(to)
            })
        };
        if is_cut(own, plane(other))
            && is_cut(other, plane(own))
            && self.operands.are_related(own.operand, other.operand)
        {
            let ends = self.ends(own);
            let change = if plane(other).side(&ends[0]) == Ordering::Greater { 1 } else { -1 };
            stops.push((Cut::new(ends, plane(other)), other.other_facet, change));
        }
    }

    /// Keeps a segment's stretches between the `stops` at which its weight changes, and empties those.
    #[inline]
    fn follow_segment(&mut self, segment: &IntersectionSegment, stops: &mut Vec<Stop>) {
        let (operands, first_point) = (self.operands, self.operands.positions.len() as u32);
        let (mut start, (cell, mut weight)) =
            (first_point + segment.ends[0], self.edges.points[segment.ends[0] as usize]);
        if !stops.is_empty() {
            stops.sort_by(|a, b| a.0.order(&b.0));
            let is_third =
                |other| segment.operands.iter().all(|&own| other != own && operands.are_related(own, other));
            let mut cell = self.cells.only(cell, is_third);
            for (cut, third, change) in &*stops {
                cell = self.cells.step(cell, operands.facets[*third as usize].operand, *change);
                let next_weight = self.cells.segment_weight(cell, segment.operands);
                if next_weight != weight {
                    let triple_point = self.triple_point(segment, *third, cut.fraction_within(PRECISION));
                    self.keep_segment(segment, [start, triple_point], weight);
                    (start, weight) = (triple_point, next_weight);
                }
            }
            stops.clear();
        }
        self.keep_segment(segment, [start, first_point + segment.ends[1]], weight);
    }

    /// The number of the point where a third facet cuts a segment. All three segments through it get the same.
    fn triple_point(&mut self, segment: &IntersectionSegment, third: u32, fraction: f64) -> u32 {
        let mut facets = [segment.facets[0], segment.facets[1], third];
        facets.sort_unstable();
        *self.triple_point_numbers.entry(facets).or_insert_with(|| {
            self.triple_points.push((segment.ends, third, fraction));
            (self.operands.positions.len() + self.intersections.points.len() + self.triple_points.len() - 1)
                as u32
        })
    }

    fn keep_segment(&mut self, segment: &IntersectionSegment, [from, to]: [u32; 2], weight: i32) {
        self.keep(segment.facets[0], [from, to], weight);
        self.keep(segment.facets[1], [to, from], weight);
    }

    /// Adds a half-edge as often as its weight says, reversed if that is negative.
    #[inline]
    fn keep(&mut self, facet: u32, [from, to]: [u32; 2], weight: i32) {
        if weight != 0 && from != to {
            let ((from, to), count) =
                (if weight > 0 { (from, to) } else { (to, from) }, weight.unsigned_abs());
            self.heaviest = self.heaviest.max(count);
            self.half_edges.extend(repeat_n(HalfEdge { from, to, facet }, count.min(HEAVIEST) as usize));
        }
    }

    /// Works out where the points in use are, and renumbers them in the same order.
    fn finish(mut self, max_shift: f64) -> Outlines {
        let (vertices, points) = (&self.operands.positions, &self.intersections.points);
        let intersection = |number: u32| {
            let cut = points[number as usize].cut(self.operands);
            unperturbed(
                cut.ends.map(|end| end.position),
                cut.plane,
                cut.fraction_within(PRECISION),
                max_shift,
            )
        };
        let mut numbers = vec![NO_INDEX; vertices.len() + points.len() + self.triple_points.len()];
        for &HalfEdge { from, to, .. } in &self.half_edges {
            (numbers[from as usize], numbers[to as usize]) = (0, 0);
        }
        let mut positions = Vec::new();
        for (point, number) in numbers.iter_mut().enumerate().filter(|(_, number)| **number != NO_INDEX) {
            *number = positions.len() as u32;
            positions.push(if point < vertices.len() {
                vertices[point]
            } else if point < vertices.len() + points.len() {
                intersection((point - vertices.len()) as u32)
            } else {
                let (ends, third, fraction) = self.triple_points[point - vertices.len() - points.len()];
                unperturbed(
                    ends.map(intersection),
                    &self.operands.facets[third as usize].plane,
                    fraction,
                    max_shift,
                )
            });
        }
        for HalfEdge { from, to, .. } in &mut self.half_edges {
            (*from, *to) = (numbers[*from as usize], numbers[*to as usize]);
        }
        Outlines { positions, half_edges: self.half_edges }
    }
}

#[inline]
fn box_of([from, to]: [&ErrorBox; 2]) -> RoundedBox {
    RoundedBox::new(
        (from.center - from.radius).min(to.center - to.radius),
        (from.center + from.radius).max(to.center + to.radius),
    )
}

/// Where a plane cuts a line with no operand perturbed, so that round numbers stay round.
///
/// A line that grazes the plane may cut it somewhere else altogether; if that is further than `max_shift`, the
/// perturbed `fraction` stands.
fn unperturbed([from, to]: [DVec3; 2], plane: &Plane, fraction: f64, max_shift: f64) -> DVec3 {
    let [start, end] = [from, to].map(|point| plane.normal.dot(point - plane.corners[0]));
    let true_fraction = start / (start - end);
    let is_near = (true_fraction - fraction).abs() * from.distance(to) <= max_shift;
    let point = from + (to - from) * if is_near { true_fraction } else { fraction };
    let [a, b, c] = plane.corners;
    DVec3::select(a.cmpeq(b) & a.cmpeq(c), a, point)
}
