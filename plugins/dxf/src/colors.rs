//! AutoCAD's colour index.

use cadconv_core::Color;

/// The index of white, which is the colour of whatever has none.
pub const WHITE: u8 = 7;

const NAMED: [[u8; 3]; 10] = [
    [0, 0, 0],
    [255, 0, 0],
    [255, 255, 0],
    [0, 255, 0],
    [0, 255, 255],
    [0, 0, 255],
    [255, 0, 255],
    [255, 255, 255],
    [65, 65, 65],
    [128, 128, 128],
];
const GREYS: [u8; 6] = [84, 118, 152, 187, 221, 255];
/// The brightness of each pair of indices within a ten, in hundredths.
const BRIGHTNESS: [i32; 5] = [100, 65, 50, 30, 15];

/// The colour of an index.
pub fn color(index: u8) -> Color {
    let [r, g, b] = match index {
        ..10 => NAMED[usize::from(index)],
        250.. => [GREYS[usize::from(index - 250)]; 3],
        // Hues come in 24 steps, with red at 0, green at 8 and blue at 16. Whole numbers keep the halves exact.
        _ => [0, 8, 16].map(|peak| {
            let steps_away = (i32::from(index) / 10 - 1 - peak).rem_euclid(24);
            let quarters = (8 - steps_away.min(24 - steps_away)).clamp(0, 4);
            let eighths = if index.is_multiple_of(2) { 2 * quarters } else { 4 + quarters };
            ((255 * eighths * BRIGHTNESS[usize::from(index % 10 / 2)] + 400) / 800) as u8
        }),
    };
    Color::rgb(r, g, b)
}

/// The lowest index that is nearest to a colour. Index 0 is not one: it means "by block".
pub fn nearest(wanted: Color) -> u8 {
    let distance = |index: &u8| {
        let own = color(*index);
        [(own.r, wanted.r), (own.g, wanted.g), (own.b, wanted.b)]
            .iter()
            .map(|&(a, b)| u32::from(a.abs_diff(b)).pow(2))
            .sum::<u32>()
    };
    (1..=255).min_by_key(distance).unwrap_or(WHITE)
}
