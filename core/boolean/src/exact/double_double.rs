//! Double-double numbers (Dekker), each with a running bound on its error.
//!
//! They answer nearly all that floating point leaves open, a hundred times faster than rationals do.

use std::ops::{Add, Div, Mul, Sub};

/// Bounds the rounding of one operation, as a fraction of its terms' sizes.
const ROUNDING: f64 = 8.0 * f64::EPSILON * f64::EPSILON;

/// A number that is within `error` of the sum of `high` and `low`, which is too small to change `high`.
#[derive(Clone, Copy)]
pub(crate) struct DoubleDouble {
    high: f64,
    low: f64,
    error: f64,
}

impl DoubleDouble {
    /// A sum, and what its rounding lost (Knuth's two-sum).
    #[inline]
    fn sum(a: f64, b: f64, error: f64) -> Self {
        let high = a + b;
        let from_b = high - a;
        Self { high, low: (a - (high - from_b)) + (b - from_b), error }
    }

    /// The nearest `f64`, and the most that it can be out, with room for the rounding of that bound.
    pub fn rounded(self) -> (f64, f64) {
        (self.high, 2.0 * (self.error + self.low.abs()))
    }
}

impl From<f64> for DoubleDouble {
    #[inline]
    fn from(high: f64) -> Self {
        Self { high, low: 0.0, error: 0.0 }
    }
}

impl Add for DoubleDouble {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let head = Self::sum(self.high, other.high, 0.0);
        let error = self.error + other.error + ROUNDING * (self.high.abs() + other.high.abs());
        Self::sum(head.high, head.low + (self.low + other.low), error)
    }
}

impl Sub for DoubleDouble {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self.add(Self { high: -other.high, low: -other.low, ..other })
    }
}

impl Mul for DoubleDouble {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let head = self.high * other.high;
        let tail = self.high.mul_add(other.high, -head) + (self.high * other.low + self.low * other.high);
        let carried = self.error * (other.high.abs() + other.error) + other.error * self.high.abs();
        // The last term covers underflow.
        Self::sum(head, tail, carried + ROUNDING * head.abs() + f64::MIN_POSITIVE)
    }
}

impl Div for DoubleDouble {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let head = self.high / other.high;
        let rest = self - other * head.into();
        let tail = rest.high / other.high;
        let least_divisor = (other.high.abs() - 2.0 * other.error).max(0.0);
        let error = (rest.error + tail.abs() * other.error) / least_divisor + 4.0 * f64::EPSILON * tail.abs();
        Self::sum(head, tail, error)
    }
}

#[cfg(test)]
mod tests {
    use dashu_ratio::RBig;

    use super::*;

    #[test]
    fn the_error_bounds_the_distance_from_the_exact_value() {
        let exact = |value: f64| RBig::try_from(value).unwrap();
        for step in 1..500 {
            let [a, b, c] = [1.0, 2.0, 3.0].map(|rate| (rate * f64::from(step)).sin() * 1e3);
            // The products cancel to their last digits.
            let d = a * b / c;
            let [fa, fb, fc, fd] = [a, b, c, d].map(DoubleDouble::from);
            let found = (fa * fb - fc * fd) / (fa + fc) * fb;
            let wanted = (exact(a) * exact(b) - exact(c) * exact(d)) / (exact(a) + exact(c)) * exact(b);
            let miss = (exact(found.high) + exact(found.low) - wanted).to_f64().value().abs();
            assert!(miss <= found.error && found.error < 1e-18, "{step}: {miss} {}", found.error);
        }
    }
}
