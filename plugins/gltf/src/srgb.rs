//! Between sRGB, in which the model has its colours, and the linear light of glTF's factors and vertex colours.

pub fn to_linear(value: f64) -> f64 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

pub fn from_linear(value: f64) -> f64 {
    if value <= 0.003_130_8 { value * 12.92 } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn middle_grey_is_half_the_light_and_every_byte_survives_sixteen_bits() {
        assert_eq!((to_linear(188.0 / 255.0) * 100.0).round(), 50.0);
        for byte in (0..=255).map(f64::from) {
            let stored = (to_linear(byte / 255.0) * 65535.0).round();
            assert_eq!((from_linear(stored / 65535.0) * 255.0).round(), byte);
        }
    }
}
