//! Evaluates a formula: chooses the perturbation and the tolerances, and runs the stages in order.

use cadconv_core::{Mesh, Result, bail};
use cadconv_geometry::Bounds;
use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::arrangement::{self, Facet, Operands, Outlines};
use crate::clean_up::{Cleaned, Tolerances, clean_up};
use crate::formula::{Formula, Pruned};
use crate::{normals, stages};

/// The perturbation, as a fraction of the result's size: far above rounding, and far below any real feature.
const PERTURBATION: f64 = 3e-11;

/// Most models were once stored in single precision, so faces meant to meet miss by up to this fraction of
/// their coordinates. Metres from the origin that exceeds the distance tolerance, which then widens to match.
const SINGLE_PRECISION: f64 = 1e-6;

/// The distance tolerance widens by this factor at most.
const WIDEST: f64 = 4.0;

/// Triple products of longer lengths, in millimetres, could overflow.
const LONGEST: f64 = 1e60;

/// How the result of a boolean is cleaned up. The default is a `distance` of 0.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Whatever is within this distance counts as one, so that films and cracks this thin are removed.
    ///
    /// It widens to a millionth of the result's largest coordinate, but no more than fourfold, and is never less
    /// than about a billionth of the result's size. [`Outcome::distance`] has the value that was used.
    pub distance: f64,
    /// How far a surface may be moved merely to make it flat, if less than `distance`. It keeps fine facets curved.
    pub flatness: f64,
    /// Whether the result gets normals, interpolated from the operands' where they have some.
    pub normals: bool,
}

impl Settings {
    /// Cleans up within a distance, with no other limit on flattening, and makes no normals.
    pub fn new(distance: f64) -> Self {
        Self { distance, flatness: f64::INFINITY, normals: false }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self::new(0.0)
    }
}

/// The triangle of an operand that a triangle of the result lies on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Source {
    /// Which of the meshes.
    pub operand: u32,
    /// Which of its triangles.
    pub triangle: u32,
}

/// What a boolean makes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// Closed and outward. Where solids touch along an edge, it has four faces or more, until
    /// [`cadconv_geometry::separate_edges`] parts them.
    pub mesh: Mesh,
    /// Where each triangle came from. Where coplanar faces were merged it may be any of them, even one that was
    /// cancelled.
    pub sources: Vec<Source>,
    /// The distance within which things were taken as one.
    pub distance: f64,
    /// Whether the mesh is empty because all of it was thinner than that.
    pub dropped_thin: bool,
    /// Whether some faces could not be untangled, and may overlap.
    pub is_tangled: bool,
}

/// The solid that a formula makes of closed, outward triangle meshes. Operand `n` is `meshes[n]`.
///
/// The meshes are taken on trust, for speed; [`union`](crate::union) and its like check theirs. Where a mesh
/// overlaps itself the result is still closed, but may overlap itself too: give each of its
/// [`bodies`](cadconv_geometry::bodies) as an operand instead.
///
/// # Errors
///
/// If a coordinate is beyond 1e60, or the meshes overlap themselves dozens of times at one place.
///
/// # Panics
///
/// If an operand has no mesh. A mesh that is not closed or not valid may cause a panic too.
pub fn evaluate(formula: &Formula, meshes: &[Mesh], settings: Settings) -> Result<Outcome> {
    evaluate_with_borders(formula, &Vec::from_iter(meshes), settings, None)
}

/// Gives a number to each triangle of the operands, such as that of its colour.
pub type Labels<'a> = &'a dyn Fn(Source) -> u32;

/// Like [`evaluate`], but coplanar faces with different labels are not merged.
///
/// So the borders between them stay where they are, and the source of each triangle has the right label.
pub fn evaluate_with_borders(
    formula: &Formula,
    meshes: &[&Mesh],
    settings: Settings,
    labels: Option<Labels>,
) -> Result<Outcome> {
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
    // However far from the origin or small the result is, the perturbation must outlast rounding and underflow.
    let perturbation =
        (PERTURBATION * bounds.diagonal()).max(4.0 * f64::EPSILON * farthest(bounds)).max(1.0 / LONGEST);
    let widened =
        (SINGLE_PRECISION * farthest(bounds)).min(WIDEST * settings.distance).max(settings.distance);
    let distance = widened.max(32.0 * perturbation);
    let flatness = settings.flatness.clamp(32.0 * perturbation, distance);

    let pass = Pass { perturbation, labels, settings: Settings { distance, flatness, ..settings } };
    if stages::is_crowded(&scopes) {
        stages::evaluate(&formula, meshes, |formula, meshes, origin| pass.run(formula, meshes, origin))
    } else {
        pass.run(&formula, meshes, &|source| source)
    }
}

/// What the passes of one evaluation share.
struct Pass<'a> {
    labels: Option<Labels<'a>>,
    perturbation: f64,
    settings: Settings,
}

impl Pass<'_> {
    fn run(&self, formula: &Formula, meshes: &[&Mesh], origin: stages::Origin) -> Result<Outcome> {
        debug_assert!(
            formula
                .operands()
                .all(|(_, operand)| cadconv_geometry::edges(meshes[operand].view()).is_closed()),
            "an operand is not closed"
        );
        let (perturbation, Settings { distance, flatness, normals }) = (self.perturbation, self.settings);
        let boxes: Vec<Bounds> =
            meshes.iter().map(|mesh| Bounds::of(&mesh.positions).grown(4.0 * perturbation)).collect();
        let pruned = formula.prune(&boxes);
        let operands = Operands::new(meshes, &boxes, &pruned.scopes, perturbation);
        let max_shift = (distance / 4.0).min(1e4 * perturbation);
        let outlines = arrangement::outlines(&pruned.formula, &operands, max_shift)?;
        let facets = operands.into_live_facets();
        let corners = |facet: usize| facets[facet].plane.corners;
        let source = |facet: &Facet| Source { operand: facet.operand, triangle: facet.triangle };
        let labels =
            self.labels.iter().flat_map(|label| facets.iter().map(|facet| label(origin(source(facet)))));
        let labels: Vec<u32> = labels.collect();
        let Cleaned { mut mesh, facets: origins, is_tangled } =
            clean_up(&outlines, facets.len(), corners, &labels, Tolerances { distance, flatness })?;
        let origins = origins.iter().map(|&origin| &facets[origin as usize]);
        if normals {
            normals::carry(&mut mesh, origins.clone(), meshes);
        }
        let sources = origins.step_by(3).map(|facet| origin(source(facet)));
        // Faces that only touch leave a film as thick as the perturbations, which is no loss.
        let dropped_thin = mesh.corners.is_empty() && mean_thickness(&outlines, corners) > 8.0 * perturbation;
        Ok(Outcome { mesh, sources: sources.collect(), distance, dropped_thin, is_tangled })
    }
}

/// Twice the volume that the outlines of some faces enclose, over their area.
fn mean_thickness(
    Outlines { positions, half_edges }: &Outlines,
    corners: impl Fn(usize) -> [DVec3; 3],
) -> f64 {
    let (mut volume, mut area) = (0.0, 0.0);
    let mut facings: FxHashMap<u32, DVec3> = FxHashMap::default();
    for half_edge in half_edges {
        let hub = corners(half_edge.facet as usize)[0];
        let facing = (positions[half_edge.from as usize] - hub).cross(positions[half_edge.to as usize] - hub);
        volume += facing.dot(hub - positions[0]) / 6.0;
        *facings.entry(half_edge.facet).or_default() += facing;
    }
    facings.values().for_each(|facing| area += facing.length() / 2.0);
    2.0 * volume / area
}
