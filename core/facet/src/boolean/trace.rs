//! Follows the operands' edges and seams from cell to cell, and keeps the stretches that bound the result.

use std::cmp::Ordering;

use cadconv_core::{NO_INDEX, Result, bail};
use glam::DVec3;
use rustc_hash::FxHashMap;

use super::cells::{Cell, Cells};
use super::operands::Operands;
use super::predicates::{Cut, Plane};
use super::seams::{Seam, Seams};
use crate::groups::Groups;
use crate::mend::Side;

/// A weight beyond this comes only from operands that overlap themselves many times.
const HEAVIEST: u32 = 64;

/// The error allowed in the place of a new vertex, as a fraction of the edge that it is on.
const PRECISION: f64 = 1e-9;

/// The sides of the result's faces, each tagged with the facet that it lies on, and their vertices.
pub(super) fn trace(operands: &Operands, cells: Cells, settle: f64) -> Result<(Vec<DVec3>, Vec<Side>)> {
    let seams = Seams::find(operands);
    let mut tracer = Tracer::new(operands, &seams, cells);
    let vertex_cells = tracer.locate_vertices();
    tracer.follow_edges(&vertex_cells);
    tracer.follow_seams();
    if tracer.heaviest > HEAVIEST {
        bail!("its primitives overlap themselves too often to be evaluated");
    }
    Ok(tracer.finish(settle))
}

/// Points are numbered through the operands' vertices, then the piercings, then the junctions.
struct Tracer<'a> {
    operands: &'a Operands,
    seams: &'a Seams<'a>,
    cells: Cells<'a>,
    /// For each vertex, the piercings of its edges to higher vertices: by edge, and then along it.
    piercings: Groups<u32>,
    /// The cell just before each piercing.
    piercing_cells: Vec<Cell>,
    /// The points that three facets share: the ends of a seam, the third facet and how far along it cuts.
    junctions: Vec<([u32; 2], u32, f64)>,
    junction_numbers: FxHashMap<[u32; 3], u32>,
    sides: Vec<Side>,
    heaviest: u32,
}

impl<'a> Tracer<'a> {
    fn new(operands: &'a Operands, seams: &'a Seams<'a>, cells: Cells<'a>) -> Self {
        let by_vertex = (0..).zip(&seams.piercings).map(|(number, piercing)| (piercing.edge[0], number));
        let mut piercings = Groups::new(operands.positions.len(), by_vertex);
        for vertex in 0..operands.positions.len() as u32 {
            piercings.get_mut(vertex).sort_by(|&a, &b| {
                let (a, b) = (&seams.piercings[a as usize], &seams.piercings[b as usize]);
                a.edge[1].cmp(&b.edge[1]).then_with(|| a.cut.order(&b.cut))
            });
        }
        Self {
            operands,
            seams,
            cells,
            piercings,
            piercing_cells: vec![Cells::OUTSIDE; seams.piercings.len()],
            junctions: Vec::new(),
            junction_numbers: FxHashMap::default(),
            sides: Vec::new(),
            heaviest: 0,
        }
    }

    /// The cell that each vertex of a live facet is in, its own operand aside. One ray serves a connected piece.
    fn locate_vertices(&mut self) -> Vec<Cell> {
        let live = &self.operands.facets[..self.operands.live_count];
        let sides = live
            .iter()
            .flat_map(|facet| [0, 1, 2].map(|at| (facet.vertices[at], facet.vertices[(at + 1) % 3])));
        let neighbours = Groups::new(self.operands.positions.len(), sides);
        let (mut found, mut pending) = (vec![NO_INDEX; self.operands.positions.len()], Vec::new());
        for facet in live {
            let seed = facet.vertices[0];
            if found[seed as usize] == NO_INDEX {
                let mut cell = Cells::OUTSIDE;
                self.operands.windings(facet.operand, seed, |other, winding| {
                    cell = self.cells.step(cell, other, winding)
                });
                found[seed as usize] = cell;
                pending.push(seed);
            }
            while let Some(from) = pending.pop() {
                for &to in neighbours.get(from) {
                    if found[to as usize] == NO_INDEX {
                        found[to as usize] = self.cross_edge(found[from as usize], from, to);
                        pending.push(to);
                    }
                }
            }
        }
        found
    }

    fn cross_edge(&mut self, mut cell: Cell, from: u32, to: u32) -> Cell {
        let along = along_edge(&self.piercings, self.seams, [from.min(to), from.max(to)]);
        for step in 0..along.len() {
            let (at, sign) = if from < to { (step, 1) } else { (along.len() - 1 - step, -1) };
            let piercing = &self.seams.piercings[along[at] as usize];
            cell = self.cells.step(
                cell,
                self.operands.facets[piercing.facet as usize].operand,
                sign * piercing.change,
            );
        }
        cell
    }

    fn follow_edges(&mut self, vertex_cells: &[Cell]) {
        let first_piercing = self.operands.positions.len() as u32;
        let mut along = Vec::new();
        for (number, facet) in (0..).zip(&self.operands.facets[..self.operands.live_count]) {
            let [a, b, c] = facet.vertices;
            for (from, to) in [(a, b), (b, c), (c, a)] {
                let (low, high, sign) = if from < to { (from, to, 1) } else { (to, from, -1) };
                let (mut start, mut cell) = (low, vertex_cells[low as usize]);
                along.extend_from_slice(along_edge(&self.piercings, self.seams, [low, high]));
                for at in along.drain(..) {
                    let weight = self.cells.surface_weight(cell, facet.operand);
                    self.keep(number, [start, first_piercing + at], weight.wrapping_mul(sign));
                    self.piercing_cells[at as usize] = cell;
                    let piercing = &self.seams.piercings[at as usize];
                    cell = self.cells.step(
                        cell,
                        self.operands.facets[piercing.facet as usize].operand,
                        piercing.change,
                    );
                    start = first_piercing + at;
                }
                let weight = self.cells.surface_weight(cell, facet.operand);
                self.keep(number, [start, high], weight.wrapping_mul(sign));
            }
        }
    }

    fn follow_seams(&mut self) {
        let (facets, seams, live) = (&self.operands.facets, self.seams, self.operands.live_count as u32);
        let on_facets =
            (0..).zip(&seams.seams).flat_map(|(number, seam)| seam.facets.map(|facet| (facet, number)));
        let by_facet = Groups::new(facets.len(), on_facets);
        let end_of = |seam: &Seam, end: usize| &seams.piercings[seam.ends[end] as usize].cut;
        let first_piercing = self.operands.positions.len() as u32;
        let mut stops = Vec::new();
        for seam in seams.seams.iter().filter(|seam| seam.facets[1] < live) {
            // Whatever cuts the seam has a seam of its own on both its facets, so the emptier one will do.
            let [mut host, mut guest] = seam.facets;
            if by_facet.get(guest).len() < by_facet.get(host).len() {
                (host, guest) = (guest, host);
            }
            let (ends, guest) = ([end_of(seam, 0), end_of(seam, 1)], &facets[guest as usize]);
            for other in by_facet.get(host).iter().map(|&other| &seams.seams[other as usize]) {
                let third = other.facets[0] ^ other.facets[1] ^ host;
                let (plane, operand) = (&facets[third as usize].plane, facets[third as usize].operand);
                if operand != guest.operand
                    && let side = plane.side(ends[0])
                    && side != plane.side(ends[1])
                    && guest.plane.side(end_of(other, 0)) != guest.plane.side(end_of(other, 1))
                {
                    let change = if side == Ordering::Greater { 1 } else { -1 };
                    stops.push((Cut::new([*ends[0], *ends[1]], plane), third, change));
                }
            }
            stops.sort_by(|a, b| a.0.order(&b.0));

            let pair = seam.facets.map(|facet| facets[facet as usize].operand);
            let pierced = facets[seams.piercings[seam.ends[0] as usize].facet as usize].operand;
            let mut cell = self.cells.without(self.piercing_cells[seam.ends[0] as usize], pierced);
            let (mut start, mut weight) = (first_piercing + seam.ends[0], self.cells.seam_weight(cell, pair));
            for (cut, third, change) in stops.drain(..) {
                cell = self.cells.step(cell, facets[third as usize].operand, change);
                let next_weight = self.cells.seam_weight(cell, pair);
                if weight != 0 || next_weight != 0 {
                    let junction = self.junction(seam, third, cut.fraction(PRECISION));
                    self.keep_seam(seam, [start, junction], weight);
                    (start, weight) = (junction, next_weight);
                }
            }
            self.keep_seam(seam, [start, first_piercing + seam.ends[1]], weight);
        }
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
            let cut = &piercings[number as usize].cut;
            without_nudges(cut.ends.map(|end| end.position), cut.plane, cut.fraction(PRECISION), settle)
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

/// The piercings of an edge, in order from its lower vertex.
#[inline]
fn along_edge<'a>(piercings: &'a Groups<u32>, seams: &Seams, [low, high]: [u32; 2]) -> &'a [u32] {
    let all = piercings.get(low);
    let end = |&number: &u32| seams.piercings[number as usize].edge[1];
    &all[all.partition_point(|number| end(number) < high)..all.partition_point(|number| end(number) <= high)]
}

/// Where a plane cuts a line with no operand nudged, so that round numbers stay round.
///
/// A line that grazes the plane may cut it somewhere else altogether; if that is further than `settle`, the
/// nudged `fraction` stands.
fn without_nudges([from, to]: [DVec3; 2], plane: &Plane, fraction: f64, settle: f64) -> DVec3 {
    let [start, end] = [from, to].map(|point| plane.normal.dot(point - plane.origin.position));
    let true_fraction = start / (start - end);
    let is_near = (true_fraction - fraction).abs() * from.distance(to) <= settle;
    let point = from + (to - from) * if is_near { true_fraction } else { fraction };
    let [a, b, c] = plane.corners();
    DVec3::select(a.cmpeq(b) & a.cmpeq(c), a, point)
}
