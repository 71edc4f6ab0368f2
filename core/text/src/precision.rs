//! How many digits or bits a set of numbers deserves.

/// How a number is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Digits {
    /// The shortest text that reads back as the same double: `0.1`, `25`, `1e-7`.
    Exact,
    /// The shortest text that reads back as the same 32-bit float.
    Single,
    /// So many digits after the point, like C's `%.Nf`.
    Decimals(u8),
    /// At most so many significant digits, from 1 to 17, like C's `%.Ng`.
    Significant(u8),
}

impl Digits {
    /// [`Digits::Single`] for numbers that evidently were 32-bit floats, else [`Digits::Exact`].
    ///
    /// So the 0.1 of a binary STL file prints as `0.1` and not as `0.10000000149011612`.
    pub fn shortest_for(numbers: &[f64]) -> Self {
        let is_single = |&number: &f64| f64::from(number as f32) == number;
        // Halves, quarters and the like are short as they are, and may come from any source.
        let is_long = |&number: &f64| (number * 1024.0) as i64 as f64 != number * 1024.0;
        if numbers.iter().all(is_single) && numbers.iter().any(is_long) { Self::Single } else { Self::Exact }
    }
}

const POWERS_OF_TEN: [f64; 64] = {
    let mut powers = [1.0; 64];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = powers[exponent - 1] * 10.0;
        exponent += 1;
    }
    powers
};

/// Whether a 32-bit float holds a number: exactly, or to the last decimal that the number has.
///
/// ```
/// use cadconv_text::fits_single;
/// assert!(fits_single(0.1) && fits_single(-123.4567) && fits_single(6.123234e-17));
/// assert!(!fits_single(5412345.0625) && !fits_single(1.0 / 3.0) && !fits_single(1e300));
/// ```
#[inline]
pub fn fits_single(number: f64) -> bool {
    let error = (f64::from(number as f32) - number).abs();
    if error == 0.0 {
        return true;
    }
    // The last decimal that the error spares is one of two that its exponent gives, as 1233 / 4096 is log 2.
    let surely_spared = (((1021 - (error.to_bits() >> 52) as i64) * 1233) >> 12).clamp(0, 62) as usize;
    // A little over half a digit is allowed, because seven digits then always fit.
    let last_spared = POWERS_OF_TEN[surely_spared..][..2].iter().rfind(|&power| power * error <= 0.6);
    last_spared.is_some_and(|power| {
        let scaled = (number * power).abs();
        (scaled - (scaled + 0.5) as i64 as f64).abs() <= scaled * 8.0 * f64::EPSILON
    })
}
