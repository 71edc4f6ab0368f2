//! The machinery that curved solids share: measuring facets against a surface, and spending them evenly.

mod area;
mod aspect;
mod builder;
mod curve;
mod divide;
mod focus;
mod gauge;
mod implicit;
mod refine;
mod sweep;
mod tetrahedra;

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DMat3, DVec2};

pub use self::area::{Area, Chord, chords};
pub use self::builder::{Builder, fill_in_normals};
pub use self::curve::Curve;
pub use self::divide::divide;
pub use self::focus::Focus;
pub use self::gauge::{Gauge, Sample};
pub use self::implicit::{Field, Lattice};
pub use self::refine::refine;
pub use self::sweep::{Band, Columns, Sweep};
pub use self::tetrahedra::GRADING;

/// The most that a facet may stray from the surface. A limit that is off is infinite.
#[derive(Clone, Copy, Debug)]
pub struct Accuracy {
    /// In millimetres.
    pub distance: f64,
    /// Between the normals, in radians.
    pub angle: f64,
}

impl Accuracy {
    /// What one direction may use when the other takes the rest. Distances add, and angles add as squares.
    pub fn share(self, fraction: f64) -> Self {
        Self { distance: self.distance * fraction, angle: self.angle * fraction.sqrt() }
    }

    /// The angle that may lie between the middle of a facet and its corners, on a circle or a sphere.
    pub fn half_step(self, radius: f64) -> f64 {
        // This is acos(1 - distance / radius), in a form that keeps small values.
        self.angle.min(2.0 * (0.5 * self.distance / radius).min(1.0).sqrt().asin())
    }

    /// The sides that a circle needs. As a multiple of 4, they agree between solids on one axis.
    pub fn sides(self, radius: f64) -> f64 {
        4.0 * whole(PI / self.half_step(radius) / 4.0)
    }
}

/// The count that covers a real number, passing over the noise of rounding; at least 1.
pub fn whole(count: f64) -> f64 {
    (count - 1e-9).ceil().max(1.0)
}

/// The unit vector so many quarter turns from the x axis. It is exact on the axes, and mirrors exactly in them.
pub fn heading(quarters: f64) -> DVec2 {
    let quadrant = quarters.floor();
    let part = quarters - quadrant;
    let (cos, sin) = (((1.0 - part) * FRAC_PI_2).sin(), (part * FRAC_PI_2).sin());
    match quadrant as i64 & 3 {
        0 => DVec2::new(cos, sin),
        1 => DVec2::new(0.0 - sin, cos),
        2 => DVec2::new(0.0 - cos, 0.0 - sin),
        _ => DVec2::new(sin, 0.0 - cos),
    }
}

/// The least and the greatest factor by which a matrix changes a length.
pub fn stretches(matrix: DMat3) -> [f64; 2] {
    [1.0 / greatest_stretch(matrix.inverse()), greatest_stretch(matrix)]
}

/// The root of the greatest eigenvalue of `MᵀM`, by the cosine formula for a cubic.
fn greatest_stretch(matrix: DMat3) -> f64 {
    let square = matrix.transpose() * matrix;
    let mean = square.diagonal().element_sum() / 3.0;
    let deviation = square / mean - DMat3::IDENTITY;
    let spread = (deviation.to_cols_array().iter().map(|entry| entry * entry).sum::<f64>() / 6.0).sqrt();
    if spread < 1e-12 {
        return mean.sqrt();
    }
    let angle = ((deviation / spread).determinant() / 2.0).clamp(-1.0, 1.0).acos() / 3.0;
    (mean * (1.0 + 2.0 * spread * angle.cos())).sqrt()
}
