//! Which side of a plate's surface is its outside. The deck does not say, so it is guessed as BRL-CAD guesses it.

use std::f64::consts::TAU;

use cadconv_core::Mesh;
use cadconv_geometry::wind_components;
use glam::DVec3;

use crate::rows::Row;

/// A plate is nearly flat if the cosine between any two of its faces is above this.
const NEARLY_PARALLEL: f64 = 0.8;
/// A point lies in the plane of a face if the cosine from it to the normal is no more than this.
const IN_PLANE: f64 = 0.001;
/// Among more faces than this, the two that differ most are sought in so many directions.
const DIRECTIONS: usize = 128;

/// The points that a plate looks away from: that of its batch, and failing that the model's.
pub struct Centers([DVec3; 2]);

impl Centers {
    pub fn new(sequence: &[&Row], center: DVec3) -> Self {
        let mut points: Vec<DVec3> = sequence.iter().map(|row| row.point()).collect();
        points.dedup();
        Self([points.iter().sum::<DVec3>() / points.len() as f64, center])
    }
}

/// Winds each connected component of a surface so that its normals point away from its thickness.
pub fn face_outward(surface: &mut Mesh, Centers(origins): &Centers) {
    let corners =
        surface.triangles().iter().map(|&triangle| surface.view().corners_of(triangle).map(DVec3::from));
    let (areas, centers): (Vec<DVec3>, Vec<DVec3>) =
        corners.map(|[a, b, c]| ((b - a).cross(c - a), (a + b + c) / 3.0)).unzip();
    let facing = flat_facing(&areas);
    wind_components(surface, |face| {
        let cosine = |way: DVec3| areas[face].normalize_or_zero().dot(way.normalize_or_zero());
        let [own, model] = origins.map(|origin| cosine(centers[face] - origin));
        facing.map_or(if own.abs() > IN_PLANE { own } else { model }, cosine) < 0.0
    });
}

/// The mean normal with its largest component positive, if all faces are nearly parallel.
fn flat_facing(areas: &[DVec3]) -> Option<DVec3> {
    let first = areas.first()?.try_normalize()?;
    let aligned = || areas.iter().map(|&area| area * area.dot(first).signum());
    let mut normals: Vec<DVec3> = aligned().filter_map(DVec3::try_normalize).collect();
    if normals.iter().any(|normal| normal.dot(first) <= NEARLY_PARALLEL) {
        return None;
    }
    normals.dedup();
    if normals.len() > DIRECTIONS {
        let (x, y) = first.any_orthonormal_pair();
        let furthest = |step: usize| {
            let (sine, cosine) = (TAU * step as f64 / DIRECTIONS as f64).sin_cos();
            let way = x * cosine + y * sine;
            normals.iter().copied().max_by(|a, b| a.dot(way).total_cmp(&b.dot(way)))
        };
        normals = (0..DIRECTIONS).filter_map(furthest).collect();
    }
    let is_flat = normals.iter().all(|a| normals.iter().all(|&b| a.dot(b).abs() > NEARLY_PARALLEL));
    let mean = aligned().sum::<DVec3>().normalize_or_zero();
    // At 45 degrees the later axis wins, whatever the rounding.
    let axis = (mean.abs() + DVec3::new(0.0, 1e-9, 2e-9)).max_position();
    is_flat.then(|| mean * mean[axis].signum())
}
