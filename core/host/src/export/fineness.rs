//! How fine each part is made: by the tolerances alone, or by a resolution in terms of the part's own size.

use cadconv_core::{Limits, Mesh, Result};
use cadconv_facet::{Placement, Scene, Tolerance};
use cadconv_geometry::{Bounds, remove_slivers, split_long_edges};

use crate::settings::{Fineness, stricter};

/// The share of the allowed distance that is kept back for moving vertices.
const SLACK_SHARE: f64 = 0.25;

impl Fineness {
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
