//! Evaluates a whole boolean formula over closed meshes in one pass.
//!
//! 1. Each operand is nudged by its own tiny offset, so that no two share a plane, a line or a point. No
//!    special case is then left, and exact [`predicates`] keep all decisions consistent.
//! 2. [`seams`] finds where triangles of different operands cross, among the pairs that a [`sieve`] leaves.
//! 3. [`trace`] follows every edge and seam through the [`cells`] of space, and keeps the stretches where the
//!    formula's value changes. They outline the faces of the result, which is closed by construction.
//! 4. The nudges are taken away again, and [`crate::mend`] removes what is then flat or empty.
//!
//! No intermediate solid is built, so a cutter costs only its triangles near the work.

mod cells;
mod cut;
mod edges;
mod fine;
mod normals;
mod operands;
mod predicates;
mod seams;
mod sieve;
mod stages;
mod trace;
mod truth;

use cadconv_core::{Mesh, Result, bail};
use cadconv_geometry::{Bounds, separate_edges};

use self::cells::Cells;
use self::operands::Operands;
use crate::formula::{Formula, Pruned};
use crate::mend::mend;

/// The nudge, as a fraction of the result's size: far above rounding, and far below any real feature.
const NUDGE: f64 = 3e-11;

/// Most models were once stored in single precision, so faces meant to meet miss by up to this fraction of
/// their coordinates. Metres from the origin that exceeds the distance tolerance, which then widens to match.
const SINGLE_PRECISION: f64 = 1e-6;

/// The distance tolerance widens by this factor at most.
const WIDEST: f64 = 4.0;

/// Triple products of longer lengths, in millimetres, could overflow.
const LONGEST: f64 = 1e60;

/// The solid that a formula makes of closed, outward meshes. Whatever is within `distance` counts as one.
///
/// With `normals`, the operands' normals are carried over.
pub(crate) fn evaluate(formula: &Formula, meshes: &[Mesh], distance: f64, normals: bool) -> Result<Mesh> {
    let boxes: Vec<Bounds> = meshes.iter().map(|mesh| Bounds::of(&mesh.positions)).collect();
    let Pruned { formula, bounds, scopes } = formula.prune(&boxes);
    if bounds.diagonal() == 0.0 {
        return Ok(Mesh::default());
    }
    let farthest =
        |bounds: Bounds| bounds.min.iter().chain(&bounds.max).fold(0.0, |far, value| value.abs().max(far));
    if boxes.iter().any(|&bounds| !bounds.is_empty() && farthest(bounds) > LONGEST) {
        bail!("it reaches beyond {LONGEST:e} mm, which is too far to be evaluated");
    }
    let nudge = (NUDGE * bounds.diagonal()).max(4.0 * f64::EPSILON * farthest(bounds)).max(1.0 / LONGEST);
    let blur = (SINGLE_PRECISION * farthest(bounds)).min(WIDEST * distance).max(distance);
    let distance = blur.max(32.0 * nudge);

    let pass = Pass { nudge, distance, normals };
    let mut mesh = if stages::is_crowded(&scopes) {
        stages::evaluate(&formula, meshes, |formula, meshes| pass.run(formula, meshes))?
    } else {
        pass.run(&formula, &Vec::from_iter(meshes))?
    };
    separate_edges(&mut mesh);
    Ok(mesh)
}

/// What the passes of one evaluation share.
struct Pass {
    nudge: f64,
    distance: f64,
    normals: bool,
}

impl Pass {
    fn run(&self, formula: &Formula, meshes: &[&Mesh]) -> Result<Mesh> {
        let Self { nudge, distance, .. } = *self;
        let boxes: Vec<Bounds> =
            meshes.iter().map(|mesh| Bounds::of(&mesh.positions).grown(4.0 * nudge)).collect();
        let pruned = formula.prune(&boxes);
        let operands = Operands::new(meshes, &boxes, &pruned.scopes, nudge);
        let cells = Cells::new(&pruned.formula, meshes.len());
        let (positions, sides) = trace::trace(&operands, cells, (distance / 4.0).min(1e4 * nudge))?;
        let facets = operands.into_live_facets();
        let corners = |facet: usize| facets[facet].plane.corners;
        let (mut mesh, sources) = mend(&positions, &sides, facets.len(), corners, distance)?;
        if self.normals {
            normals::carry(&mut mesh, sources.iter().map(|&source| &facets[source as usize]), meshes);
        }
        Ok(mesh)
    }
}

/// Bits that look random but depend only on the seed (SplitMix64).
fn scramble(seed: u64) -> u64 {
    let mut bits = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}
