//! The functions that blend control points along one direction.

use std::iter::repeat_n;

use cadconv_core::{Result, bail};

const MAX_DEGREE: usize = 20;

/// Catmull and Rom's spline: a row for each of four points, with the constant term first.
const CARDINAL: [f64; 16] = [0., -0.5, 1., -0.5, 1., 0., -2.5, 1.5, 0., 0.5, 2., -1.5, 0., 0., -0.5, 0.5];

/// Piecewise polynomials of one parameter, one for each control point.
///
/// The constructors that take `breaks` make a segment between each two of them.
#[derive(Clone, Debug)]
pub struct Basis {
    degree: usize,
    control_points: usize,
    /// The segments that have some length; at least one.
    spans: Vec<Span>,
    rule: Rule,
}

#[derive(Clone, Debug)]
enum Rule {
    Knots(Vec<f64>),
    /// For each control point of a segment, the coefficients of a polynomial over 0 to 1.
    Matrix(Vec<f64>),
}

/// All or part of one polynomial segment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub from: f64,
    pub to: f64,
    /// The number of the segment.
    pub segment: usize,
    /// The first control point that acts on it.
    first: usize,
}

/// The coefficients of some successive control points in a point.
pub(super) struct Blend {
    first: usize,
    count: usize,
    shares: [f64; MAX_DEGREE + 1],
}

impl Basis {
    /// B-splines, defined from knot `degree` to the same number from the end. They need not be clamped.
    pub fn bspline(degree: usize, knots: Vec<f64>) -> Result<Self> {
        check(degree, &knots, 2 * degree + 2)?;
        let breaks = knots[degree..knots.len() - degree].to_vec();
        Self::new(degree, &breaks, 1, Rule::Knots(knots))
    }

    /// Bézier segments, each of which starts at the last control point of the one before.
    pub fn bezier(degree: usize, breaks: &[f64]) -> Result<Self> {
        check(degree, breaks, 2)?;
        let copies = |index| degree + usize::from(index == 0 || index == breaks.len() - 1);
        Self::bspline(
            degree,
            breaks.iter().enumerate().flat_map(|(index, &knot)| repeat_n(knot, copies(index))).collect(),
        )
    }

    /// Segments whose control points are the coefficients of a polynomial, the constant term first.
    pub fn taylor(degree: usize, breaks: &[f64]) -> Result<Self> {
        check(degree, breaks, 2)?;
        let identity = (0..(degree + 1).pow(2)).map(|index| f64::from(index % (degree + 2) == 0));
        Self::matrix(degree, degree + 1, identity.collect(), breaks)
    }

    /// The cubic spline that runs through all its control points but the first and the last.
    pub fn cardinal(breaks: &[f64]) -> Result<Self> {
        Self::matrix(3, 1, CARDINAL.to_vec(), breaks)
    }

    /// Segments that start `step` control points apart. Each row of the matrix is one point's polynomial.
    pub fn matrix(degree: usize, step: usize, rows: Vec<f64>, breaks: &[f64]) -> Result<Self> {
        check(degree, breaks, 2)?;
        if rows.len() != (degree + 1).pow(2) {
            bail!(
                "a basis matrix of degree {degree} needs {} numbers, not {}",
                (degree + 1).pow(2),
                rows.len()
            );
        }
        if step == 0 || step > u32::MAX as usize {
            bail!("the step cannot be {step}");
        }
        Self::new(degree, breaks, step, Rule::Matrix(rows))
    }

    fn new(degree: usize, breaks: &[f64], step: usize, rule: Rule) -> Result<Self> {
        let with_length = breaks.windows(2).enumerate().filter(|(_, ends)| ends[0] < ends[1]);
        let span = |(segment, (index, ends)): (_, (usize, &[f64]))| Span {
            from: ends[0],
            to: ends[1],
            segment,
            first: index * step,
        };
        let spans: Vec<Span> = with_length.enumerate().map(span).collect();
        if spans.is_empty() {
            bail!("the knots span nothing");
        }
        Ok(Self { degree, control_points: (breaks.len() - 2) * step + degree + 1, spans, rule })
    }

    /// How many control points it blends.
    pub fn control_points(&self) -> usize {
        self.control_points
    }

    /// The least and the greatest parameter.
    pub fn domain(&self) -> [f64; 2] {
        [self.spans[0].from, self.spans[self.spans.len() - 1].to]
    }

    /// How many steps between samples show the shape of one of [`Basis::pieces`].
    pub(super) fn samples(&self) -> usize {
        (2 * self.degree).min(8)
    }

    /// The segment that a parameter lies in, or the nearest.
    pub(super) fn segment_at(&self, parameter: f64) -> usize {
        self.spans.partition_point(|span| span.to <= parameter).min(self.spans.len() - 1)
    }

    /// The parts of the segments that lie in a range, ascending.
    pub(super) fn spans(&self, [a, b]: [f64; 2]) -> impl Iterator<Item = Span> {
        let (low, high) = (a.min(b), a.max(b));
        let from_low = self.spans[self.segment_at(low)..].iter().take_while(move |span| span.from < high);
        from_low
            .map(move |&span| Span { from: span.from.max(low), to: span.to.min(high), ..span })
            .filter(|span| span.from < span.to)
    }

    /// Into how many pieces each segment is cut before it is looked at: `resolution` for each degree at least.
    pub(super) fn pieces(&self, resolution: f64) -> usize {
        self.degree.div_ceil(4).max((resolution * self.degree as f64).ceil() as usize)
    }

    #[inline]
    pub(super) fn blend(&self, segment: usize, parameter: f64) -> Blend {
        let (span, count) = (self.spans[segment], self.degree + 1);
        let mut shares = [0.0; MAX_DEGREE + 1];
        match &self.rule {
            Rule::Matrix(rows) => {
                let local = (parameter - span.from) / (span.to - span.from);
                for (share, row) in shares.iter_mut().zip(rows.chunks(count)) {
                    *share = row.iter().rev().fold(0.0, |sum, coefficient| sum * local + coefficient);
                }
            }
            Rule::Knots(knots) => {
                shares[0] = 1.0;
                for order in 2..=count {
                    raise_degree(knots, span.first + count, parameter, &mut shares[..order]);
                }
            }
        }
        Blend { first: span.first, count, shares }
    }
}

/// One step of Cox and de Boor's recurrence, for the span that ends at the knot numbered `next_knot`.
///
/// All `shares` but the last are the values of the B-splines of one degree. They become those of the next.
#[inline]
pub fn raise_degree(knots: &[f64], next_knot: usize, parameter: f64, shares: &mut [f64]) {
    let (degree, mut carried) = (shares.len() - 1, 0.0);
    for (index, share) in shares[..degree].iter_mut().enumerate() {
        let (low, high) = (knots[next_knot + index - degree], knots[next_knot + index]);
        let rising = *share * ((parameter - low) / (high - low));
        (*share, carried) = (carried + (*share - rising), rising);
    }
    shares[degree] = carried;
}

fn check(degree: usize, knots: &[f64], least: usize) -> Result<()> {
    if !(1..=MAX_DEGREE).contains(&degree) {
        bail!("the degree must be from 1 to {MAX_DEGREE}, not {degree}");
    }
    if knots.len() < least {
        bail!("there are {} knots, and at least {least} are needed", knots.len());
    }
    match knots.windows(2).find(|pair| !(0.0..f64::INFINITY).contains(&(pair[1] - pair[0]))) {
        Some(pair) => bail!("the knots must rise, but {} follows {}", pair[1], pair[0]),
        None => Ok(()),
    }
}

impl Span {
    /// The parameter so many of `steps` equal steps along. Both ends are exact.
    #[inline]
    pub fn at(&self, step: usize, steps: usize) -> f64 {
        if step == steps { self.to } else { self.from + (self.to - self.from) * (step as f64 / steps as f64) }
    }

    pub fn between(self, from: f64, to: f64) -> Self {
        Self { from, to, ..self }
    }

    /// So many equal parts.
    pub fn split(self, parts: usize) -> impl Iterator<Item = Self> {
        (0..parts).map(move |part| self.between(self.at(part, parts), self.at(part + 1, parts)))
    }
}

impl Blend {
    /// The numbers of the control points, and their coefficients.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (usize, f64)> {
        (self.first..).zip(self.shares[..self.count].iter().copied())
    }
}
