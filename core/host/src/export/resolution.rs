//! How fine each part is made: by the tolerances alone, or by a resolution in terms of the part's own size.

use cadconv_core::{Limits, Mesh, Result};
use cadconv_facet::{Placement, Scene, Tolerance};
use cadconv_geometry::{Bounds, remove_slivers, split_long_edges};

use crate::options::Options;

const TOLERANCE_FLAGS: [&str; 4] = ["absolute", "relative", "normal", "normal-degrees"];
const CUSTOM_FLAGS: [&str; 4] = ["surface-deviation", "normal-deviation", "max-edge-length", "aspect-ratio"];
/// The values of those flags that each preset stands for.
const PRESETS: [(&str, [f64; 4]); 3] =
    [("high", [5., 10., 100., 40.]), ("medium", MEDIUM), ("low", [100., 30., 100., 40.])];
const MEDIUM: [f64; 4] = [60., 14., 100., NO_ASPECT_LIMIT];
const NO_ASPECT_LIMIT: f64 = 40.0;
/// The share of the allowed distance that is kept back for moving vertices.
const SLACK_SHARE: f64 = 0.25;

/// The limits on a conversion's facets.
pub(crate) struct Fineness {
    pub tolerance: Tolerance,
    /// Under a resolution, the greatest distance from the surface and the longest edge, as shares of a part's diagonal.
    shares: Option<[f64; 2]>,
    /// Whether nobody chose a tolerance, so that each part gets as fine a one as it needs.
    is_adaptive: bool,
    moves_nodes: bool,
}

impl Fineness {
    pub fn of(options: &Options) -> Self {
        let number = |name| options.number(name).unwrap_or(0.0);
        let mut tolerance =
            Tolerance { absolute: number("absolute"), relative: number("relative"), ..Tolerance::default() };
        (tolerance.normal, tolerance.distance) = (number("normal"), number("distance"));

        let custom = CUSTOM_FLAGS.map(|name| options.number::<f64>(name));
        let preset = options.text("resolution").map(|word| {
            PRESETS.iter().find(|(name, _)| name.as_bytes() == word).map_or(MEDIUM, |preset| preset.1)
        });
        let values = if custom.iter().any(Option::is_some) {
            Some([0, 1, 2, 3].map(|at| custom[at].unwrap_or(MEDIUM[at])))
        } else {
            preset
        };
        let shares = values.map(|[surface, between_normals, edge, aspect]| {
            tolerance.relative = if options.was_given("relative") { tolerance.relative } else { 0.0 };
            tolerance.normal = stricter(tolerance.normal, between_normals.to_radians() / 2.0);
            tolerance.aspect = if aspect < NO_ASPECT_LIMIT { aspect } else { 0.0 };
            [surface / 10_000.0, edge / 100.0]
        });
        let is_adaptive = shares.is_none() && !TOLERANCE_FLAGS.iter().any(|name| options.was_chosen(name));
        Self { tolerance, shares, is_adaptive, moves_nodes: options.is_set("allow-move-nodes") }
    }

    /// Passes a resolution on to a reader that facets by itself, and takes `relative` of each element's diagonal.
    pub fn instruct_reader(&self, options: &mut Options) {
        if let Some([surface, _]) = self.shares {
            options.set_as_given("relative", stricter(self.tolerance.relative, surface).to_string());
            options.set_as_given("normal", self.tolerance.normal.to_string());
        }
    }

    pub fn evaluate(&self, scene: &Scene, placement: &Placement) -> Result<Option<Mesh>> {
        let mut tolerance = self.tolerance;
        if let Some([surface, _]) = self.shares {
            // The part's size is known only once it is made. A rough one is a little too small, which is safe.
            let rough =
                Tolerance { normal: tolerance.normal, distance: tolerance.distance, ..Tolerance::default() };
            let Some(rough) = scene.evaluate_to(placement, rough)? else { return Ok(None) };
            tolerance.absolute = stricter(tolerance.absolute, surface * diagonal(&rough));
        }
        let evaluate = if self.is_adaptive { Scene::evaluate_adaptively } else { Scene::evaluate_to };
        if !self.moves_nodes {
            return evaluate(scene, placement, tolerance);
        }
        let Tolerance { absolute, relative, .. } = tolerance;
        (tolerance.absolute, tolerance.relative) =
            (absolute * (1.0 - SLACK_SHARE), relative * (1.0 - SLACK_SHARE));
        let Some(mut mesh) = evaluate(scene, placement, tolerance)? else { return Ok(None) };
        // A mesh with looks of its own came from a reader, not from booleans.
        if mesh.face_colors.is_empty() && mesh.vertex_colors.is_empty() && mesh.texcoords.is_empty() {
            let slack =
                stricter(absolute, relative * diagonal(&mesh) / 2.0).max(tolerance.distance) * SLACK_SHARE;
            // Well under the angle by which any circle within these limits turns at a vertex.
            let grain = stricter(stricter(relative.sqrt(), tolerance.normal) / 2.0, 0.05);
            remove_slivers(&mut mesh, slack, grain);
        }
        Ok(Some(mesh))
    }

    /// Holds the longest edge, which is the one limit that applies to a reader's mesh too.
    pub fn split_edges(&self, mesh: &mut Mesh, limits: &Limits) -> Result<()> {
        match self.shares {
            Some([_, edge]) if edge < 1.0 => split_long_edges(mesh, edge * diagonal(mesh), limits),
            _ => Ok(()),
        }
    }
}

fn diagonal(mesh: &Mesh) -> f64 {
    Bounds::of(&mesh.positions).diagonal()
}

/// The lesser of two limits, of which 0 is off.
fn stricter(a: f64, b: f64) -> f64 {
    if a > 0.0 && b > 0.0 { a.min(b) } else { a.max(b) }
}
