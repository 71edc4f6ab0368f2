//! The truncated general cone: two parallel ellipses, and the ruled side between them.

use cadconv_core::{BStr, Mesh, Result, bail};
use cadconv_geometry::Bounds;
use cadconv_primitives::Tgc;
use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::Shape;
use super::form::{Form, Job, SAME_POINT, SLOPPY, check_perpendicular, direction, placed_ellipse};
use super::meshing::{Band, Columns, Gauge, Sample, Sweep, heading, whole};
use crate::exact;

pub fn tgc(name: &BStr, tgc: &Tgc) -> Result<Shape> {
    let [a, b, c, d] = [tgc.a, tgc.b, tgc.c, tgc.d].map(DVec3::from);
    let (x, [a, c]) = common_axis(name, "A and C", [a, c])?;
    let (y, [b, d]) = common_axis(name, "B and D", [b, d])?;
    check_perpendicular("A and B", x, y)?;
    if direction("H", tgc.height)?.0.dot(x.cross(y)).abs() < 1e-9 {
        bail!("H lies in the plane of its ends");
    }
    let frame = DAffine3::from_cols(x, y, tgc.height.into(), tgc.base.into());
    Shape::solid(frame, Cone { ends: [DVec2::new(a, b), DVec2::new(c, d)] })
}

/// The direction that a semi-axis has at both ends, and its two lengths.
fn common_axis(name: &BStr, names: &str, vectors: [DVec3; 2]) -> Result<(DVec3, [f64; 2])> {
    let mut lengths = vectors.map(DVec3::length);
    // BRL-CAD cannot store a true tip, so modellers give it a radius of 0.0001.
    let negligible = SAME_POINT.min(1e-3 * lengths[0].max(lengths[1]));
    lengths = lengths.map(|length| if length < negligible { 0.0 } else { length });
    let axis = direction(names, vectors[usize::from(lengths[0] < 1e-3 * lengths[1])].into())?.0;
    if lengths[0] > 0.0 && lengths[1] > 0.0 {
        let [first, second] = vectors.map(DVec3::normalize);
        if first.cross(second).length() > SLOPPY {
            bail!(
                "{names} must be parallel, and are {:.1} degrees apart",
                first.angle_between(second).to_degrees()
            );
        } else if first.dot(second) < 0.0 {
            log::warn!("{name}: {names} point opposite ways; the second is turned round");
        }
    }
    Ok((axis, lengths))
}

/// Stands on the xy plane, and is 1 high.
struct Cone {
    /// The semi-axes of the lower and the upper end.
    ends: [DVec2; 2],
}

impl Cone {
    fn at(&self, quarters: f64, t: f64) -> Sample {
        let ([low, high], outward) = (self.ends, heading(quarters));
        let radii = low * (1.0 - t) + high * t;
        // A tip has no normal, so it takes that of the side just before it.
        let shape = radii + 1e-9 * (low + high);
        let normal = (shape * outward.perp()).extend(0.0).cross(((high - low) * outward).extend(1.0));
        Sample { position: (radii * outward).extend(t), normal }
    }

    /// The longest semi-axis of either end, in the world.
    fn radius(&self, job: &Job) -> f64 {
        let longest = |radii: DVec2| {
            let (a, b) = (job.linear.x_axis * radii.x, job.linear.y_axis * radii.y);
            let (aa, bb) = (a.length_squared(), b.length_squared());
            (0.5 * (aa + bb + (aa - bb).hypot(2.0 * a.dot(b)))).sqrt()
        };
        longest(self.ends[0]).max(longest(self.ends[1]))
    }

    /// Whether the ends differ in shape, which warps the quadrilaterals of the side.
    fn is_twisted(&self) -> bool {
        let [low, high] = self.ends;
        low.perp_dot(high).abs() > 1e-6 * low.length() * high.length()
    }

    /// The rows that keep the warp of a column within a distance. Halving a cell's height halves its warp.
    fn rows_for_twist(&self, linear: DMat3, sides: f64, distance: f64) -> f64 {
        let warp = |column: f64| {
            let step = heading((column + 1.0) * 4.0 / sides) - heading(column * 4.0 / sides);
            let [low, high] = self.ends.map(|radii| linear * (radii * step).extend(0.0));
            let longest_gap = (high - low).length();
            0.25 * longest_gap.min(low.cross(high).length() / low.length().min(high.length()))
        };
        let columns = (0..24).map(|sample| (f64::from(sample) * sides / 48.0).floor());
        whole(columns.map(warp).fold(0.0, f64::max) / distance)
    }
}

impl Form for Cone {
    fn exact(&self, frame: &DAffine3) -> Option<Vec<exact::Solid>> {
        Some(exact::cone(self.ends, frame))
    }

    fn is_round(&self) -> bool {
        self.ends.iter().all(|radii| (radii.x - radii.y).abs() <= 1e-6 * radii.x)
    }

    fn bounds(&self, frame: &DAffine3) -> Bounds {
        placed_ellipse(self.ends[0].into(), 0.0, frame).union(placed_ellipse(self.ends[1].into(), 1.0, frame))
    }

    fn distance_alone(&self, job: &Job) -> Option<f64> {
        // A polygon of 28 sides lacks 0.84 % of its circle.
        Some(0.0064 * self.radius(job))
    }

    fn guess_triangles(&self, job: &Job) -> Option<f64> {
        let radius = self.radius(job);
        Some(2.0 * job.accuracy(radius).sides(radius))
    }

    fn facet(&self, job: &Job) -> Result<Vec<Mesh>> {
        let radius = self.radius(job);
        let job = &job.for_size(radius);
        let accuracy = job.accuracy(radius);
        let (sides, by_angle, is_twisted) =
            (accuracy.sides(radius), accuracy.angle.is_finite(), self.is_twisted());
        let side = Band {
            patch: Box::new(|quarters, t| self.at(quarters, t)),
            rows: if is_twisted { self.rows_for_twist(job.linear, sides, accuracy.distance) } else { 1.0 },
            is_settled: !(is_twisted && by_angle),
        };
        let columns = if by_angle { Columns::Measured } else { Columns::Given };
        let sweep = Sweep { job, gauge: Gauge::new(job.linear, accuracy), quarters: 4.0, sides, columns };
        Ok(vec![sweep.mesh(&[side], false)?])
    }
}
