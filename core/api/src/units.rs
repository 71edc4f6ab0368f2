//! Lengths as users type them: units by the names that BRL-CAD and CAD files give them, and boxes.

use crate::{Error, Point, Result};

/// Millimetres in an inch.
pub const INCH: f64 = 25.4;

/// Millimetres per unit, then its names in the singular, the shortest first.
const UNITS: &[(f64, &[&str])] = &[
    (1e-21, &["ym", "yoctometer"]),
    (1e-18, &["zm", "zeptometer"]),
    (1e-15, &["am", "attometer"]),
    (1e-12, &["fm", "femtometer"]),
    (1e-9, &["pm", "picometer"]),
    (1e-7, &["angstrom"]),
    (1e-6, &["nm", "nanometer"]),
    (1e-3, &["um", "micrometer", "micron", "µm"]),
    (1.0, &["mm", "millimeter"]),
    (10.0, &["cm", "centimeter"]),
    (INCH, &["in", "inch", "inche"]),
    (100.0, &["dm", "decimeter"]),
    (101.6, &["hand"]),
    (304.8, &["ft", "foot", "feet"]),
    (456.2, &["cubit"]),
    (914.4, &["yd", "yard"]),
    (1e3, &["m", "meter"]),
    (5029.2, &["rd", "rod"]),
    (1e4, &["dam", "decameter"]),
    (20116.8, &["chain"]),
    (1e5, &["hm", "hectometer"]),
    (201168.0, &["furlong"]),
    (1e6, &["km", "kilometer"]),
    (1609344.0, &["mi", "mile"]),
    (1852000.0, &["nmile", "nauticalmile"]),
    (5556000.0, &["league"]),
    (1e9, &["megameter"]),
    (1e12, &["gm", "gigameter"]),
    (1.495979e14, &["au", "astronomicalunit"]),
    (1e15, &["tm", "terameter"]),
    (9.46073e18, &["lightyear"]),
    (3.085678e19, &["pc", "parsec"]),
];

/// Millimetres in a unit (`in`, `Metres`), a quantity (`2.5cm`) or a bare number of millimetres.
///
/// Case, blanks and a final `s` are ignored. The result is finite and above zero.
///
/// ```
/// assert_eq!(cadconv_core::units::millimetres("2 Feet"), Ok(609.6));
/// assert!(cadconv_core::units::millimetres("0").is_err());
/// ```
pub fn millimetres(text: &str) -> Result<f64> {
    let word = text.split_whitespace().collect::<String>().to_lowercase().replace("metre", "meter");
    let name_start = word.trim_end_matches(char::is_alphabetic).len();
    let (count, name) = word.split_at(name_start);
    let singular = name.strip_suffix('s').unwrap_or(name);
    let unit = match name {
        "" if !count.is_empty() => Some(1.0),
        _ => UNITS.iter().find(|(_, names)| names.contains(&singular)).map(|&(length, _)| length),
    };
    let count = if count.is_empty() { Some(1.0) } else { count.parse::<f64>().ok() };
    unit.zip(count).map(|(unit, count)| unit * count).filter(|mm| mm.is_finite() && *mm > 0.0).ok_or_else(
        || {
            Error::new(format_args!(
                "'{text}' is not a unit of length (mm, cm, m, in, ft ...) or a scale above 0"
            ))
        },
    )
}

/// The short name of the unit that is this many millimetres long, if there is one.
pub fn short_name(millimetres: f64) -> Option<&'static str> {
    UNITS.iter().find(|(length, _)| (millimetres / length - 1.0).abs() < 1e-9).map(|(_, names)| names[0])
}

/// A unit as a file's header names it: its short name, or else its length, such as `2.5mm`.
pub fn label(millimetres: f64) -> String {
    short_name(millimetres).map_or_else(|| format!("{millimetres}mm"), str::to_owned)
}

/// The least and the greatest corner of a box that is given as `X0..X1,Y0..Y1,Z0..Z1`.
pub fn parse_box(text: &str) -> Result<[Point; 2]> {
    let range = |range: &str| {
        let (low, high) = range.split_once("..")?;
        Some([low.trim().parse::<f64>().ok()?, high.trim().parse().ok()?])
            .filter(|[low, high]| low < high && (high - low).is_finite())
    };
    match text.split(',').map(range).collect::<Option<Vec<_>>>().as_deref() {
        Some(&[x, y, z]) => Ok([0, 1].map(|end| [x[end], y[end], z[end]])),
        _ => Err(Error::new(format_args!("'{text}' is not three rising ranges, as in 0..10,0..10,-5..5"))),
    }
}
