//! Finds where on a trim each point of its edge lies.
//!
//! The nearest point of the whole surface would not do: both sides of a seam are equally near. So the search is
//! along the trim, and only goes forward. The lengths of the two curves give a first guess, since their parameters
//! are not in step, and Newton's method does the rest.

use glam::{DVec2, DVec3};

use super::path::Path;
use super::survey::Stretch;
use crate::geometry::{Interval, Surface, along, interpolate, span_at};

/// A trim's length is measured in so many steps, beside those that end at breaks.
const STEPS: usize = 24;
const NEWTON_STEPS: usize = 12;

/// A trim that runs the way of its edge, and how the two are matched.
pub struct Trace<'a> {
    surface: &'a Surface,
    trim: Path<'a>,
    /// The fractions at the ends of the edge's stretches.
    on_edge: Vec<f64>,
    /// The trim's at the same points.
    on_trim: Vec<f64>,
}

impl<'a> Trace<'a> {
    pub fn new(surface: &'a Surface, trim: Path<'a>, edge: Path, stretches: &[Stretch]) -> Self {
        let mut trace = Self { surface, trim, on_edge: vec![0.0], on_trim: vec![0.0] };
        let (fractions, lengths) = trace.lengths();
        let scale = lengths[lengths.len() - 1] / stretches.iter().map(|stretch| stretch.length).sum::<f64>();
        let mut reached = 0.0;
        for stretch in &stretches[..stretches.len() - 1] {
            let length = interpolate(&fractions, &lengths, reached) + scale * stretch.length;
            let guess = interpolate(&lengths, &fractions, length);
            reached = trace.nearest(edge.point(stretch.range[1]), guess, [reached, 1.0]);
            trace.on_edge.push(stretch.range[1]);
            trace.on_trim.push(reached);
        }
        trace.on_edge.push(1.0);
        trace.on_trim.push(1.0);
        trace
    }

    /// The surface's parameters at the ends of the edge's stretches.
    pub fn stations(&self) -> impl Iterator<Item = DVec2> {
        self.on_trim.iter().map(|&fraction| self.trim.parameters(fraction))
    }

    /// The surface's parameters for the point at some fraction of the edge.
    pub fn parameters(&self, fraction: f64, point: DVec3) -> DVec2 {
        if fraction <= 0.0 || fraction >= 1.0 {
            return self.trim.parameters(fraction);
        }
        let (guess, span) =
            (interpolate(&self.on_edge, &self.on_trim, fraction), span_at(&self.on_edge, fraction));
        self.trim.parameters(self.nearest(point, guess, [self.on_trim[span], self.on_trim[span + 1]]))
    }

    /// Rising fractions of the trim, with those at which it crosses the surface's breaks, and its length up to each.
    fn lengths(&self) -> (Vec<f64>, Vec<f64>) {
        let mut fractions = self.trim.fractions(STEPS);
        let parameters: Vec<DVec2> =
            fractions.iter().map(|&fraction| self.trim.parameters(fraction)).collect();
        for (index, ends) in parameters.windows(2).enumerate() {
            let step = [fractions[index], fractions[index + 1]];
            for (axis, [from, to]) in [(0, [ends[0].x, ends[1].x]), (1, [ends[0].y, ends[1].y])] {
                let crossed = self.surface.breaks(axis, [from.min(to), from.max(to)]);
                fractions.extend(crossed.into_iter().map(|at| along(step, (at - from) / (to - from))));
            }
        }
        fractions.sort_by(f64::total_cmp);
        let (mut length, mut last) = (0.0, self.evaluate(0.0)[0]);
        let advance = |&fraction: &f64| {
            let point = self.evaluate(fraction)[0];
            length += point.distance(std::mem::replace(&mut last, point));
            length
        };
        let lengths = fractions.iter().map(advance).collect();
        (fractions, lengths)
    }

    /// The trim's point in space, and its derivative.
    fn evaluate(&self, fraction: f64) -> [DVec3; 2] {
        let [at, heading] = self.trim.evaluate(fraction);
        let [point, by_u, by_v] = self.surface.evaluate(at.truncate());
        [point, by_u * heading.x + by_v * heading.y]
    }

    /// The fraction near a guess and within a range at which the trim comes nearest to a point.
    fn nearest(&self, target: DVec3, guess: f64, [low, high]: Interval) -> f64 {
        let mut best = guess.max(low).min(high);
        let ([mut point, mut tangent], mut damping) = (self.evaluate(best), 1.0);
        for _ in 0..NEWTON_STEPS {
            let step =
                damping * (target - point).dot(tangent) / (tangent.length_squared() + f64::MIN_POSITIVE);
            let next = (best + step).max(low).min(high);
            if (next - best).abs() < 1e-11 {
                break;
            }
            match self.evaluate(next) {
                [nearer, heading] if nearer.distance_squared(target) < point.distance_squared(target) => {
                    (best, point, tangent, damping) = (next, nearer, heading, 1.0);
                }
                _ => damping /= 4.0,
            }
        }
        best
    }
}
