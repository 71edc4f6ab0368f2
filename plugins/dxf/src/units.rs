//! The units that `$INSUNITS` can name.

use cadconv_core::{Result, bail};

const US_SURVEY_FOOT: f64 = 1_200_000.0 / 3937.0;

/// Millimetres in the unit of each code. Code 0 is a drawing without a unit.
const UNITS: [f64; 25] = [
    1.0,
    25.4,
    304.8,
    1609344.0,
    1.0,
    10.0,
    1e3,
    1e6,
    2.54e-5,
    0.0254,
    914.4,
    1e-7,
    1e-6,
    1e-3,
    100.0,
    1e4,
    1e5,
    1e12,
    1.495979e14,
    9.46073e18,
    3.085678e19,
    US_SURVEY_FOOT,
    US_SURVEY_FOOT / 12.0,
    US_SURVEY_FOOT * 3.0,
    US_SURVEY_FOOT * 5280.0,
];

/// Millimetres in the unit with this code.
pub fn millimetres(code: f64) -> Result<f64> {
    match UNITS.get(code as usize) {
        Some(&length) if code >= 0.0 => Ok(length),
        _ => bail!("$INSUNITS is {code}, which is no unit"),
    }
}

/// The code of the unit that is this many millimetres long, if it has one.
pub fn code(millimetres: f64) -> Option<usize> {
    (1..UNITS.len()).find(|&code| (millimetres / UNITS[code] - 1.0).abs() < 1e-9)
}
