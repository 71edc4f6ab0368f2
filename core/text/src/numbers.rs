//! Numbers as programs and people write them, parsed exactly and without regard to the locale.

/// The number that a text starts with, in C's spelling, and its length.
#[inline]
pub(crate) fn leading_number(text: &[u8]) -> Option<(f64, usize)> {
    fast_float2::parse_partial(text).ok()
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
    match leading_number(plain)? {
        (number, length) if length == plain.len() => Some(number),
        (number, length) => {
            let tail = &plain[length..];
            let is_windows = [b"#in", b"#qn", b"#sn"].iter().any(|mark| tail.starts_with(*mark));
            (is_windows || number.is_nan() && tail[0] == b'(').then_some(f64::NAN)
        }
    }
}

/// A word as a decimal integer, which may have a sign, leading zeros and a comma at the end.
#[inline]
pub fn parse_integer(word: &[u8]) -> Option<i64> {
    let (sign, digits) = match word.strip_suffix(b",").unwrap_or(word) {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    let size = digits.iter().try_fold(0i64, |size, &byte| {
        size.checked_mul(10)?.checked_add(i64::from(char::from(byte).to_digit(10)?))
    })?;
    (!digits.is_empty()).then_some(sign * size)
}
