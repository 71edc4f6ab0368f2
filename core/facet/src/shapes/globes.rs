//! Solids that are meshed in rings from pole to pole, though the rings are not round: superell and hrt.

use cadconv_core::{Mesh, Result};
use cadconv_geometry::Bounds;
use cadconv_primitives::{Hrt, Superell};
use glam::{DAffine3, DVec2, DVec3, dvec3};

use super::Shape;
use super::form::{Form, Job, check_positive, is_flat, placed_box};
use super::meshing::{Band, Columns, Gauge, Sample, Sweep, heading};

pub fn superell(solid: &Superell) -> Result<Shape> {
    let powers = [2.0 / check_positive("e", solid.east_west)?, 2.0 / check_positive("n", solid.north_south)?];
    globe(
        DAffine3::from_cols_array_2d(&[solid.a, solid.b, solid.c, solid.center]),
        Globe::Superellipsoid(powers),
    )
}

pub fn hrt(solid: &Hrt) -> Result<Shape> {
    globe(DAffine3::from_cols_array_2d(&[solid.x, solid.y, solid.z, solid.center]), Globe::Heart)
}

fn globe(frame: DAffine3, globe: Globe) -> Result<Shape> {
    if is_flat(&frame) { Ok(Shape::Empty) } else { Shape::solid(frame, globe) }
}

enum Globe {
    /// With the power of the coordinates round the equator, and from pole to pole.
    Superellipsoid([f64; 2]),
    Heart,
}

impl Globe {
    /// The surface in a direction from the centre, given in quarter turns.
    fn at(&self, longitude: f64, latitude: f64) -> Sample {
        let (around, up) = (heading(longitude), heading(latitude));
        let Self::Superellipsoid([ring_power, meridian_power]) = *self else {
            return heart((around * up.x).extend(up.y));
        };
        let ([ring, outward], [meridian, normal]) =
            (superellipse(around, ring_power), superellipse(up, meridian_power));
        Sample {
            position: (ring * meridian.x).extend(meridian.y),
            normal: (outward * (normal.x / outward.dot(ring))).extend(normal.y),
        }
    }

    fn extent(&self) -> Bounds {
        match self {
            Self::Superellipsoid(_) => Bounds { min: [-1.0; 3], max: [1.0; 3] },
            Self::Heart => Bounds { min: [-1.14, -0.69, -1.0], max: [1.14, 0.69, 1.24] },
        }
    }
}

/// The point of `|x|ᵖ + |y|ᵖ = 1` in a direction, and the normal there.
fn superellipse(direction: DVec2, power: f64) -> [DVec2; 2] {
    // With the greater coordinate made 1, no power overflows.
    let square = direction / direction.abs().max_element();
    let powers = square.abs().powf(power);
    let normal = DVec2::select(square.cmpeq(DVec2::ZERO), DVec2::ZERO, powers / square);
    [square / powers.element_sum().powf(1.0 / power), normal]
}

/// The cube root of the heart's equation is `x² + 9y²/4 + z² − 1 = z·∛(x² + 9y²/80)`, which has a gradient.
fn heart(unit: DVec3) -> Sample {
    let direction = unit / dvec3(1.0, 1.5, 1.0);
    let waist = |p: DVec3| (p.x * p.x + 9.0 / 80.0 * p.y * p.y).cbrt();
    // Along the ray the cube root `s` of the distance has s⁶ − lift·s⁵ = 1. Newton's method finds it from above.
    let lift = direction.z * waist(direction);
    let step = |s: f64| s - (s.powi(5) * (s - lift) - 1.0) / (s.powi(4) * (6.0 * s - 5.0 * lift));
    let position = direction * (0..7).fold(1.0 + lift.max(0.0), |s, _| step(s)).powi(3);
    let (DVec3 { x, y, z }, waist) = (position, waist(position));
    if waist == 0.0 {
        return Sample { position, normal: DVec3::ZERO };
    }
    let pinch = z / (3.0 * waist * waist);
    Sample {
        position,
        normal: dvec3(2.0 * x * (1.0 - pinch), y * (4.5 - 9.0 / 40.0 * pinch), 2.0 * z - waist),
    }
}

impl Form for Globe {
    fn bounds(&self, frame: &DAffine3) -> Bounds {
        placed_box(self.extent(), frame)
    }

    fn facet(&self, job: &Job) -> Result<Vec<Mesh>> {
        let axes = job.linear.to_cols_array_2d().into_iter().zip(self.extent().size());
        let size =
            0.5 * axes.map(|(axis, size)| (DVec3::from(axis) * size).length_squared()).sum::<f64>().sqrt();
        let job = &job.for_size(size);
        let accuracy = job.accuracy(size);
        let half = |start: f64| Band {
            patch: Box::new(move |longitude, v| self.at(longitude, start + v)),
            rows: 2.0,
            is_settled: false,
        };
        let gauge = Gauge::new(job.linear, accuracy.share(0.95));
        let sweep = Sweep { job, gauge, quarters: 4.0, sides: 8.0, columns: Columns::Measured };
        Ok(vec![sweep.mesh(&[half(-1.0), half(0.0)], false)?])
    }
}
