//! Printing into byte buffers, several times faster than `write!`.

use std::io::Write;

use crate::Digits;

/// Appends text and numbers to a buffer. No number is printed as `-0`.
///
/// ```
/// use cadconv_text::{Digits, Print};
/// let mut line = Vec::new();
/// line.put("v").numbers(&[0.1, -0.0, 25.0], Digits::Exact).put(" #").integer(7);
/// assert_eq!(line, b"v 0.1 0 25 #7");
/// ```
pub trait Print {
    /// Appends bytes.
    fn put(&mut self, text: impl AsRef<[u8]>) -> &mut Self;

    /// Appends a whole number.
    fn integer(&mut self, integer: impl itoa::Integer) -> &mut Self;

    /// Appends a finite number.
    fn number(&mut self, number: f64, digits: Digits) -> &mut Self;

    /// Appends what `print` appends, after as many blanks as it lacks of `width`.
    fn right_aligned(&mut self, width: usize, print: impl FnOnce(&mut Self) -> &mut Self) -> &mut Self;

    /// Appends finite numbers, each after a blank.
    #[inline]
    fn numbers(&mut self, numbers: &[f64], digits: Digits) -> &mut Self {
        for &number in numbers {
            self.put(" ").number(number, digits);
        }
        self
    }
}

impl Print for Vec<u8> {
    fn right_aligned(&mut self, width: usize, print: impl FnOnce(&mut Self) -> &mut Self) -> &mut Self {
        let start = self.len();
        let blanks = (start + width).saturating_sub(print(self).len());
        self.splice(start..start, std::iter::repeat_n(b' ', blanks));
        self
    }

    #[inline]
    fn put(&mut self, text: impl AsRef<[u8]>) -> &mut Self {
        self.extend_from_slice(text.as_ref());
        self
    }

    #[inline]
    fn integer(&mut self, integer: impl itoa::Integer) -> &mut Self {
        self.put(itoa::Buffer::new().format(integer))
    }

    #[inline]
    fn number(&mut self, number: f64, digits: Digits) -> &mut Self {
        match digits {
            Digits::Exact => shortest(self, number + 0.0),
            Digits::Single => shortest(self, number as f32 + 0.0),
            Digits::Decimals(decimals) => fixed(self, number, decimals.into()),
            Digits::Significant(count) => shortest(self, rounded(number, count.clamp(1, 17).into()) + 0.0),
        }
        self
    }
}

#[inline]
fn shortest(buffer: &mut Vec<u8>, number: impl zmij::Float) {
    let mut digits = zmij::Buffer::new();
    let text = digits.format(number);
    buffer.put(text.strip_suffix(".0").unwrap_or(text));
}

/// `number` times ten to the `exponent`, to the nearest integer, if one multiplication leaves no doubt of it.
fn scaled(number: f64, exponent: usize) -> Option<(u64, u64)> {
    let power = 10u64.checked_pow(exponent as u32)?;
    let scaled = number.abs() * power as f64;
    let nearest = (scaled + 0.5) as u64;
    (scaled < 1e13 && (scaled - nearest as f64).abs() < 0.498).then_some((nearest, power))
}

fn fixed(buffer: &mut Vec<u8>, number: f64, decimals: usize) {
    let Some((units, power)) = scaled(number, decimals) else {
        let text = format!("{number:.decimals$}");
        let is_zero = text.bytes().all(|byte| b"-0.".contains(&byte));
        buffer.put(if is_zero { text.trim_start_matches('-') } else { &text });
        return;
    };
    buffer.put(if number < 0.0 && units != 0 { "-" } else { "" }).integer(units / power);
    if decimals > 0 {
        // The 1 that keeps the fraction's leading zeros gives way to the point.
        let point = buffer.len();
        buffer.integer(power + units % power)[point] = b'.';
    }
}

/// The double nearest to the first `count` significant digits of a number.
fn rounded(number: f64, count: usize) -> f64 {
    let mut text = [0; 32];
    let mut free = &mut text[..];
    write!(free, "{number:.*e}", count - 1).expect("17 digits and an exponent fit");
    let length = 32 - free.len();
    fast_float2::parse(&text[..length]).ok().filter(|rounded: &f64| rounded.is_finite()).unwrap_or(number)
}
