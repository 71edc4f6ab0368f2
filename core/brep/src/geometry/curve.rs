//! Curves in space. One in a surface's parameters has u and v for its x and y.

use cadconv_core::{Result, bail};
use glam::DVec3;

use super::{Interval, NurbsCurve, rescale, span_at};

/// A curve over an interval of one parameter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Curve {
    /// A spline. Lines and polylines are splines of degree 1.
    Nurbs(NurbsCurve),
    /// All or part of a circle.
    Arc(Arc),
    /// Other curves, end to end.
    Poly(PolyCurve),
}

/// The points `center + axes[0] cos a + axes[1] sin a`, where the angle `a` is linear in the parameter.
#[derive(Clone, Debug, PartialEq)]
pub struct Arc {
    /// The centre of its circle.
    pub center: DVec3,
    /// Perpendicular, and as long as the radius.
    pub axes: [DVec3; 2],
    /// The angles of its ends, in radians.
    pub angles: Interval,
    /// The parameters of its ends.
    pub domain: Interval,
}

/// Curves end to end. The span between each two breaks maps linearly onto the domain of one of them.
#[derive(Clone, Debug, PartialEq)]
pub struct PolyCurve {
    breaks: Vec<f64>,
    segments: Vec<Curve>,
}

impl PolyCurve {
    /// From one more rising break than there are segments.
    pub fn new(breaks: Vec<f64>, segments: Vec<Curve>) -> Result<Self> {
        if segments.is_empty() || breaks.len() != segments.len() + 1 {
            bail!("a polycurve has {} segments and {} breaks", segments.len(), breaks.len());
        }
        if !breaks.is_sorted_by(|a, b| a < b) {
            bail!("the breaks of a polycurve do not rise");
        }
        Ok(Self { breaks, segments })
    }

    /// Each segment, with the span of parameters that it has here.
    pub fn segments(&self) -> impl Iterator<Item = (Interval, &Curve)> {
        (0..self.segments.len()).map(|index| self.segment(index))
    }

    fn segment(&self, index: usize) -> (Interval, &Curve) {
        ([self.breaks[index], self.breaks[index + 1]], &self.segments[index])
    }
}

impl Curve {
    /// The parameters of its start and its end.
    pub fn domain(&self) -> Interval {
        match self {
            Self::Nurbs(nurbs) => nurbs.knots.domain(),
            Self::Arc(arc) => arc.domain,
            Self::Poly(poly) => [poly.breaks[0], poly.breaks[poly.segments.len()]],
        }
    }

    /// The point at a parameter.
    pub fn point(&self, parameter: f64) -> DVec3 {
        self.evaluate(parameter)[0]
    }

    /// The point at a parameter, and its derivative.
    pub fn evaluate(&self, parameter: f64) -> [DVec3; 2] {
        match self {
            Self::Nurbs(nurbs) => nurbs.evaluate(parameter),
            &Self::Arc(Arc { center, axes: [x, y], angles, domain }) => {
                let (angle, speed) = rescale(parameter, domain, angles);
                let (sin, cos) = angle.sin_cos();
                [center + x * cos + y * sin, (y * cos - x * sin) * speed]
            }
            Self::Poly(poly) => {
                let (span, segment) = poly.segment(span_at(&poly.breaks, parameter));
                let (own, speed) = rescale(parameter, span, segment.domain());
                let [point, tangent] = segment.evaluate(own);
                [point, tangent * speed]
            }
        }
    }

    /// The rising parameters within a rising range at which one formula gives way to another.
    pub fn breaks(&self, range: Interval) -> Vec<f64> {
        match self {
            Self::Nurbs(nurbs) => nurbs.knots.breaks(range),
            Self::Arc(_) => Vec::new(),
            Self::Poly(poly) => {
                let mut breaks = Vec::new();
                for index in span_at(&poly.breaks, range[0])..=span_at(&poly.breaks, range[1]) {
                    let (span, segment) = poly.segment(index);
                    let own = segment.breaks(range.map(|end| rescale(end, span, segment.domain()).0));
                    breaks.extend((index > 0).then_some(span[0]));
                    breaks.extend(own.into_iter().map(|own| rescale(own, segment.domain(), span).0));
                }
                breaks.retain(|&found| range[0] < found && found < range[1]);
                breaks
            }
        }
    }
}
