//! Rational B-spline curves and surfaces.
//!
//! A control point is homogeneous: x, y and z times the weight, and then the weight.

use cadconv_core::{Result, bail};
use cadconv_geometry::freeform::raise_degree;
use glam::{DAffine3, DVec2, DVec3, DVec4};

use super::{Interval, span_at, within};

/// The work for one point grows as the square of the degree. Rhino itself stops at 11.
const MAX_DEGREE: usize = 100;
/// Up to this order, blending needs no allocation.
const USUAL_ORDER: usize = 8;

/// The B-splines of one direction.
#[derive(Clone, Debug, PartialEq)]
pub struct Knots {
    degree: usize,
    values: Vec<f64>,
}

impl Knots {
    /// From as many rising knots as there are control points, and the degree and one more. They need not be clamped.
    pub fn new(degree: usize, values: Vec<f64>) -> Result<Self> {
        if !(1..=MAX_DEGREE).contains(&degree) {
            bail!("the degree must be from 1 to {MAX_DEGREE}, not {degree}");
        }
        if values.len() < 2 * degree + 2 {
            bail!("a spline of degree {degree} has too few knots");
        }
        if !values.is_sorted() || values[degree] == values[values.len() - degree - 1] {
            bail!("the knots of a spline do not rise");
        }
        Ok(Self { degree, values })
    }

    /// For Bézier segments between rising breaks, each of which starts at the last control point of the one before.
    pub(super) fn bezier(degree: usize, breaks: &[f64]) -> Self {
        let mut values = vec![breaks[0]];
        values.extend(breaks.iter().flat_map(|&knot| std::iter::repeat_n(knot, degree)));
        values.extend(breaks.last());
        Self { degree, values }
    }

    /// The degree.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// All knots, each as often as its multiplicity.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// How many control points they blend.
    pub fn control_points(&self) -> usize {
        self.values.len() - self.degree - 1
    }

    /// The least and the greatest parameter.
    pub fn domain(&self) -> Interval {
        [self.values[self.degree], self.values[self.control_points()]]
    }

    /// The distinct knots strictly within a rising range and the domain.
    pub(super) fn breaks(&self, range: Interval) -> Vec<f64> {
        let mut breaks = within(within(&self.values, self.domain()), range).to_vec();
        breaks.dedup();
        breaks
    }

    /// The first control point that acts at a parameter. Beyond the domain, the nearest polynomial goes on.
    pub(super) fn first_at(&self, parameter: f64) -> usize {
        let ([start, end], knots) = (self.domain(), &self.values[self.degree..=self.control_points()]);
        if parameter >= end {
            knots.partition_point(|&knot| knot < end) - 1
        } else {
            span_at(knots, parameter.max(start))
        }
    }

    /// Lends `consume` the first control point that acts at a parameter, the shares of it and those after it,
    /// and the shares' derivatives.
    #[inline]
    fn blend<T>(&self, parameter: f64, consume: impl FnOnce(usize, &[f64], &[f64]) -> T) -> T {
        let (first, order) = (self.first_at(parameter), self.degree + 1);
        let (mut stack, mut heap) = ([0.0; 2 * USUAL_ORDER], Vec::new());
        let room = if order <= USUAL_ORDER {
            &mut stack[..2 * order]
        } else {
            heap.resize(2 * order, 0.0);
            &mut heap[..]
        };
        let ((shares, slopes), next_knot) = (room.split_at_mut(order), first + order);
        shares[0] = 1.0;
        for count in 2..order {
            raise_degree(&self.values, next_knot, parameter, &mut shares[..count]);
        }
        for index in 0..self.degree {
            let support = self.values[next_knot + index] - self.values[first + 1 + index];
            let slope = self.degree as f64 * shares[index] / support;
            slopes[index] -= slope;
            slopes[index + 1] = slope;
        }
        raise_degree(&self.values, next_knot, parameter, shares);
        consume(first, shares, slopes)
    }
}

/// A NURBS curve.
#[derive(Clone, Debug, PartialEq)]
pub struct NurbsCurve {
    pub(super) knots: Knots,
    pub(super) points: Vec<DVec4>,
}

impl NurbsCurve {
    /// From its homogeneous control points.
    pub fn new(knots: Knots, points: Vec<DVec4>) -> Result<Self> {
        check_points(&points, knots.control_points())?;
        Ok(Self { knots, points })
    }

    /// The straight lines between some points, each of which is at one of the rising parameters.
    pub fn polyline(points: &[DVec3], parameters: &[f64]) -> Result<Self> {
        let knots = parameters.first().into_iter().chain(parameters).chain(parameters.last());
        let points = points.iter().map(|point| point.extend(1.0));
        Self::new(Knots::new(1, knots.copied().collect())?, points.collect())
    }

    /// Its knots.
    pub fn knots(&self) -> &Knots {
        &self.knots
    }

    /// Its homogeneous control points: x, y and z times the weight, and then the weight.
    pub fn points(&self) -> &[DVec4] {
        &self.points
    }

    /// Its image under a matrix.
    pub fn transformed(mut self, matrix: &DAffine3) -> Self {
        for point in &mut self.points {
            *point = (matrix.matrix3 * point.truncate() + matrix.translation * point.w).extend(point.w);
        }
        self
    }

    pub(super) fn evaluate(&self, parameter: f64) -> [DVec3; 2] {
        self.knots.blend(parameter, |first, shares, slopes| {
            project([shares, slopes].map(|factors| combine(&self.points[first..], factors)))
        })
    }
}

/// A NURBS surface.
#[derive(Clone, Debug, PartialEq)]
pub struct NurbsSurface {
    pub(super) knots: [Knots; 2],
    pub(super) points: Vec<DVec4>,
}

impl NurbsSurface {
    /// From its knots in u and in v, and its homogeneous control points, of which those along v are adjacent.
    pub fn new(knots: [Knots; 2], points: Vec<DVec4>) -> Result<Self> {
        check_points(&points, knots[0].control_points().saturating_mul(knots[1].control_points()))?;
        Ok(Self { knots, points })
    }

    /// Its knots in u and in v.
    pub fn knots(&self) -> &[Knots; 2] {
        &self.knots
    }

    /// Its homogeneous control points, of which those along v are adjacent.
    pub fn points(&self) -> &[DVec4] {
        &self.points
    }

    /// The same shape with u and v swapped.
    pub(crate) fn transposed(&self) -> Self {
        let ([u, v], columns) = (self.knots.clone(), self.knots[1].control_points());
        let points = (0..columns).flat_map(|column| self.points[column..].iter().step_by(columns));
        Self { knots: [v, u], points: points.copied().collect() }
    }

    /// The curve along u at some v.
    pub(crate) fn along_u(&self, v: f64) -> NurbsCurve {
        let rows = self.points.chunks(self.knots[1].control_points());
        let points = self.knots[1]
            .blend(v, |first, shares, _| rows.map(|row| combine(&row[first..], shares)).collect());
        NurbsCurve { knots: self.knots[0].clone(), points }
    }

    pub(super) fn evaluate(&self, at: DVec2) -> [DVec3; 3] {
        let columns = self.knots[1].control_points();
        self.knots[0].blend(at.x, |first_row, row_shares, row_slopes| {
            self.knots[1].blend(at.y, |first_column, shares, slopes| {
                let [mut point, mut by_u, mut by_v] = [DVec4::ZERO; 3];
                for (row, (&share, &slope)) in (first_row..).zip(row_shares.iter().zip(row_slopes)) {
                    let points = &self.points[row * columns + first_column..];
                    let on_row = combine(points, shares);
                    point += on_row * share;
                    by_u += on_row * slope;
                    by_v += combine(points, slopes) * share;
                }
                project([point, by_u, by_v])
            })
        })
    }
}

fn check_points(points: &[DVec4], needed: usize) -> Result<()> {
    if points.len() != needed {
        bail!("a spline has {} control points, and its knots need {needed}", points.len());
    }
    match points.iter().find(|point| point.w <= 0.0) {
        Some(point) => bail!("a control point has a weight of {}", point.w),
        None => Ok(()),
    }
}

/// The sum of the first points, each times its factor.
#[inline]
pub(super) fn combine(points: &[DVec4], factors: &[f64]) -> DVec4 {
    points.iter().zip(factors).fold(DVec4::ZERO, |sum, (&point, &factor)| sum + point * factor)
}

/// A point and its derivatives, from those of its homogeneous form.
#[inline]
fn project<const N: usize>(homogeneous: [DVec4; N]) -> [DVec3; N] {
    let weight = homogeneous[0].w;
    let point = homogeneous[0].truncate() / weight;
    let mut projected = homogeneous.map(|slope| (slope.truncate() - point * slope.w) / weight);
    projected[0] = point;
    projected
}
