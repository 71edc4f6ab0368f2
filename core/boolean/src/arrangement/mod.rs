//! Finds the outline of each face of the result, exactly, from the way that the perturbed operands divide space.
//!
//! 1. [`operands`] perturbs the meshes, and keeps the triangles that can matter.
//! 2. [`intersections`] finds where triangles of different operands cross.
//! 3. [`edges`] follows the operands' edges through the [`cells`] of space, to weigh each stretch of them.
//! 4. [`trace`] does the same along the intersection segments, and keeps every stretch that has a weight.
//!
//! A *facet* is a triangle of an operand, and is *live* if it may be part of the result.
//! No triangle is split here, and no coordinate is rounded until all decisions are made.

mod cells;
mod edges;
mod intersections;
mod operands;
mod trace;

use cadconv_core::{Result, bail};
use glam::DVec3;

use self::cells::Cells;
use self::edges::Edges;
use self::intersections::Intersections;
pub(crate) use self::operands::{Facet, Operands};
use crate::broad_phase::Scratch;
use crate::formula::Formula;
use crate::half_edge::{self, HalfEdge};

/// The faces of a result, before clean-up. Each is the half-edges that lie on one facet, in no order.
pub(crate) struct Outlines {
    pub positions: Vec<DVec3>,
    pub half_edges: Vec<HalfEdge>,
}

/// The outlines of what a pruned formula makes of its operands.
///
/// Taking the perturbations away again moves no new vertex further than `max_shift`.
pub(crate) fn outlines(formula: &Formula, operands: &Operands, max_shift: f64) -> Result<Outlines> {
    let (mut cells, mut scratch) = (Cells::new(formula, operands.count()), Scratch::default());
    let intersections = Intersections::find(operands, &mut scratch);
    debug_assert!(intersections.ends_lie_on_their_facets(operands));
    let edges = Edges::follow(operands, &intersections.points, &mut cells, &mut scratch);
    let Some(outlines) = trace::trace(operands, &intersections, &edges, cells, max_shift) else {
        bail!("its primitives overlap themselves too often to be evaluated");
    };
    debug_assert!(half_edge::close_on_each_facet(&outlines.half_edges), "after tracing");
    debug_assert!(half_edge::are_paired(&outlines.half_edges), "after tracing");
    Ok(outlines)
}
