//! Plane curves as their definitions give them, and the areas that they enclose.

use std::f64::consts::{FRAC_PI_2, TAU};

use cadconv_core::Mesh;
use cadconv_geometry::freeform::{Basis, Curve};
use cadconv_geometry::{Bounds, BoxTree, weld};
use glam::{DMat2, DVec2, DVec3};

use super::NEARLY;
use crate::shapes::SAME_POINT;

/// The outer loop, and then those of the holes. Each may run either way, and its segments meet to within 0.001 mm.
pub type Area = Vec<Vec<Segment>>;

/// A curve in the plane.
#[derive(Clone, Debug, PartialEq)]
pub enum Segment {
    /// From one point to another.
    Line([DVec2; 2]),
    /// The points `center + axes[0]·cos + axes[1]·sin`.
    Arc {
        /// The middle of the ellipse.
        center: DVec2,
        /// In a [`Solid`](super::Solid) they are perpendicular, with the longer first. A circle's first is along x.
        axes: [DVec2; 2],
        /// In radians. In a [`Solid`](super::Solid) it rises.
        range: [f64; 2],
    },
    /// A rational B-spline, which need not be clamped.
    Spline {
        /// One less than its order.
        degree: usize,
        /// With their repeats.
        knots: Vec<f64>,
        /// The control points, not weighted.
        points: Vec<DVec2>,
        /// One for each of them.
        weights: Vec<f64>,
    },
}

impl Segment {
    /// The conic from the first point to the last whose tangents there meet in the second, which has this weight.
    ///
    /// A sharp hyperbola gets several spans. As one, its speed would vary too much for programs to measure it.
    pub(crate) fn conic(corners: [DVec2; 3], mut weight: f64) -> Self {
        let mut points = corners.to_vec();
        while weight > 1.1 && points.len() < 64 {
            let halves = |span: &[DVec2]| {
                let [left, right] = [span[0], span[2]].map(|end| (end + weight * span[1]) / (1.0 + weight));
                [span[0], left, left.midpoint(right), right]
            };
            points = points.windows(3).step_by(2).flat_map(halves).chain([corners[2]]).collect();
            weight = weight.midpoint(1.0).sqrt();
        }
        let spans = points.len() / 2;
        let knots = (0..points.len() + 3).map(|at| (at.saturating_sub(1) / 2).min(spans) as f64).collect();
        let weights = (0..points.len()).map(|at| if at % 2 == 1 { weight } else { 1.0 }).collect();
        Self::Spline { degree: 2, knots, points, weights }
    }

    /// An arc over a range of quarter turns.
    pub(crate) fn arc(center: DVec2, axes: [DVec2; 2], quarters: [f64; 2]) -> Self {
        Self::Arc { center, axes, range: quarters.map(|end| end * FRAC_PI_2) }
    }

    /// The whole ellipse around the origin that has these semi-axes along x and y.
    pub(crate) fn ellipse(radii: DVec2) -> Self {
        Self::Arc { center: DVec2::ZERO, axes: [DVec2::X * radii.x, DVec2::Y * radii.y], range: [0.0, TAU] }
    }

    /// Its image.
    pub(super) fn mapped(&self, map: DMat2) -> Self {
        match self.clone() {
            Self::Line(ends) => Self::Line(ends.map(|end| map * end)),
            Self::Arc { center, axes, range } => {
                principal_arc(map * center, axes.map(|axis| map * axis), range)
            }
            Self::Spline { degree, knots, points, weights } => Self::Spline {
                degree,
                knots,
                points: points.iter().map(|&point| map * point).collect(),
                weights,
            },
        }
    }

    fn reversed(self) -> Self {
        match self {
            Self::Line([from, to]) => Self::Line([to, from]),
            Self::Arc { center, axes, range: [from, to] } => Self::Arc { center, axes, range: [to, from] },
            Self::Spline { degree, knots, mut points, mut weights } => {
                points.reverse();
                weights.reverse();
                Self::Spline {
                    degree,
                    knots: knots.iter().rev().map(|knot| -knot).collect(),
                    points,
                    weights,
                }
            }
        }
    }

    /// The corners of a polyline that follows it from end to end.
    pub(super) fn polyline(&self) -> Vec<DVec2> {
        let steps = |count: usize, [from, to]: [f64; 2]| {
            (0..=count).map(move |step| from + (to - from) * step as f64 / count as f64)
        };
        match self {
            Self::Line(ends) => ends.to_vec(),
            &Self::Arc { center, axes: [a, b], range } => {
                steps(64, range).map(|angle| center + a * angle.cos() + b * angle.sin()).collect()
            }
            Self::Spline { degree, knots, points, weights } => {
                let control: Vec<_> = points.iter().map(|point| point.extend(0.0).to_array()).collect();
                let curve = Basis::bspline(*degree, knots.clone())
                    .and_then(|basis| Curve::new(basis, &control, Some(weights), Vec::new()))
                    .expect("it was checked when its primitive was decoded");
                steps(8 * points.len(), curve.domain())
                    .map(|at| DVec3::from(curve.at(at)).truncate())
                    .collect()
            }
        }
    }

    pub(super) fn ends(&self) -> [DVec2; 2] {
        let corners = self.polyline();
        [corners[0], corners[corners.len() - 1]]
    }
}

/// The same arc, by the axes of its ellipse and a range that rises from within the first turn.
fn principal_arc(center: DVec2, [a, b]: [DVec2; 2], [from, to]: [f64; 2]) -> Segment {
    let (b, from, to) = if from < to { (b, from, to) } else { (-b, -from, -to) };
    let shift = 0.5 * (2.0 * a.dot(b)).atan2(a.length_squared() - b.length_squared());
    let (major, minor) = (a * shift.cos() + b * shift.sin(), b * shift.cos() - a * shift.sin());
    let (axes, shift) = if major.length() - minor.length() > NEARLY * major.length() {
        ([major, minor], shift)
    } else {
        let (radius, sense) = (major.length().midpoint(minor.length()), a.perp_dot(b).signum());
        ([DVec2::X * radius, DVec2::Y * radius * sense], -sense * a.to_angle())
    };
    let start = from - shift - TAU * ((from - shift) / TAU + 1e-9).floor();
    Segment::Arc { center, axes, range: [start, start + (to - from)] }
}

/// The areas that some segments enclose by the even-odd rule, provided that their loops do not cross.
pub(super) fn areas(segments: Vec<Segment>) -> Vec<Area> {
    let loops = loops(segments);
    let polygons: Vec<Vec<DVec2>> =
        loops.iter().map(|segments| segments.iter().flat_map(Segment::polyline).collect()).collect();
    let bounds = |points: &[DVec2]| Bounds::of(points.iter().map(|point| point.extend(0.0).to_array()));
    let tree = BoxTree::new(polygons.iter().map(|polygon| bounds(polygon)));
    let around = |(own, polygon): (usize, &Vec<DVec2>)| {
        let (probe, mut found) = (polygon[0].midpoint(polygon[1]), Vec::new());
        tree.overlapping(bounds(&[probe]), |other| {
            found.extend((other != own && encloses(&polygons[other], probe)).then_some(other));
        });
        found
    };
    let around: Vec<Vec<usize>> = polygons.iter().enumerate().map(around).collect();
    let mut areas: Vec<Area> = vec![Vec::new(); loops.len()];
    for (own, segments) in loops.into_iter().enumerate() {
        match around[own].iter().max_by_key(|&&other| around[other].len()) {
            Some(&nearest) if around[own].len() % 2 == 1 => areas[nearest].push(segments),
            _ => areas[own].insert(0, segments),
        }
    }
    areas.retain(|area| !area.is_empty());
    areas
}

fn encloses(polygon: &[DVec2], point: DVec2) -> bool {
    let crosses = |&(&from, &to): &(&DVec2, &DVec2)| {
        let (a, b) = (from - point, to - point);
        (a.y > 0.0) != (b.y > 0.0) && (a.perp_dot(b) > 0.0) == (b.y > 0.0)
    };
    polygon.iter().zip(polygon.iter().cycle().skip(1)).filter(crosses).count() % 2 == 1
}

/// Joins segments end to end. A loop is cut off as soon as the path returns to a point that it has passed.
fn loops(segments: Vec<Segment>) -> Vec<Vec<Segment>> {
    let mut joints = Mesh::default();
    joints.positions =
        segments.iter().flat_map(Segment::ends).map(|end| end.extend(0.0).to_array()).collect();
    joints.points = (0..joints.positions.len() as u32).collect();
    let size = Bounds::of(segments.iter().flat_map(Segment::polyline).map(|at| at.extend(0.0).to_array()));
    weld(&mut joints, SAME_POINT.min(1e-4 * size.diagonal()));
    // End 2n is the start of segment n, and end 2n + 1 its other.
    let joint = |end: usize| joints.points[end] as usize;
    let mut ends_at = vec![Vec::new(); joints.positions.len()];
    (0..joints.points.len()).rev().for_each(|end| ends_at[joint(end)].push(end));
    let is_speck = |number: usize, segment: &Segment| {
        matches!(segment, Segment::Line(_)) && joint(2 * number) == joint(2 * number + 1)
    };
    let mut unused: Vec<Option<Segment>> = (segments.into_iter().enumerate())
        .map(|(number, segment)| (!is_speck(number, &segment)).then_some(segment))
        .collect();

    let (mut loops, mut left_at) = (Vec::new(), vec![None; ends_at.len()]);
    for mut at in 0..ends_at.len() {
        let mut path: Vec<(usize, Segment)> = Vec::new();
        while let Some(end) = ends_at[at].pop() {
            let Some(segment) = unused[end / 2].take() else { continue };
            left_at[at] = Some(path.len());
            path.push((at, if end % 2 == 0 { segment } else { segment.reversed() }));
            at = joint(end ^ 1);
            if let Some(start) = left_at[at] {
                path[start..].iter().for_each(|(passed, _)| left_at[*passed] = None);
                loops.push(path.drain(start..).map(|(_, segment)| segment).collect());
            }
        }
        path.iter().for_each(|(passed, _)| left_at[*passed] = None);
    }
    loops
}

#[cfg(test)]
mod tests {
    use glam::dvec2;

    use super::*;

    fn square(low: f64, high: f64) -> Vec<Segment> {
        let [a, b, c, d] = [dvec2(low, low), dvec2(high, low), dvec2(high, high), dvec2(low, high)];
        [[c, d], [a, b], [a, d], [b, c]].map(Segment::Line).into()
    }

    #[test]
    fn loops_within_loops_are_holes_and_islands_by_turns() {
        let found =
            areas([square(2.0, 8.0), square(4.0, 6.0), square(0.0, 10.0), square(10.0, 13.0)].concat());
        let side = |segments: &Vec<Segment>| segments[0].ends()[0].distance(segments[0].ends()[1]);
        let mut sides: Vec<Vec<f64>> = found.iter().map(|area| area.iter().map(side).collect()).collect();
        sides.sort_by(|a, b| a[0].total_cmp(&b[0]));
        assert_eq!(sides, [vec![2.0], vec![3.0], vec![10.0, 6.0]]);
        for segments in found.concat() {
            assert!((0..4).all(|at| segments[at].ends()[1] == segments[(at + 1) % 4].ends()[0]));
        }
    }

    #[test]
    fn a_sheared_arc_keeps_its_points_and_gets_perpendicular_axes() {
        let shear = DMat2::from_cols(dvec2(2.0, 0.0), dvec2(1.0, -1.0));
        let arc = Segment::Arc { center: dvec2(1.0, 2.0), axes: DVec2::AXES, range: [1.0, -2.0] };
        let image = arc.mapped(shear);
        assert!(
            arc.polyline().iter().zip(image.polyline()).all(|(&own, at)| at.distance(shear * own) < 1e-12)
        );
        let Segment::Arc { axes: [major, minor], range, .. } = image else { panic!("it is no arc") };
        assert!(major.dot(minor).abs() < 1e-12 && major.length() > minor.length() && range[0] < range[1]);
    }
}
