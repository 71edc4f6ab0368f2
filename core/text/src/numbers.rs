//! Numbers as programs and people write them, parsed exactly and without regard to the locale.

use std::ops::RangeInclusive;
use std::str::FromStr;

use cadconv_core::{Error, Result};

/// The powers of ten that a double holds exactly.
const EXACT_POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
    1e19, 1e20, 1e21, 1e22,
];
/// Any integer of so many digits is a double.
const EXACT_DIGITS: usize = 15;

/// The number that a text starts with and its length, if it is as short and plain as those of most files.
///
/// Where both the digits and the power of ten are exact doubles, one operation on them rounds correctly.
#[inline(always)]
pub(crate) fn short_number(text: &[u8]) -> Option<(f64, usize)> {
    let is_negative = *text.first()? == b'-';
    let start = usize::from(is_negative);
    let (mut digits, mut end) = more_digits(0, text, start);
    let (mut count, mut exponent) = (end - start, 0);
    if text.get(end) == Some(&b'.') {
        let first = end + 1;
        (digits, end) = more_digits(digits, text, first);
        (count, exponent) = (count + end - first, -((end - first) as i64));
    }
    if let Some([b'e' | b'E', rest @ ..]) = text.get(end..) {
        let &[sign @ (b'+' | b'-'), tens @ b'0'..=b'9', ones @ b'0'..=b'9', ..] = rest else { return None };
        let size = i64::from((tens - b'0') * 10 + (ones - b'0'));
        (exponent, end) = (exponent + if sign == b'-' { -size } else { size }, end + 4);
    }
    if !(1..=EXACT_DIGITS).contains(&count) || text.get(end).is_some_and(u8::is_ascii_digit) {
        return None;
    }
    let power = EXACT_POWERS.get(exponent.unsigned_abs() as usize)?;
    let size = if exponent < 0 { digits as f64 / power } else { digits as f64 * power };
    Some((f64::from_bits(size.to_bits() | u64::from(is_negative) << 63), end))
}

/// Appends the digits from `at` on to a number, which may wrap, and says where they end.
#[inline(always)]
fn more_digits(mut number: i64, text: &[u8], mut at: usize) -> (i64, usize) {
    while let Some(digit @ 0..10) = text.get(at).map(|byte| byte.wrapping_sub(b'0')) {
        (number, at) = (number.wrapping_mul(10).wrapping_add(digit.into()), at + 1);
    }
    (number, at)
}

/// The decimal integer that a text starts with, and its length. One beyond 18 digits is the largest there is.
#[inline(always)]
pub fn leading_integer(text: &[u8]) -> Option<(i64, usize)> {
    let start = usize::from(matches!(text.first(), Some(b'-' | b'+')));
    let (mut size, end) = more_digits(0, text, start);
    if end > 18 && text[start..end].iter().skip_while(|&&digit| digit == b'0').count() > 18 {
        size = i64::MAX;
    }
    (end > start).then(|| (if text[0] == b'-' { -size } else { size }, end))
}

/// The double nearest to a word.
///
/// Besides C's spellings it takes Fortran's `1.5D+01`, a decimal comma, and a comma at the end as a
/// separator. `nan`, `inf` and Windows' `-1.#IND00` or `-nan(ind)` give a number that is not finite.
///
/// ```
/// use cadconv_text::parse_number;
/// assert_eq!(parse_number(b"-0,5"), Some(-0.5));
/// assert_eq!(parse_number(b"1.5D+01,"), Some(15.0));
/// assert_eq!(parse_number(b"1,000.5"), None);
/// ```
pub fn parse_number(word: &[u8]) -> Option<f64> {
    let word = word.strip_suffix(b",").unwrap_or(word);
    if let Ok(number) = fast_float2::parse(word) {
        return Some(number);
    }
    let (mut short, mut long) = ([0; 48], Vec::new());
    let plain = short.get_mut(..word.len()).unwrap_or_else(|| {
        long.resize(word.len(), 0);
        &mut long
    });
    for (plain, byte) in plain.iter_mut().zip(word) {
        *plain = match byte.to_ascii_lowercase() {
            b',' => b'.',
            b'd' => b'e',
            other => other,
        };
    }
    match fast_float2::parse_partial::<f64, _>(&plain).ok()? {
        (number, length) if length == plain.len() => Some(number),
        (number, length) => {
            let tail = &plain[length..];
            let is_windows = [b"#in", b"#qn", b"#sn"].iter().any(|mark| tail.starts_with(*mark));
            (is_windows || number.is_nan() && tail[0] == b'(').then_some(f64::NAN)
        }
    }
}

/// A word as a decimal integer of up to 18 digits, which may have a sign, leading zeros and a comma at the end.
#[inline]
pub fn parse_integer(word: &[u8]) -> Option<i64> {
    let word = word.strip_suffix(b",").unwrap_or(word);
    let (integer, length) = leading_integer(word)?;
    (length == word.len() && integer.abs() < i64::MAX).then_some(integer)
}

/// A list of idents and rising ranges of them, such as `3001,2314-3527`.
pub fn parse_ranges<T: FromStr + PartialOrd>(list: &str) -> Result<Vec<RangeInclusive<T>>> {
    let range = |word: &str| {
        let (low, high) = word.split_once('-').unwrap_or((word, word));
        Some(low.parse().ok()?..=high.parse().ok()?).filter(|range| !range.is_empty())
    };
    let fault = |word: &str| {
        Error::new(format_args!("{} is not an ident or a rising range", crate::quote(word.as_bytes())))
    };
    let words = list.split([',', ' ']).filter(|word| !word.is_empty());
    words.map(|word| range(word).ok_or_else(|| fault(word))).collect()
}
