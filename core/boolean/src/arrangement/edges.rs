//! Follows the edges of live facets from cell to cell, and weighs each stretch between their intersections.
//!
//! One ray finds the cell of one vertex of each connected piece. Every other cell follows from a neighbour's,
//! since an edge goes into or out of one operand at each edge-face intersection.

use std::cmp::Ordering;

use cadconv_core::NO_INDEX;

use super::cells::{Cell, Cells};
use super::intersections::EdgeFaceIntersection;
use super::operands::Operands;
use crate::broad_phase::Scratch;
use crate::exact::Estimate;
use crate::groups::Groups;

/// An edge-face intersection, as seen from the lower vertex of its edge.
#[derive(Clone, Copy, Default)]
struct Crossing {
    high: u32,
    point: u32,
    operand: u32,
    change: i32,
    fraction: Estimate,
}

/// An edge-face intersection at which the weight of an edge changes.
#[derive(Clone, Copy, Default)]
pub(crate) struct WeightChange {
    high: u32,
    pub point: u32,
    /// The weight beyond it.
    pub weight: i32,
}

/// How each stretch of each edge bounds the result; see [`Cells::surface_weight`].
pub(crate) struct Edges {
    /// The weight at each vertex.
    pub weights: Vec<i32>,
    /// For each edge-face intersection, the cell just before it and the weight of the segments that end there.
    pub points: Vec<(Cell, i32)>,
    /// By the lower vertex, then by the higher, and then along the edge.
    weight_changes: Groups<WeightChange>,
}

impl Edges {
    pub fn follow(
        operands: &Operands,
        points: &[EdgeFaceIntersection],
        cells: &mut Cells,
        scratch: &mut Scratch,
    ) -> Self {
        let crossings = sort_crossings(operands, points);
        let (vertex_cells, weights) = locate_vertices(operands, &crossings, cells, scratch);
        let (mut found, mut weight_changes) = (vec![(Cells::OUTSIDE, 0); points.len()], Vec::new());
        for low in 0..operands.positions.len() as u32 {
            for edge in crossings.get(low).chunk_by(|a, b| a.high == b.high) {
                let own = points[edge[0].point as usize].operands[0];
                let (mut cell, mut weight) = (vertex_cells[low as usize], weights[low as usize]);
                for &Crossing { high, point, operand, change, .. } in edge {
                    let next = cells.step(cell, operand, change);
                    let next_weight = cells.surface_weight(next, own);
                    found[point as usize] = (cell, next_weight.wrapping_sub(weight).wrapping_mul(change));
                    if next_weight != weight {
                        weight_changes.push((low, WeightChange { high, point, weight: next_weight }));
                    }
                    (cell, weight) = (next, next_weight);
                }
            }
        }
        Self {
            weights,
            points: found,
            weight_changes: Groups::new(operands.positions.len(), weight_changes.iter().copied()),
        }
    }

    /// The changes of weight along an edge, in order from its lower vertex.
    #[inline]
    pub fn weight_changes(&self, low: u32, high: u32) -> impl Iterator<Item = &WeightChange> {
        let all = self.weight_changes.get(low);
        all[all.partition_point(|change| change.high < high)..]
            .iter()
            .take_while(move |change| change.high == high)
    }
}

/// For each vertex, the edge-face intersections of its live edges to higher vertices: by edge, and then along it.
fn sort_crossings(operands: &Operands, points: &[EdgeFaceIntersection]) -> Groups<Crossing> {
    let live = (0..).zip(points).filter(|(_, point)| point.is_live);
    let by_vertex = live.map(|(point, &EdgeFaceIntersection { edge, operands, change, fraction, .. })| {
        (edge[0], Crossing { high: edge[1], point, operand: operands[1], change: change.into(), fraction })
    });
    let mut crossings = Groups::new(operands.positions.len(), by_vertex);
    let cut = |crossing: &Crossing| points[crossing.point as usize].cut(operands);
    for vertex in 0..operands.positions.len() as u32 {
        let crossings = crossings.get_mut(vertex);
        // Sorting by the estimates is quick, and nearly always right.
        crossings
            .sort_unstable_by_key(|at| u128::from(at.high) << 64 | u128::from(at.fraction.value.to_bits()));
        let is_before = |a: &Crossing, b: &Crossing| {
            (a.high != b.high) | (a.fraction.compare(b.fraction) == Some(Ordering::Less))
        };
        if !crossings.is_sorted_by(is_before) {
            crossings.sort_by(|a, b| {
                a.high
                    .cmp(&b.high)
                    .then_with(|| a.fraction.compare(b.fraction).unwrap_or_else(|| cut(a).order(&cut(b))))
            });
        }
    }
    crossings
}

/// The cell of each vertex of a live facet, its own operand aside, and its weight. One ray serves a connected piece.
fn locate_vertices(
    operands: &Operands,
    crossings: &Groups<Crossing>,
    cells: &mut Cells,
    scratch: &mut Scratch,
) -> (Vec<Cell>, Vec<i32>) {
    let (live, count) = (&operands.facets[..operands.live_count], operands.positions.len());
    let half_edges = live.iter().flat_map(|facet| {
        let [a, b, c] = facet.vertices;
        [(a, b), (b, c), (c, a)]
    });
    let neighbours = Groups::new(count, half_edges.clone());
    let (mut found, mut weights, mut pending) = (vec![NO_INDEX; count], vec![0; count], Vec::new());
    for facet in live {
        let seed = facet.vertices[0];
        if found[seed as usize] == NO_INDEX {
            let mut cell = Cells::OUTSIDE;
            operands.windings(facet.operand, seed, scratch, |other, winding| {
                cell = cells.step(cell, other, winding)
            });
            found[seed as usize] = cell;
            pending.push(seed);
        }
        while let Some(from) = pending.pop() {
            weights[from as usize] = cells.surface_weight(found[from as usize], facet.operand);
            for &to in neighbours.get(from) {
                if found[to as usize] == NO_INDEX {
                    found[to as usize] = cross_edge(crossings, cells, found[from as usize], [from, to]);
                    pending.push(to);
                }
            }
        }
    }
    debug_assert!(
        { half_edges }.all(|(from, to)| {
            cross_edge(crossings, cells, found[from as usize], [from, to]) == found[to as usize]
        }),
        "two paths to a vertex end in different cells"
    );
    (found, weights)
}

/// The cell at the end of an edge, given that at its start.
#[inline]
fn cross_edge(crossings: &Groups<Crossing>, cells: &mut Cells, cell: Cell, [from, to]: [u32; 2]) -> Cell {
    let (all, high) = (crossings.get(from.min(to)), from.max(to));
    let along =
        all[all.partition_point(|at| at.high < high)..all.partition_point(|at| at.high <= high)].iter();
    if from < to {
        along.fold(cell, |cell, at| cells.step(cell, at.operand, at.change))
    } else {
        along.rfold(cell, |cell, at| cells.step(cell, at.operand, -at.change))
    }
}
