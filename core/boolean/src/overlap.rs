//! The volume that two solids share, less what their faceting explains.
//!
//! The facets of a bore cut across it, and so into a shaft of the same radius. How far they stand off the true surface,
//! their *sag*, shows in the mesh itself: on a circle it is an eighth of a facet's width times the angle to the next.
//! Facets of a convex surface lie within the solid, and explain nothing. So a piece of the intersection counts only if
//! it is larger than a skin on its concave facets, as thick as their sag.

use cadconv_core::{Mesh, NO_INDEX, Point, Result};
use cadconv_geometry::{
    Bounds, bodies, centroid, extract_bodies, find_bodies, measure, triangle_area, twins,
};
use glam::DVec3;

use crate::{Formula, Operator, Settings, evaluate_with_borders};

/// On a surface that is curved both ways, the middle of a facet sags further than its edges.
const SAG_MARGIN: f64 = 1.5;

/// A closed mesh, made ready to be compared with others.
#[derive(Clone, Debug)]
pub struct Solid {
    bodies: Vec<Mesh>,
    /// For each triangle of each body.
    sags: Vec<Vec<f64>>,
    bounds: Bounds,
}

/// What two solids share.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Overlap {
    /// The volume of the pieces that faceting does not explain; 0 if there are none.
    pub volume: f64,
    /// Their centre of mass.
    pub center: Point,
    /// How much of all that the meshes share may be due to faceting. Finer meshes would tell.
    pub doubt: f64,
}

impl Solid {
    /// Takes a closed triangle mesh. A bend of `sharpest_step` radians or more is an edge, and no step of a curve.
    pub fn new(mesh: &Mesh, sharpest_step: f64) -> Self {
        let bodies = bodies(mesh);
        let sags = bodies.iter().map(|body| sags(body, sharpest_step)).collect();
        Self { bodies, sags, bounds: Bounds::of(&mesh.positions) }
    }

    /// The box around it.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// What it shares with another. Surfaces that are within `distance` of each other only touch.
    ///
    /// # Errors
    ///
    /// As for [`evaluate`](crate::evaluate()).
    pub fn overlap(&self, other: &Self, distance: f64) -> Result<Overlap> {
        let operands: Vec<&Mesh> = self.bodies.iter().chain(&other.bodies).collect();
        let sags: Vec<&Vec<f64>> = self.sags.iter().chain(&other.sags).collect();
        let mut formula = Formula::default();
        let (own, others) =
            (formula.union(0..self.bodies.len()), formula.union(self.bodies.len()..operands.len()));
        formula.root = formula.join(Operator::Intersect, own, others);
        let common = evaluate_with_borders(&formula, &operands, Settings::new(distance), None)?;
        let skin = |&face: &usize| {
            let source = common.sources[face];
            let sag = sags[source.operand as usize][source.triangle as usize];
            SAG_MARGIN * sag * triangle_area(common.mesh.view().corners_of(common.mesh.triangles()[face]))
        };
        let (pieces, mut found, mut moment) =
            (find_bodies(common.mesh.view()), Overlap::default(), DVec3::ZERO);
        for (piece, mesh) in pieces.iter().zip(extract_bodies(&common.mesh, &pieces)) {
            let (volume, skin) =
                (measure(mesh.view()).volume, piece.shells.iter().flatten().map(skin).sum::<f64>());
            found.doubt += skin.min(volume);
            if let Some(center) = centroid(mesh.view()).filter(|_| volume > skin) {
                found.volume += volume;
                moment += volume * DVec3::from(center);
            }
        }
        found.center = if found.volume > 0.0 { (moment / found.volume).into() } else { found.center };
        Ok(found)
    }
}

/// How far each triangle may stand off a concave surface.
fn sags(mesh: &Mesh, sharpest_step: f64) -> Vec<f64> {
    let twins = twins(mesh.view()).unwrap_or_default();
    // The unit normal of a half-edge's triangle, the way to its tip, and its width across the half-edge.
    let shape = |corner: usize| {
        let [from, to, tip] = [0, 1, 2].map(|step| {
            DVec3::from(mesh.positions[mesh.triangles()[corner / 3][(corner + step) % 3] as usize])
        });
        let (normal, twice_area) = (to - from).cross(tip - from).normalize_and_length();
        (normal, tip - from, twice_area / from.distance(to))
    };
    let mut sags = vec![0.0_f64; mesh.triangles().len()];
    let mut flat_pairs = Vec::new();
    for (corner, &twin) in twins.iter().enumerate().filter(|(_, twin)| **twin != NO_INDEX) {
        let ((normal, _, width), (other_normal, to_tip, other_width)) = (shape(corner), shape(twin as usize));
        let angle = normal.cross(other_normal).length().atan2(normal.dot(other_normal));
        if angle < 1e-4 {
            flat_pairs.push((corner / 3, twin as usize / 3));
        } else if normal.dot(to_tip) > 0.0 && angle < sharpest_step {
            // A wide flat that runs into a fillet is no facet of it.
            sags[corner / 3] = sags[corner / 3].max(width.min(4.0 * other_width) * angle / 8.0);
        }
    }
    // Where a boolean has cut a facet into several triangles, not all of them reach its edges.
    let own = sags.clone();
    flat_pairs.into_iter().for_each(|(face, other)| sags[face] = sags[face].max(own[other]));
    sags
}
