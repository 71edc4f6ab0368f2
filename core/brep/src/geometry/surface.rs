//! Surfaces over a rectangle of the parameters u and v.

use glam::{DAffine3, DVec2, DVec3};

use super::{Curve, Interval, NurbsSurface, rescale};

/// A surface. It faces along ∂u × ∂v.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Surface {
    /// A spline.
    Nurbs(NurbsSurface),
    /// A plane.
    Plane(Plane),
    /// A curve turned about an axis.
    Revolution(Revolution),
    /// One curve moved along another.
    Sum(Sum),
    /// A flat curve moved along a line.
    Extrusion(Box<Extrusion>),
    /// Another surface with u and v swapped, which faces the other way.
    Transposed(Box<Surface>),
}

/// The points `origin + axes[0] u + axes[1] v`.
#[derive(Clone, Debug, PartialEq)]
pub struct Plane {
    /// Where both parameters are 0.
    pub origin: DVec3,
    /// Of any length and angle.
    pub axes: [DVec3; 2],
    /// In u and in v.
    pub domain: [Interval; 2],
}

/// The profile's point at v, turned counter-clockwise about an axis by an angle that is linear in u.
#[derive(Clone, Debug, PartialEq)]
pub struct Revolution {
    /// A point of the axis.
    pub origin: DVec3,
    /// The unit vector along it.
    pub axis: DVec3,
    /// The first and the last angle, in radians.
    pub angles: Interval,
    /// The values of u at those.
    pub domain: Interval,
    /// The curve at an angle of 0.
    pub profile: Curve,
}

/// The points `base + curves[0](u) + curves[1](v)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Sum {
    /// What is added to all.
    pub base: DVec3,
    /// In u and in v.
    pub curves: [Curve; 2],
}

/// The straight lines between two images of a profile, on which u lies.
#[derive(Clone, Debug, PartialEq)]
pub struct Extrusion {
    /// In the plane of x and y.
    pub profile: Curve,
    /// What places it at either end. That of a mitred end shears it.
    pub ends: [DAffine3; 2],
    /// The values of v at the ends.
    pub domain: Interval,
}

impl Surface {
    /// The range of u, and that of v.
    pub fn domain(&self) -> [Interval; 2] {
        match self {
            Self::Nurbs(nurbs) => nurbs.knots.each_ref().map(|knots| knots.domain()),
            Self::Plane(plane) => plane.domain,
            Self::Revolution(revolution) => [revolution.domain, revolution.profile.domain()],
            Self::Sum(sum) => sum.curves.each_ref().map(Curve::domain),
            Self::Extrusion(extrusion) => [extrusion.profile.domain(), extrusion.domain],
            Self::Transposed(surface) => {
                let [u, v] = surface.domain();
                [v, u]
            }
        }
    }

    /// The point at some parameters.
    pub fn point(&self, at: DVec2) -> DVec3 {
        self.evaluate(at)[0]
    }

    /// The point at some parameters, and its derivatives by u and by v.
    pub fn evaluate(&self, at: DVec2) -> [DVec3; 3] {
        match self {
            Self::Nurbs(nurbs) => nurbs.evaluate(at),
            &Self::Plane(Plane { origin, axes: [x, y], .. }) => [origin + x * at.x + y * at.y, x, y],
            &Self::Revolution(Revolution { origin, axis, angles, domain, ref profile }) => {
                let (angle, speed) = rescale(at.x, domain, angles);
                let ((sin, cos), [point, tangent]) = (angle.sin_cos(), profile.evaluate(at.y));
                let turn = |vector: DVec3| {
                    let axial = axis * axis.dot(vector);
                    axial + (vector - axial) * cos + axis.cross(vector) * sin
                };
                let arm = turn(point - origin);
                [origin + arm, axis.cross(arm) * speed, turn(tangent)]
            }
            Self::Sum(Sum { base, curves }) => {
                let ([first, by_u], [second, by_v]) = (curves[0].evaluate(at.x), curves[1].evaluate(at.y));
                [base + first + second, by_u, by_v]
            }
            Self::Extrusion(extrusion) => {
                let [point, tangent] = extrusion.profile.evaluate(at.x);
                let (share, speed) = rescale(at.y, extrusion.domain, [0.0, 1.0]);
                let [start, end] = extrusion.ends.map(|end| end.transform_point3(point));
                let [at_start, at_end] = extrusion.ends.map(|end| end.matrix3 * tangent);
                [start.lerp(end, share), at_start.lerp(at_end, share), (end - start) * speed]
            }
            Self::Transposed(surface) => {
                let [point, by_v, by_u] = surface.evaluate(DVec2::new(at.y, at.x));
                [point, by_u, by_v]
            }
        }
    }

    /// The rising values of u (axis 0) or v within a rising range at which one formula gives way to another.
    pub fn breaks(&self, axis: usize, range: Interval) -> Vec<f64> {
        match (self, axis) {
            (Self::Nurbs(nurbs), _) => nurbs.knots[axis].breaks(range),
            (Self::Revolution(revolution), 1) => revolution.profile.breaks(range),
            (Self::Sum(sum), _) => sum.curves[axis].breaks(range),
            (Self::Extrusion(extrusion), 0) => extrusion.profile.breaks(range),
            (Self::Transposed(surface), _) => surface.breaks(1 - axis, range),
            _ => Vec::new(),
        }
    }
}
