//! Which parts share volume.
//!
//! Each two parts whose boxes overlap are intersected. Where their faceting could explain much of what they share, both
//! are faceted more finely, and compared again.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use cadconv_boolean::Solid;
use cadconv_core::{Point, Result, catch_panic};
use cadconv_facet::{Placement, Scene, Tolerance};
use cadconv_geometry::BoxTree;
use cadconv_text::in_order;

use crate::export::Part;
use crate::settings::{Settings, stricter};

/// The sharpest bend between two facets of a curve, in radians: at any tolerance, and in the meshes of files.
const COARSEST_STEP: f64 = 1.1;
const STORED_STEP: f64 = 0.55;
/// The angle between a facet and the true surface at the second look, which gives a circle about 80 sides.
const FINE: f64 = 0.04;
/// A second look is taken if more than this share of an overlap is in doubt.
const DOUBTFUL: f64 = 0.25;

/// Two parts that share volume.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Overlap {
    /// Their places among the report's parts, in tree order.
    pub parts: [usize; 2],
    /// What they share, in cubic millimetres.
    pub volume: f64,
    /// The centre of that.
    pub center: Point,
}

/// A closed part that is no air region.
pub(super) struct Candidate {
    number: usize,
    path: String,
    triangles: usize,
    solid: Solid,
    /// None if it cannot be faceted again.
    placement: Option<Placement>,
    finer: OnceLock<Solid>,
}

impl Candidate {
    pub fn new(number: usize, Part { properties, mesh, placement, .. }: Part) -> Self {
        let solid = Solid::new(&mesh, if placement.is_some() { COARSEST_STEP } else { STORED_STEP });
        let (path, triangles) = (properties.path.to_string(), mesh.triangles().len());
        Self { number, path, triangles, solid, placement, finer: OnceLock::new() }
    }

    fn refine(&self, scene: &Scene, tolerance: Tolerance, has_meshes: bool) -> Option<Solid> {
        let tolerance = Tolerance { normal: stricter(tolerance.normal, FINE), ..tolerance };
        let mut mesh = scene.evaluate_to(self.placement.as_ref()?, tolerance).ok()??;
        let may_be_stored = has_meshes && mesh.triangles().len() == self.triangles;
        crate::steps::is_closed(&mut mesh)
            .then(|| Solid::new(&mesh, if may_be_stored { STORED_STEP } else { 3.0 * FINE }))
    }
}

/// The overlaps, the largest first. `has_meshes` says whether any solid of the model is stored as facets.
pub(super) fn find(
    parts: &[Candidate],
    scene: &Scene,
    settings: &Settings,
    has_meshes: bool,
) -> Result<Vec<Overlap>> {
    let (tolerance, threads) = (settings.export.fineness.tolerance, settings.export.threads);
    let mut pairs = Vec::new();
    let boxes = parts.iter().map(|part| part.solid.bounds().grown(-tolerance.distance / 2.0));
    BoxTree::new(boxes).pairs(|a, b| pairs.push([a.min(b), a.max(b)]));
    pairs.sort_unstable();
    let compare = |pair: [usize; 2]| {
        let [a, b] = pair.map(|at| &parts[at]);
        let [first, second] = [a, b].map(|part| part.finer.get().unwrap_or(&part.solid));
        let shared = catch_panic(|| first.overlap(second, tolerance.distance));
        Ok((pair, shared.map_err(|error| error.about(format_args!("{} and {}", a.path, b.path)))?))
    };
    // Most pairs take microseconds, so a thread is given many at a time.
    let compare_all = |pairs: &[[usize; 2]]| {
        let work = |pairs: &[[usize; 2]]| pairs.iter().copied().map(compare).collect::<Vec<_>>();
        in_order(threads, pairs.chunks(16), work, |found| found.flatten().collect::<Result<Vec<_>>>())
    };
    let (doubtful, mut found): (Vec<_>, Vec<_>) =
        compare_all(&pairs)?.into_iter().partition(|(pair, shared)| {
            shared.doubt > DOUBTFUL * shared.volume && pair.iter().any(|&at| parts[at].placement.is_some())
        });
    let pairs: Vec<[usize; 2]> = doubtful.into_iter().map(|found| found.0).collect();
    let refine =
        |&at: &usize| parts[at].refine(scene, tolerance, has_meshes).map(|finer| parts[at].finer.set(finer));
    in_order(threads, BTreeSet::from_iter(pairs.as_flattened()), refine, |done| done.for_each(drop));
    found.extend(compare_all(&pairs)?);

    found.retain(|(_, shared)| shared.volume > 0.0);
    found.sort_by(|a, b| b.1.volume.total_cmp(&a.1.volume).then(a.0.cmp(&b.0)));
    let overlap = |(pair, shared): ([usize; 2], cadconv_boolean::Overlap)| Overlap {
        parts: pair.map(|at| parts[at].number),
        volume: shared.volume,
        center: shared.center,
    };
    Ok(found.into_iter().map(overlap).collect())
}
