//! Follows the edges of live facets from cell to cell, and weighs each stretch between their piercings.

use std::cmp::Ordering;

use cadconv_core::NO_INDEX;

use super::cells::{Cell, Cells};
use super::operands::Operands;
use super::predicates::Estimate;
use super::seams::Piercing;
use super::sieve::Scratch;
use crate::groups::Groups;

/// A piercing, as seen from the lower vertex of its edge.
#[derive(Clone, Copy, Default)]
struct Crossing {
    high: u32,
    piercing: u32,
    operand: u32,
    change: i32,
    fraction: Estimate,
}

/// A piercing at which the weight of an edge changes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Break {
    high: u32,
    pub piercing: u32,
    /// The weight beyond it.
    pub weight: i32,
}

/// How each stretch of each edge bounds the result; see [`Cells::surface_weight`].
pub(crate) struct Edges {
    /// The weight at each vertex.
    pub weights: Vec<i32>,
    /// For each piercing, the cell just before it and the weight of the seams that end there.
    pub piercings: Vec<(Cell, i32)>,
    /// By the lower vertex, then by the higher, and then along the edge.
    breaks: Groups<Break>,
}

impl Edges {
    pub fn follow(
        operands: &Operands,
        piercings: &[Piercing],
        cells: &mut Cells,
        scratch: &mut Scratch,
    ) -> Self {
        let crossings = sort_crossings(operands, piercings);
        let (vertex_cells, weights) = locate_vertices(operands, &crossings, cells, scratch);
        let (mut found, mut breaks) = (vec![(Cells::OUTSIDE, 0); piercings.len()], Vec::new());
        for low in 0..operands.positions.len() as u32 {
            for edge in crossings.get(low).chunk_by(|a, b| a.high == b.high) {
                let own = piercings[edge[0].piercing as usize].operands[0];
                let (mut cell, mut weight) = (vertex_cells[low as usize], weights[low as usize]);
                for &Crossing { high, piercing, operand, change, .. } in edge {
                    let next = cells.step(cell, operand, change);
                    let next_weight = cells.surface_weight(next, own);
                    found[piercing as usize] = (cell, next_weight.wrapping_sub(weight).wrapping_mul(change));
                    if next_weight != weight {
                        breaks.push((low, Break { high, piercing, weight: next_weight }));
                    }
                    (cell, weight) = (next, next_weight);
                }
            }
        }
        Self {
            weights,
            piercings: found,
            breaks: Groups::new(operands.positions.len(), breaks.iter().copied()),
        }
    }

    /// The breaks of an edge, in order from its lower vertex.
    #[inline]
    pub fn breaks(&self, low: u32, high: u32) -> impl Iterator<Item = &Break> {
        let all = self.breaks.get(low);
        all[all.partition_point(|stop| stop.high < high)..].iter().take_while(move |stop| stop.high == high)
    }
}

/// For each vertex, the piercings of its live edges to higher vertices: by edge, and then along it.
fn sort_crossings(operands: &Operands, piercings: &[Piercing]) -> Groups<Crossing> {
    let live = (0..).zip(piercings).filter(|(_, piercing)| piercing.is_live);
    let by_vertex = live.map(|(piercing, &Piercing { edge, operands, change, fraction, .. })| {
        (edge[0], Crossing { high: edge[1], piercing, operand: operands[1], change: change.into(), fraction })
    });
    let mut crossings = Groups::new(operands.positions.len(), by_vertex);
    let cut = |crossing: &Crossing| piercings[crossing.piercing as usize].cut(operands);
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
    let sides = live.iter().flat_map(|facet| {
        let [a, b, c] = facet.vertices;
        [(a, b), (b, c), (c, a)]
    });
    let neighbours = Groups::new(count, sides);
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
