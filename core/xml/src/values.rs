//! Numbers and units as XML has them.

use cadconv_core::{Error, Result, bail, units};
use cadconv_text::quote;

/// A finite number. XML has no decimal comma.
#[inline]
pub fn number(text: &str) -> Result<f64> {
    match fast_float2::parse::<f64, _>(text.trim_ascii()) {
        Ok(number) if number.is_finite() => Ok(number),
        Ok(_) => bail!("{} is not a finite number", quote(text.as_bytes())),
        Err(_) if text.contains(',') => {
            bail!("{} is not a number: it needs a decimal point, and no comma", quote(text.as_bytes()))
        }
        Err(_) => bail!("{} is not a number", quote(text.as_bytes())),
    }
}

/// A whole number from 0, such as that of a vertex.
#[inline]
pub fn index(text: &str) -> Result<u32> {
    let refuse =
        |_| Error::new(format_args!("{} is out of range, or not a whole number", quote(text.as_bytes())));
    text.trim_ascii().parse().map_err(refuse)
}

/// Millimetres in a unit that must be one of the `known`, in any of its spellings. No unit is millimetres.
pub fn unit(name: &str, known: &[&str]) -> Result<f64> {
    let is_known = |length: &f64| known.iter().any(|own| units::millimetres(own) == Ok(*length));
    match units::millimetres(name).ok().filter(is_known) {
        _ if name.is_empty() => Ok(1.0),
        Some(length) if name.chars().all(char::is_alphabetic) => Ok(length),
        _ => bail!("the unit {} is not one of {}", quote(name.as_bytes()), known.join(", ")),
    }
}
