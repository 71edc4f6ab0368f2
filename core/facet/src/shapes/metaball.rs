//! Metaballs: the space where a field, summed over some points, reaches a threshold.

use cadconv_core::{Mesh, Result, bail};
use cadconv_geometry::Bounds;
use cadconv_primitives::Metaball;
use glam::{DAffine3, DVec3};

use super::Shape;
use super::form::{Form, Job, around, check_finite, check_positive, placed_box};
use super::meshing::{Field, GRADING, Lattice, refine, stretches};

pub fn metaball(metaball: &Metaball) -> Result<Shape> {
    let (method, threshold) = (metaball.method, check_positive("its threshold", metaball.threshold)?);
    let mut balls = Vec::new();
    for point in metaball.points.iter().filter(|point| point.strength != 0.0) {
        let (strength, blobbiness) = (point.strength, point.blobbiness);
        check_finite([point.position, [strength, blobbiness, threshold]].as_flattened())?;
        let falloff = match method {
            1 => Falloff::Square(strength * strength.abs() / threshold),
            2 => Falloff::Bell {
                peak: check_positive("a blobbiness", blobbiness)? - threshold.ln(),
                decay: blobbiness / (strength * strength),
            },
            _ => bail!("its method is {method}; only 1 (isopotential) and 2 (blob) are defined"),
        };
        balls.push((DVec3::from(point.position), falloff));
    }
    // Inside, some point adds at least its share of the threshold.
    let weight: f64 = balls.iter().map(|(_, falloff)| falloff.weight()).sum();
    let reaches = balls.iter().filter_map(|&(center, falloff)| {
        Some(around(center, DVec3::splat(falloff.reach(falloff.weight() / weight)?)))
    });
    let room = reaches.fold(Bounds::EMPTY, Bounds::union);
    if !room.is_finite() {
        return if room.is_empty() { Ok(Shape::Empty) } else { bail!("its field reaches too far") };
    }
    let mut blobs = Blobs { balls, bounds: room };
    blobs.bounds = Lattice::new(room, room.diagonal() / 64.0).bounds_of_surface(&blobs);
    if blobs.bounds.is_empty() { Ok(Shape::Empty) } else { Shape::solid(DAffine3::IDENTITY, blobs) }
}

/// What a point adds at a distance, in thresholds.
#[derive(Clone, Copy)]
enum Falloff {
    /// This over the square of the distance.
    Square(f64),
    /// `exp(peak − decay·distance²)`.
    Bell { peak: f64, decay: f64 },
}

impl Falloff {
    /// The value, and its derivative by the square of the distance.
    fn at(self, squared: f64) -> (f64, f64) {
        match self {
            Self::Square(strength) => {
                let inverse = squared.max(1e-30 * strength.abs()).recip();
                (strength * inverse, -strength * inverse * inverse)
            }
            Self::Bell { peak, decay } => {
                let value = (peak - decay * squared).min(300.0).exp();
                (value, -decay * value)
            }
        }
    }

    fn weight(self) -> f64 {
        if let Self::Square(strength) = self { strength.max(0.0) } else { 1.0 }
    }

    /// How far from the point it still adds this much, if anywhere.
    fn reach(self, level: f64) -> Option<f64> {
        let squared = match self {
            Self::Square(strength) => strength / level,
            Self::Bell { peak, decay } => (peak - level.ln()) / decay,
        };
        (squared > 0.0).then(|| squared.sqrt())
    }

    /// About the size of the bulge or the dent that it makes.
    fn radius(self) -> f64 {
        match self {
            Self::Square(strength) => strength.abs().sqrt(),
            Self::Bell { decay, .. } => self.reach(1.0).unwrap_or(0.5 / decay.sqrt()),
        }
    }
}

struct Blobs {
    balls: Vec<(DVec3, Falloff)>,
    bounds: Bounds,
}

impl Field for Blobs {
    fn at(&self, point: DVec3) -> (f64, DVec3) {
        self.balls.iter().fold((1.0, DVec3::ZERO), |(sum, gradient), &(center, falloff)| {
            let (value, slope) = falloff.at(point.distance_squared(center));
            (sum - value, gradient - 2.0 * slope * (point - center))
        })
    }

    fn may_cross(&self, min: DVec3, max: DVec3) -> bool {
        let (least, most) = self.balls.iter().fold((0.0, 0.0), |(least, most), &(center, falloff)| {
            let near = falloff.at(center.distance_squared(center.clamp(min, max))).0;
            let far = falloff.at((center - min).max(max - center).length_squared()).0;
            (least + near.min(far), most + near.max(far))
        });
        least <= 1.0 && most >= 1.0
    }
}

impl Form for Blobs {
    fn bounds(&self, frame: &DAffine3) -> Bounds {
        placed_box(self.bounds, frame)
    }

    fn facet(&self, job: &Job) -> Result<Vec<Mesh>> {
        // The box is some cells too large.
        let accuracy = job.accuracy_before_placing(0.45 * self.bounds.diagonal()).share(0.9);
        let stretch = stretches(job.linear)[1];
        let largest = self.balls.iter().map(|(_, falloff)| falloff.radius()).fold(0.0, f64::max);
        job.allow(10.0 / accuracy.half_step(largest * stretch).powi(2))?;
        // Cells must be small enough to catch each ball that the tolerance can see; refining does the rest.
        let distance = accuracy.distance.min(0.1 * largest * stretch) / stretch;
        let least = (0.5 * distance).max(1e-6 * self.bounds.diagonal());
        let cell_for =
            |radius: f64| (1.6 * (distance * radius).sqrt()).clamp(0.15 * radius, 0.7 * radius).max(least);
        let needs = self
            .balls
            .iter()
            .map(|&(center, falloff)| (center, falloff.radius(), cell_for(falloff.radius())));
        let needs: Vec<_> = needs.collect();
        let wanted = |point: DVec3| {
            let sizes = needs
                .iter()
                .map(|&(center, radius, cell)| cell + GRADING * (point.distance(center) - radius).max(0.0));
            sizes.fold(f64::INFINITY, f64::min)
        };
        let mesh = Lattice::new(self.bounds, cell_for(largest)).mesh(self, wanted, job)?;
        Ok(vec![refine(mesh, self, job, accuracy, 0.1 * distance)?])
    }
}
