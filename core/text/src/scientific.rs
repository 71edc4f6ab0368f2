//! Numbers with an exponent, as C prints them.

/// A number as `%.Ne` prints it: with so many decimals, and a signed exponent of two digits or more.
///
/// ```
/// assert_eq!(cadconv_text::scientific(-25.4, 3), "-2.540e+01");
/// ```
pub fn scientific(number: f64, decimals: usize) -> String {
    let text = format!("{number:.decimals$e}");
    match text.split_once('e').and_then(|(digits, exponent)| Some((digits, exponent.parse::<i32>().ok()?))) {
        Some((digits, exponent)) => format!("{digits}e{exponent:+03}"),
        None => text,
    }
}
