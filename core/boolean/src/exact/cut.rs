//! Implicit points: each is kept as the line and the plane that meet there, and not as rounded coordinates, so
//! that predicates on it stay exact. The line's ends may be such points themselves, as where three planes meet.

use std::cmp::Ordering;

use dashu_ratio::Relaxed as Rational;

use super::double_double::DoubleDouble;
use super::filter::{Estimate, Number, ROUNDING, exact_sign};
use super::predicates::{ErrorBox, ExactPoint, PerturbedVertex, Plane};

/// A fraction with a larger error than this would leave too many later answers open.
const COARSE: f64 = 1e-7;

/// The point where a plane cuts the line between two points on either side of it.
#[derive(Clone, Copy)]
pub(crate) struct Cut<'a, P> {
    pub ends: [P; 2],
    pub plane: &'a Plane,
    /// How far along it is, from 0 to 1.
    pub fraction: Estimate,
}

impl<'a, P: ExactPoint> Cut<'a, P> {
    #[inline]
    pub fn new(ends: [P; 2], plane: &'a Plane) -> Self {
        let (from, to) = (ends[0].height(plane), ends[1].height(plane));
        let rise = from.value.abs() + to.value.abs();
        let fraction =
            Estimate { value: from.value.abs() / rise, error: from.error.max(to.error) / rise + ROUNDING };
        let cut = Self { ends, plane, fraction };
        if fraction.error <= COARSE { cut } else { Self { fraction: cut.refined(), ..cut } }
    }

    /// The fraction, to within `error` if floating point allows.
    #[inline]
    pub fn fraction_within(&self, error: f64) -> f64 {
        if self.fraction.error <= error { self.fraction.value } else { self.refined().value }
    }

    #[cold]
    fn refined(&self) -> Estimate {
        match Estimate::of(self.fraction_in()) {
            precise if precise.error <= 1e3 * ROUNDING => {
                Estimate { error: precise.error + ROUNDING, ..precise }
            }
            _ => Estimate { value: self.fraction_in::<Rational>().to_f64_fast(), error: ROUNDING },
        }
    }

    /// Which of two cuts of the same line comes first.
    #[inline]
    pub fn order(&self, other: &Self) -> Ordering {
        self.fraction.compare(other.fraction).unwrap_or_else(|| self.exact_order(other))
    }

    #[cold]
    fn exact_order(&self, other: &Self) -> Ordering {
        exact_sign(self.fraction_in::<DoubleDouble>() - other.fraction_in(), || {
            self.fraction_in::<Rational>() - other.fraction_in::<Rational>()
        })
    }

    fn fraction_in<N: Number>(&self) -> N {
        let [from, to] = self.ends.each_ref().map(|end| end.height_in::<N>(self.plane));
        from.clone() / (from - to)
    }
}

impl Cut<'_, PerturbedVertex> {
    /// A small box that surely holds it.
    #[inline]
    pub fn error_box(&self) -> ErrorBox {
        let [from, to] = self.ends;
        let step = to.position - from.position;
        let center = from.position + step * self.fraction.value + from.perturbation;
        let radius =
            step.abs() * self.fraction.error + (center.abs() + from.perturbation.abs()) * f64::EPSILON;
        ErrorBox { center, radius: 1.5 * radius.max_element() }
    }
}

impl<P: ExactPoint> ExactPoint for Cut<'_, P> {
    #[inline(always)]
    fn height(&self, plane: &Plane) -> Estimate {
        let (from, to) = (self.ends[0].height(plane), self.ends[1].height(plane));
        let rise = to.value - from.value;
        let error = 2.0 * (from.error.max(to.error) + self.fraction.error * rise.abs());
        Estimate { value: from.value + self.fraction.value * rise, error }
    }

    fn height_in<N: Number>(&self, plane: &Plane) -> N {
        let [from, to] = self.ends.each_ref().map(|end| end.height_in::<N>(plane));
        self.fraction_in::<N>() * (to - from.clone()) + from
    }
}
