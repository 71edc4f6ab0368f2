//! A floating-point filter: a number with a bound on its error, and what to fall back on when that leaves its
//! sign open.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Sub};

use dashu_ratio::Relaxed as Rational;

use super::double_double::DoubleDouble;

/// Bounds the rounding of a triple product, as a fraction of the sum of its terms' sizes.
pub(crate) const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A number that is within `error` of `value`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Estimate {
    pub value: f64,
    pub error: f64,
}

impl Estimate {
    /// How it compares with 0, if that is certain.
    #[inline(always)]
    pub fn sign(self) -> Option<Ordering> {
        (self.value.abs() > self.error).then_some(if self.value > 0.0 {
            Ordering::Greater
        } else {
            Ordering::Less
        })
    }

    /// How it compares with another, if that is certain.
    #[inline(always)]
    pub fn compare(self, other: Self) -> Option<Ordering> {
        Self { value: self.value - other.value, error: self.error + other.error }.sign()
    }

    pub fn of(number: DoubleDouble) -> Self {
        let (value, error) = number.rounded();
        Self { value, error }
    }
}

/// An arithmetic in which a doubtful answer is worked out again.
pub(crate) trait Number:
    Clone + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    fn of(value: f64) -> Self;
}

impl Number for DoubleDouble {
    fn of(value: f64) -> Self {
        value.into()
    }
}

impl Number for Rational {
    fn of(value: f64) -> Self {
        Self::try_from(value).unwrap_or(Self::ZERO)
    }
}

/// The sign of a number, which is worked out in rationals only if double-double leaves it open.
pub(crate) fn exact_sign(precise: DoubleDouble, exact: impl FnOnce() -> Rational) -> Ordering {
    Estimate::of(precise).sign().unwrap_or_else(|| exact().cmp(&Rational::ZERO))
}
