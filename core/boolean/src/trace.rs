//! Keeps the stretches of the operands' edges and seams that bound the result.

use std::cmp::Ordering;

use cadconv_core::{NO_INDEX, Result, bail};
use glam::DVec3;
use rustc_hash::FxHashMap;

use super::cells::Cells;
use super::cut::Cut;
use super::edges::Edges;
use super::operands::Operands;
use super::predicates::{Blot, Plane, Spot};
use super::seams::{Seam, Seams};
use super::sieve::Scratch;
use crate::groups::Groups;
use crate::mend::Side;
use crate::rounded_box::RoundedBox;

/// A weight beyond this comes only from operands that overlap themselves many times.
const HEAVIEST: u32 = 64;

/// The error allowed in the place of a new vertex, as a fraction of the edge that it is on.
const PRECISION: f64 = 1e-9;

/// The sides of the result's faces, each tagged with the facet that it lies on, and their vertices.
pub(crate) fn trace(operands: &Operands, mut cells: Cells, settle: f64) -> Result<(Vec<DVec3>, Vec<Side>)> {
    let mut scratch = Scratch::default();
    let seams = Seams::find(operands, &mut scratch);
    let edges = Edges::follow(operands, &seams.piercings, &mut cells, &mut scratch);
    let (junctions, junction_numbers, heaviest) = Default::default();
    let sides = Vec::with_capacity(3 * operands.live_count);
    let mut tracer = Tracer {
        operands,
        seams: &seams,
        edges: &edges,
        cells,
        junctions,
        junction_numbers,
        sides,
        heaviest,
    };
    tracer.keep_edges();
    tracer.keep_seams();
    if tracer.heaviest > HEAVIEST {
        bail!("its primitives overlap themselves too often to be evaluated");
    }
    Ok(tracer.finish(settle))
}

/// Points are numbered through the operands' vertices, then the piercings, then the junctions.
struct Tracer<'a> {
    operands: &'a Operands,
    seams: &'a Seams,
    edges: &'a Edges,
    cells: Cells<'a>,
    /// The points that three facets share: the ends of a seam, the third facet and how far along it cuts.
    junctions: Vec<([u32; 2], u32, f64)>,
    junction_numbers: FxHashMap<[u32; 3], u32>,
    sides: Vec<Side>,
    heaviest: u32,
}

/// A seam as one of its facets sees it.
#[derive(Clone, Copy, Default)]
struct Visit {
    seam: u32,
    /// The other facet.
    guest: u32,
    operand: u32,
}

/// Where a third facet cuts a seam: that point, the facet, and whether the seam goes into its operand or out.
type Stop<'a> = (Cut<'a, Cut<'a, Spot>>, u32, i32);

impl<'a> Tracer<'a> {
    fn keep_edges(&mut self) {
        let (first_piercing, edges) = (self.operands.positions.len() as u32, self.edges);
        for (number, facet) in (0..).zip(&self.operands.facets[..self.operands.live_count]) {
            let [a, b, c] = facet.vertices;
            for (from, to) in [(a, b), (b, c), (c, a)] {
                let (low, high, sign) = if from < to { (from, to, 1) } else { (to, from, -1) };
                let (mut start, mut weight) = (low, edges.weights[low as usize]);
                for stop in edges.breaks(low, high) {
                    self.keep(number, [start, first_piercing + stop.piercing], weight.wrapping_mul(sign));
                    (start, weight) = (first_piercing + stop.piercing, stop.weight);
                }
                self.keep(number, [start, high], weight.wrapping_mul(sign));
            }
        }
    }

    fn keep_seams(&mut self) {
        let (seams, live) = (&self.seams.seams, self.operands.live_count as u32);
        let on_facets = (0..).zip(seams).flat_map(|(seam, &Seam { facets: [a, b], operands, .. })| {
            [
                (a, Visit { seam, guest: b, operand: operands[1] }),
                (b, Visit { seam, guest: a, operand: operands[0] }),
            ]
        });
        let by_facet = Groups::new(self.operands.facets.len(), on_facets);
        // Whatever cuts a seam has a seam of its own on both its facets, so the one with less to search will do.
        let crowd = |facet: u32| match by_facet.get(facet) {
            [first, rest @ ..] if rest.iter().any(|visit| visit.operand != first.operand) => {
                rest.len() as u32
            }
            _ => 0,
        };
        let crowds: Vec<u32> = (0..live).map(crowd).collect();
        let (mut boxes, mut stops) = (Vec::new(), Vec::new());
        for (host, &crowd) in (0..).zip(&crowds) {
            let visits = by_facet.get(host);
            boxes.clear();
            for (at, visit) in visits.iter().enumerate() {
                if crowds.get(visit.guest as usize).is_none_or(|&other| (other, visit.guest) < (crowd, host))
                {
                    continue;
                }
                if crowd > 0 {
                    if boxes.is_empty() {
                        boxes.extend(visits.iter().map(|visit| box_of(self.blots(visit))));
                    }
                    let own = boxes[at];
                    for (other, bounds) in visits.iter().zip(&boxes) {
                        if (other.operand != visit.operand) & bounds.overlaps(own) {
                            self.find_stop(visit, other, &mut stops);
                        }
                    }
                }
                self.follow_seam(&seams[visit.seam as usize], &mut stops);
            }
        }
    }

    #[inline]
    fn blots(&self, visit: &Visit) -> [&'a Blot; 2] {
        let [from, to] = self.seams.seams[visit.seam as usize].ends;
        [&self.seams.piercings[from as usize].blot, &self.seams.piercings[to as usize].blot]
    }

    fn ends(&self, visit: &Visit) -> [Cut<'a, Spot>; 2] {
        let [from, to] = self.seams.seams[visit.seam as usize].ends;
        let end = |piercing: u32| self.seams.piercings[piercing as usize].cut(self.operands);
        [end(from), end(to)]
    }

    /// Notes where another seam on the same facet crosses one, if it does.
    fn find_stop(&self, own: &Visit, other: &Visit, stops: &mut Vec<Stop<'a>>) {
        let plane = |visit: &Visit| &self.operands.facets[visit.guest as usize].plane;
        let is_cut = |visit: &Visit, plane: &Plane| {
            plane.parts(self.blots(visit)).unwrap_or_else(|| {
                let [from, to] = &self.ends(visit);
                plane.side(from) != plane.side(to)
            })
        };
        if is_cut(own, plane(other))
            && is_cut(other, plane(own))
            && self.operands.are_related(own.operand, other.operand)
        {
            let ends = self.ends(own);
            let change = if plane(other).side(&ends[0]) == Ordering::Greater { 1 } else { -1 };
            stops.push((Cut::new(ends, plane(other)), other.guest, change));
        }
    }

    #[inline]
    fn follow_seam(&mut self, seam: &Seam, stops: &mut Vec<Stop>) {
        let (operands, first_piercing) = (self.operands, self.operands.positions.len() as u32);
        let (mut start, (cell, mut weight)) =
            (first_piercing + seam.ends[0], self.edges.piercings[seam.ends[0] as usize]);
        if !stops.is_empty() {
            stops.sort_by(|a, b| a.0.order(&b.0));
            let is_third =
                |other| seam.operands.iter().all(|&own| other != own && operands.are_related(own, other));
            let mut cell = self.cells.only(cell, is_third);
            for (cut, third, change) in &*stops {
                cell = self.cells.step(cell, operands.facets[*third as usize].operand, *change);
                let next_weight = self.cells.seam_weight(cell, seam.operands);
                if next_weight != weight {
                    let junction = self.junction(seam, *third, cut.fraction_within(PRECISION));
                    self.keep_seam(seam, [start, junction], weight);
                    (start, weight) = (junction, next_weight);
                }
            }
            stops.clear();
        }
        self.keep_seam(seam, [start, first_piercing + seam.ends[1]], weight);
    }

    fn junction(&mut self, seam: &Seam, third: u32, fraction: f64) -> u32 {
        let mut facets = [seam.facets[0], seam.facets[1], third];
        facets.sort_unstable();
        *self.junction_numbers.entry(facets).or_insert_with(|| {
            self.junctions.push((seam.ends, third, fraction));
            (self.operands.positions.len() + self.seams.piercings.len() + self.junctions.len() - 1) as u32
        })
    }

    fn keep_seam(&mut self, seam: &Seam, [from, to]: [u32; 2], weight: i32) {
        self.keep(seam.facets[0], [from, to], weight);
        self.keep(seam.facets[1], [to, from], weight);
    }

    #[inline]
    fn keep(&mut self, facet: u32, [from, to]: [u32; 2], weight: i32) {
        if weight != 0 && from != to {
            let side = if weight > 0 { Side { from, to, facet } } else { Side { from: to, to: from, facet } };
            self.heaviest = self.heaviest.max(weight.unsigned_abs());
            self.sides.extend(std::iter::repeat_n(side, weight.unsigned_abs().min(HEAVIEST) as usize));
        }
    }

    /// Works out where the points in use are, and renumbers them in the same order.
    fn finish(mut self, settle: f64) -> (Vec<DVec3>, Vec<Side>) {
        let (vertices, piercings) = (&self.operands.positions, &self.seams.piercings);
        let pierced = |number: u32| {
            let cut = piercings[number as usize].cut(self.operands);
            without_nudges(
                cut.ends.map(|end| end.position),
                cut.plane,
                cut.fraction_within(PRECISION),
                settle,
            )
        };
        let mut numbers = vec![NO_INDEX; vertices.len() + piercings.len() + self.junctions.len()];
        self.sides.iter().for_each(|side| (numbers[side.from as usize], numbers[side.to as usize]) = (0, 0));
        let mut positions = Vec::new();
        for (point, number) in numbers.iter_mut().enumerate().filter(|(_, number)| **number != NO_INDEX) {
            *number = positions.len() as u32;
            positions.push(if point < vertices.len() {
                vertices[point]
            } else if point < vertices.len() + piercings.len() {
                pierced((point - vertices.len()) as u32)
            } else {
                let (ends, third, fraction) = self.junctions[point - vertices.len() - piercings.len()];
                without_nudges(
                    ends.map(pierced),
                    &self.operands.facets[third as usize].plane,
                    fraction,
                    settle,
                )
            });
        }
        for side in &mut self.sides {
            (side.from, side.to) = (numbers[side.from as usize], numbers[side.to as usize]);
        }
        (positions, self.sides)
    }
}

#[inline]
fn box_of([from, to]: [&Blot; 2]) -> RoundedBox {
    RoundedBox::new(
        (from.center - from.blur).min(to.center - to.blur),
        (from.center + from.blur).max(to.center + to.blur),
    )
}

/// Where a plane cuts a line with no operand nudged, so that round numbers stay round.
///
/// A line that grazes the plane may cut it somewhere else altogether; if that is further than `settle`, the
/// nudged `fraction` stands.
fn without_nudges([from, to]: [DVec3; 2], plane: &Plane, fraction: f64, settle: f64) -> DVec3 {
    let [start, end] = [from, to].map(|point| plane.normal.dot(point - plane.corners[0]));
    let true_fraction = start / (start - end);
    let is_near = (true_fraction - fraction).abs() * from.distance(to) <= settle;
    let point = from + (to - from) * if is_near { true_fraction } else { fraction };
    let [a, b, c] = plane.corners;
    DVec3::select(a.cmpeq(b) & a.cmpeq(c), a, point)
}
