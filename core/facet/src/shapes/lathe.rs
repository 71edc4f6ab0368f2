//! A profile turned about the z axis.

use cadconv_core::{Mesh, Result};
use cadconv_geometry::Bounds;
use glam::{DAffine3, DVec2};

use super::form::{Form, Job, placed_ellipse};
use super::meshing::{Accuracy, Band, Curve, Sample, Sweep, heading};
use crate::exact::{self, Segment};

/// A solid of revolution. Its profile has the distance from the axis as x, and runs up the outside.
pub struct Lathe {
    profile: Vec<Curve>,
    extent: [DVec2; 2],
    /// What the relative tolerance is a fraction of.
    size: f64,
    /// The same for a profile that has a tolerance of its own, which leaves more to the rings.
    pub profile_size: f64,
    /// Whether the profile ends where it starts. If not, its ends are joined straight to the axis.
    pub is_loop: bool,
}

impl Lathe {
    pub fn new(profile: Vec<Curve>, size: f64) -> Self {
        let extent = Curve::bounds(&profile);
        Self { profile, extent, size, profile_size: size, is_loop: false }
    }

    pub fn mesh(&self, job: &Job, accuracy: Accuracy) -> Result<Mesh> {
        let (sweep, bands) = self.sweep(job, accuracy);
        sweep.mesh(&bands, self.is_loop)
    }

    fn sweep<'a>(&'a self, job: &'a Job, accuracy: Accuracy) -> (Sweep<'a>, Vec<Band<'a>>) {
        let for_profile = match self.profile.iter().all(Curve::is_straight) {
            true => 0.0,
            false if accuracy.angle.is_finite() => 0.5,
            false => (job.accuracy_before_placing(self.profile_size).distance / accuracy.distance).min(0.5),
        };
        let bands: Vec<Band> =
            self.profile.iter().map(|curve| turned(curve, job, self.extent[1].x)).collect();
        (Sweep::round(job, accuracy, self.extent[1].x, 1.0 - for_profile), bands)
    }
}

/// The band that a curve sweeps, in a solid of up to `radius`.
pub fn turned<'a>(curve: &'a Curve, job: &Job, radius: f64) -> Band<'a> {
    let patch = move |u, v| {
        let ([point, normal], outward) = (curve.at(v), heading(u));
        // A ring on the axis must be one point, whatever the rounding.
        let distance = if point.x.abs() < 1e-11 * radius { 0.0 } else { point.x };
        Sample {
            position: (outward * distance).extend(point.y),
            normal: (outward * normal.x).extend(normal.y),
        }
    };
    Band { patch: Box::new(patch), rows: curve.least_steps(job.relative()), is_settled: curve.is_straight() }
}

impl Form for Lathe {
    fn exact(&self, frame: &DAffine3) -> Option<Vec<exact::Solid>> {
        if !self.profile.iter().all(Curve::is_straight) {
            return Some(exact::lathe(Curve::segments(&self.profile), self.is_loop, frame));
        }
        // Only a rod or a tube has a straight profile, and stays a prism under any matrix.
        let [low, high] = self.extent;
        let radii = [high.x].into_iter().chain(self.is_loop.then_some(low.x));
        let circles = radii.map(|radius| Segment::ellipse(DVec2::splat(radius))).collect();
        Some(exact::prisms(circles, &(*frame * DAffine3::from_scale(DVec2::ONE.extend(high.y)))))
    }

    fn is_round(&self) -> bool {
        true
    }

    fn bounds(&self, frame: &DAffine3) -> Bounds {
        let [low, high] = self.extent;
        placed_ellipse([high.x; 2], low.y, frame).union(placed_ellipse([high.x; 2], high.y, frame))
    }

    fn distance_alone(&self, job: &Job) -> Option<f64> {
        // A ring loses volume both ways round, and its size is a diameter.
        let share = if self.is_loop { 0.0018 } else { 0.004 };
        Some(share * job.placed(self.size))
    }

    fn guess_triangles(&self, job: &Job) -> Option<f64> {
        let (sweep, bands) = self.sweep(job, job.accuracy_before_placing(self.size));
        Some(sweep.guess_triangles(&bands))
    }

    fn facet(&self, job: &Job) -> Result<Vec<Mesh>> {
        let job = &job.for_size(job.placed(self.size));
        Ok(vec![self.mesh(job, job.accuracy_before_placing(self.size))?])
    }
}
