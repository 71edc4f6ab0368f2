//! Colours that tell properties apart.

use std::f64::consts::TAU;

use cadconv_core::Color;

/// A colour for each id. Hues are a golden angle apart, which keeps any run of ids distinct.
pub fn color_of(property: i64) -> Color {
    const GOLDEN_TURN: f64 = 0.381_966_011_250_105;
    let hue = (property % 1_000_000_007) as f64 * GOLDEN_TURN;
    let brightness = [0.66, 0.58, 0.5][property.rem_euclid(3) as usize];
    Color::from_fractions([0.0, 1.0, 2.0].map(|third| brightness + 0.3 * (TAU * (hue + third / 3.0)).cos()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dozen_ids_in_a_row_look_different() {
        for first in [0, 9000, 99_999_000] {
            let colors =
                Vec::from_iter((first..first + 12).map(|id| glam::DVec3::from(color_of(id).fractions())));
            assert!((1..12).all(|at| colors[..at].iter().all(|other| other.distance(colors[at]) > 0.15)));
        }
    }
}
