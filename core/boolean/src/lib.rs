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
mod formula;
mod groups;
mod mend;
mod normals;
mod operands;
mod predicates;
mod rounded_box;
mod seams;
mod sieve;
mod skew;
mod stages;
mod trace;
mod truth;

use cadconv_core::{Mesh, Result, bail};
use cadconv_geometry::Bounds;
use glam::DVec3;
use rustc_hash::FxHashMap;

use self::cells::Cells;
use self::operands::Operands;
pub use crate::formula::{Formula, Operator, Pruned, Term};
use crate::mend::{Mended, Nearness, Side, mend};

/// The nudge, as a fraction of the result's size: far above rounding, and far below any real feature.
const NUDGE: f64 = 3e-11;

/// Most models were once stored in single precision, so faces meant to meet miss by up to this fraction of
/// their coordinates. Metres from the origin that exceeds the distance tolerance, which then widens to match.
const SINGLE_PRECISION: f64 = 1e-6;

/// The distance tolerance widens by this factor at most.
const WIDEST: f64 = 4.0;

/// Triple products of longer lengths, in millimetres, could overflow.
const LONGEST: f64 = 1e60;

/// How the result of a boolean is cleaned up.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// Whatever is within this distance counts as one.
    pub distance: f64,
    /// How far a surface may be moved merely to make it flat, if less than `distance`. It keeps fine facets curved.
    pub flatness: f64,
    /// Whether the operands' normals are carried over.
    pub normals: bool,
}

/// The triangle of an operand that a triangle of the result lies on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Source {
    /// Which of the meshes.
    pub operand: u32,
    /// Which of its triangles.
    pub triangle: u32,
}

/// What a boolean makes.
#[derive(Debug, Default)]
pub struct Outcome {
    /// Closed and outward. Where solids touch along an edge, it has four faces or more.
    pub mesh: Mesh,
    /// For each triangle.
    pub sources: Vec<Source>,
    /// The distance within which things were taken as one.
    pub distance: f64,
    /// Whether a piece was dropped for being thinner than that.
    pub dropped_thin: bool,
    /// Whether some faces could not be untangled, and may overlap.
    pub is_tangled: bool,
}

/// The solid that a formula makes of closed, outward meshes.
pub fn evaluate(formula: &Formula, meshes: &[Mesh], settings: Settings) -> Result<Outcome> {
    let boxes: Vec<Bounds> = meshes.iter().map(|mesh| Bounds::of(&mesh.positions)).collect();
    let Pruned { formula, bounds, scopes } = formula.prune(&boxes);
    if bounds.diagonal() == 0.0 {
        return Ok(Outcome::default());
    }
    let farthest =
        |bounds: Bounds| bounds.min.iter().chain(&bounds.max).fold(0.0, |far, value| value.abs().max(far));
    if boxes.iter().any(|&bounds| !bounds.is_empty() && farthest(bounds) > LONGEST) {
        bail!("it reaches beyond {LONGEST:e} mm, which is too far to be evaluated");
    }
    let nudge = (NUDGE * bounds.diagonal()).max(4.0 * f64::EPSILON * farthest(bounds)).max(1.0 / LONGEST);
    let blur = (SINGLE_PRECISION * farthest(bounds)).min(WIDEST * settings.distance).max(settings.distance);
    let distance = blur.max(32.0 * nudge);
    let flatness = settings.flatness.clamp(32.0 * nudge, distance);

    let pass = Pass { nudge, settings: Settings { distance, flatness, ..settings } };
    if stages::is_crowded(&scopes) {
        stages::evaluate(&formula, meshes, |formula, meshes| pass.run(formula, meshes))
    } else {
        pass.run(&formula, &Vec::from_iter(meshes))
    }
}

/// What the passes of one evaluation share.
struct Pass {
    nudge: f64,
    settings: Settings,
}

impl Pass {
    fn run(&self, formula: &Formula, meshes: &[&Mesh]) -> Result<Outcome> {
        let (nudge, Settings { distance, flatness, normals }) = (self.nudge, self.settings);
        let boxes: Vec<Bounds> =
            meshes.iter().map(|mesh| Bounds::of(&mesh.positions).grown(4.0 * nudge)).collect();
        let pruned = formula.prune(&boxes);
        let operands = Operands::new(meshes, &boxes, &pruned.scopes, nudge);
        let cells = Cells::new(&pruned.formula, meshes.len());
        let (positions, sides) = trace::trace(&operands, cells, (distance / 4.0).min(1e4 * nudge))?;
        let facets = operands.into_live_facets();
        let corners = |facet: usize| facets[facet].plane.corners;
        let Mended { mut mesh, facets: origins, is_tangled } =
            mend(&positions, &sides, facets.len(), corners, Nearness { distance, flatness })?;
        let origins = origins.iter().map(|&origin| &facets[origin as usize]);
        if normals {
            normals::carry(&mut mesh, origins.clone(), meshes);
        }
        let sources =
            origins.step_by(3).map(|facet| Source { operand: facet.operand, triangle: facet.triangle });
        // Faces that only touch leave a film as thick as the nudges, which is no loss.
        let dropped_thin =
            mesh.corners.is_empty() && mean_thickness(&positions, &sides, corners) > 8.0 * nudge;
        Ok(Outcome { mesh, sources: sources.collect(), distance, dropped_thin, is_tangled })
    }
}

/// Twice the volume that the outlines of some faces enclose, over their area.
fn mean_thickness(positions: &[DVec3], sides: &[Side], corners: impl Fn(usize) -> [DVec3; 3]) -> f64 {
    let (mut volume, mut area) = (0.0, 0.0);
    let mut facings: FxHashMap<u32, DVec3> = FxHashMap::default();
    for side in sides {
        let hub = corners(side.facet as usize)[0];
        let facing = (positions[side.from as usize] - hub).cross(positions[side.to as usize] - hub);
        volume += facing.dot(hub - positions[0]) / 6.0;
        *facings.entry(side.facet).or_default() += facing;
    }
    facings.values().for_each(|facing| area += facing.length() / 2.0);
    2.0 * volume / area
}

/// Bits that look random but depend only on the seed (SplitMix64).
pub(crate) fn scramble(seed: u64) -> u64 {
    let mut bits = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}
