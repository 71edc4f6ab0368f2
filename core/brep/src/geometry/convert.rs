//! Any curve or surface as a NURBS of the same shape and domain.

use std::f64::consts::FRAC_PI_2;

use cadconv_geometry::freeform::raise_degree;
use glam::{DVec3, DVec4};

use super::nurbs::combine;
use super::{Arc, Curve, Interval, Knots, NurbsCurve, NurbsSurface, PolyCurve, Revolution, Surface};
use super::{along, rescale};

impl Curve {
    /// The same shape over the same domain. Only within an arc does a parameter come to mean another point.
    pub fn to_nurbs(&self) -> NurbsCurve {
        match self {
            Self::Nurbs(nurbs) => nurbs.clone(),
            Self::Arc(arc) => quadratic_arcs(arc),
            Self::Poly(poly) => joined(poly),
        }
    }
}

impl Surface {
    /// The same shape over the same domain, facing the same way.
    ///
    /// Round a revolution and along an arc a parameter comes to mean another point, so trims that do not follow
    /// the domain's border no longer fit. They must then be found again from the edges.
    pub fn to_nurbs(&self) -> NurbsSurface {
        let straight = |domain: Interval| Knots::bezier(1, &domain);
        match self {
            Self::Nurbs(nurbs) => nurbs.clone(),
            Self::Plane(plane) => {
                let [u, v] = plane.domain;
                let corners = u.map(|u| v.map(|v| self.point([u, v].into()).extend(1.0)));
                NurbsSurface { knots: plane.domain.map(straight), points: corners.concat() }
            }
            &Self::Revolution(Revolution { origin, axis, angles, domain, ref profile }) => {
                let circle = Arc { center: DVec3::ZERO, axes: [DVec3::X, DVec3::Y], angles, domain };
                tensor([quadratic_arcs(&circle), profile.to_nurbs()], |heading, point| {
                    let radial = (point - origin).reject_from_normalized(axis);
                    point - radial + radial * heading.x + axis.cross(radial) * heading.y
                })
            }
            Self::Sum(sum) => {
                tensor(sum.curves.each_ref().map(Curve::to_nurbs), |first, second| sum.base + first + second)
            }
            Self::Extrusion(extrusion) => {
                let profile = extrusion.profile.to_nurbs();
                let [start, end] = extrusion.ends.map(|end| profile.clone().transformed(&end).points);
                let points = start.into_iter().zip(end).flat_map(<[DVec4; 2]>::from).collect();
                NurbsSurface { knots: [profile.knots, straight(extrusion.domain)], points }
            }
            Self::Transposed(surface) => surface.to_nurbs().transposed(),
        }
    }
}

/// The surface whose points are made of those of two curves, by a function that is affine in each.
fn tensor([u, v]: [NurbsCurve; 2], make: impl Fn(DVec3, DVec3) -> DVec3) -> NurbsSurface {
    let pair = |a: DVec4, b: DVec4| make(a.truncate() / a.w, b.truncate() / b.w).extend(1.0) * (a.w * b.w);
    let points = u.points.iter().flat_map(|&a| v.points.iter().map(move |&b| (a, b)));
    NurbsSurface { points: points.map(|(a, b)| pair(a, b)).collect(), knots: [u.knots, v.knots] }
}

/// Up to four segments, each with a middle control point where the tangents at its ends meet.
fn quadratic_arcs(&Arc { center, axes: [x, y], angles, domain }: &Arc) -> NurbsCurve {
    let sweep = angles[1] - angles[0];
    let count = ((sweep.abs() / FRAC_PI_2 - 1e-9).ceil() as usize).clamp(1, 4);
    let point = |index: usize| {
        let (sin, cos) = along(angles, index as f64 / (2 * count) as f64).sin_cos();
        let weight = if index.is_multiple_of(2) { 1.0 } else { (sweep / (2 * count) as f64).cos() };
        (center * weight + x * cos + y * sin).extend(weight)
    };
    let breaks: Vec<f64> = (0..=count).map(|index| along(domain, index as f64 / count as f64)).collect();
    NurbsCurve { knots: Knots::bezier(2, &breaks), points: (0..=2 * count).map(point).collect() }
}

/// All polynomial pieces of all segments, raised to one degree.
fn joined(poly: &PolyCurve) -> NurbsCurve {
    let segments: Vec<_> = poly.segments().map(|(span, segment)| (span, segment.to_nurbs())).collect();
    let degree = segments.iter().map(|(_, nurbs)| nurbs.knots.degree()).fold(1, usize::max);
    let (mut breaks, mut points) = (vec![segments[0].0[0]], Vec::<DVec4>::new());
    for (span, nurbs) in &segments {
        let domain @ [mut from, end] = nurbs.knots.domain();
        for to in nurbs.knots.breaks(domain).into_iter().chain([end]) {
            let mut piece = bezier_points(nurbs, [from, to]);
            while piece.len() <= degree {
                piece = elevated(&piece);
            }
            // Weights matter only in proportion, so those of a piece can be made to start where the last ended.
            let scale = points.pop().map_or(1.0, |last| last.w / piece[0].w);
            points.extend(piece.into_iter().map(|point| point * scale));
            breaks.push(rescale(to, domain, *span).0);
            from = to;
        }
    }
    NurbsCurve { knots: Knots::bezier(degree, &breaks), points }
}

/// The Bézier points of a span between two knots are its blossom's values at their ends.
fn bezier_points(nurbs: &NurbsCurve, [from, to]: Interval) -> Vec<DVec4> {
    let (first, degree) = (nurbs.knots.first_at(from), nurbs.knots.degree());
    let blossom = |at_end: usize| {
        let mut shares = vec![1.0; degree + 1];
        for level in 1..=degree {
            let parameter = if level <= at_end { to } else { from };
            raise_degree(nurbs.knots.values(), first + degree + 1, parameter, &mut shares[..=level]);
        }
        combine(&nurbs.points[first..], &shares)
    };
    (0..=degree).map(blossom).collect()
}

/// The same Bézier curve with one more control point.
fn elevated(points: &[DVec4]) -> Vec<DVec4> {
    let count = points.len();
    let inner = (1..count).map(|index| points[index].lerp(points[index - 1], index as f64 / count as f64));
    [points[0]].into_iter().chain(inner).chain([points[count - 1]]).collect()
}
