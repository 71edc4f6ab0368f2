//! How closely lines and facets must follow a shape, and how far a stretch of it is from that.

use cadconv_core::{Limit, Limits, Result, bail};
use glam::DVec3;

use super::basis::Span;

/// Lengths below this fraction of a shape's size are noise.
pub(super) const NOISE: f64 = 1e-6;

/// What is smaller than this fraction of its own coordinates has a shape made of rounding errors.
pub(super) const MIN_SIZE: f64 = 1e-8;
/// How often a stretch is split again. Only a cusp needs more than two or three rounds.
pub(super) const MAX_ROUNDS: usize = 12;

/// Limits on the lines or facets of one curve or surface. 0 turns one off; every limit that is set applies.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Fineness {
    /// The greatest distance from the true shape.
    pub absolute: f64,
    /// The same, as a fraction of the diagonal of the shape's box. It is 0.1 if it and the two beside it are off.
    pub relative: f64,
    /// The greatest angle, in radians, by which the shape may turn within a line or a cell of the grid.
    pub turn: f64,
    /// The greatest length of a line or of the side of a cell.
    pub length: f64,
    /// In each direction, the fewest steps that a segment has for each of its degrees.
    pub resolution: [f64; 2],
    /// What refuses too fine a result.
    pub limits: Limits,
}

/// A [`Fineness`] for a shape of known size, with infinity for what is off.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub sag: f64,
    pub turn: f64,
    pub length: f64,
    pub noise: f64,
    pub limits: Limits,
}

/// How a stretch of a curve departs from its chord.
#[derive(Clone, Copy, Default)]
pub(super) struct Bend {
    pub sag: f64,
    pub turn: f64,
    pub length: f64,
}

impl Fineness {
    pub(super) fn check(&self, count: usize) -> Result<()> {
        check(&self.limits, count)
    }

    pub(super) fn for_size(&self, size: f64) -> Result<Allowance> {
        if !size.is_finite() {
            bail!("some of its points are not finite");
        }
        let or_off = |limit: f64| if limit > 0.0 { limit } else { f64::INFINITY };
        let relative = if self.absolute + self.relative + self.turn > 0.0 { self.relative } else { 0.1 };
        let sag = or_off(self.absolute).min(or_off(relative * size));
        let (turn, length) = (or_off(self.turn), or_off(self.length));
        Ok(Allowance {
            sag,
            turn,
            length,
            noise: (NOISE * size).min(sag.min(length) / 8.0),
            limits: self.limits,
        })
    }
}

impl Allowance {
    /// Into how many parts a stretch must go. Sag falls with the square of that number.
    pub fn parts(&self, bend: Bend) -> usize {
        parts((bend.sag / self.sag).sqrt().max(bend.turn / self.turn).max(bend.length / self.length))
    }

    /// Splits spans until `parts` asks no more of any. Each round is counted first, so too many are refused at once.
    pub fn refine(&self, spans: Vec<Span>, parts: impl Fn(Span) -> usize) -> Result<Vec<Span>> {
        let mut spans: Vec<(Span, usize)> = spans.into_iter().map(|span| (span, parts(span))).collect();
        for _ in 0..MAX_ROUNDS {
            let count = spans.iter().fold(0, |count, (_, parts)| parts.saturating_add(count));
            if count == spans.len() {
                break;
            }
            self.check(count)?;
            let look_again =
                |(span, count): (Span, usize)| span.split(count).map(move |part| (part, count > 1));
            spans = spans
                .into_iter()
                .flat_map(look_again)
                .map(|(part, is_new)| (part, if is_new { parts(part) } else { 1 }))
                .collect();
        }
        Ok(spans.into_iter().map(|(span, _)| span).collect())
    }

    pub fn check(&self, count: usize) -> Result<()> {
        check(&self.limits, count)
    }
}

/// Refuses too many triangles or lines for one shape.
fn check(limits: &Limits, count: usize) -> Result<()> {
    limits.check(Limit::Triangles, count as u64).and(limits.check(Limit::FacetTriangles, count as u64))
}

/// The whole number of parts that a ratio asks for. One that is whole but for rounding asks for no more.
pub(super) fn parts(ratio: f64) -> usize {
    ((ratio * (1.0 - 1e-9)).ceil() as usize).clamp(1, 1 << 40)
}

impl Bend {
    /// Measures a stretch by three or more samples at equal steps. Its turn is 0 if any is allowed.
    pub fn of(samples: &[DVec3], allowance: &Allowance) -> Self {
        let (start, end) = (samples[0], samples[samples.len() - 1]);
        let sag = samples.iter().map(|&sample| nearest_on_segment(sample, start, end).1).fold(0.0, f64::max);
        let has_direction = |step: &DVec3| allowance.turn.is_finite() && step.length() > allowance.noise;
        let steps = || samples.windows(2).map(|step| step[1] - step[0]).filter(has_direction);
        let turns: f64 = steps().zip(steps().skip(1)).map(|(before, after)| angle(before, after)).sum();
        // The chords of the steps miss half a step's turn at either end.
        let turn = turns * (samples.len() - 1) as f64 / (samples.len() - 2) as f64;
        Self { sag, turn, length: start.distance(end) }
    }

    pub fn max(self, other: Self) -> Self {
        Self {
            sag: self.sag.max(other.sag),
            turn: self.turn.max(other.turn),
            length: self.length.max(other.length),
        }
    }
}

pub(super) fn angle(a: DVec3, b: DVec3) -> f64 {
    a.cross(b).length().atan2(a.dot(b))
}

/// How far along a segment, from 0 to 1, it comes nearest to a point, and how near.
pub(super) fn nearest_on_segment(point: DVec3, start: DVec3, end: DVec3) -> (f64, f64) {
    let chord = end - start;
    let along = ((point - start).dot(chord) / chord.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (along, point.distance(start + along * chord))
}

/// The diagonal of the box round some points, but no less than rounding allows; NaN unless all are finite.
pub(super) fn size_of(points: impl Iterator<Item = DVec3>) -> f64 {
    let mut is_finite = true;
    let bounds = crate::Bounds::of(
        points.inspect(|point| is_finite &= point.is_finite()).map(|point| point.to_array()),
    );
    let furthest = DVec3::from(bounds.min).abs().max(DVec3::from(bounds.max).abs()).max_element();
    if is_finite {
        bounds.diagonal().max(if bounds.is_empty() { 0.0 } else { MIN_SIZE * furthest })
    } else {
        f64::NAN
    }
}
