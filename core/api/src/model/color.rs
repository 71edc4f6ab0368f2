//! Colours, and the table that gives ranges of idents a colour.

use std::fmt;

/// An sRGB colour with opacity. An alpha of 0 stands for no colour at all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(C)]
pub struct Color {
    /// Red, 0 to 255.
    pub r: u8,
    /// Green, 0 to 255.
    pub g: u8,
    /// Blue, 0 to 255.
    pub b: u8,
    /// 255 is opaque; 0 means that there is no colour.
    pub a: u8,
}

impl Color {
    /// No colour, for the faces or vertices of a partly coloured mesh.
    pub const NONE: Self = Self { r: 0, g: 0, b: 0, a: 0 };

    /// Opaque white, under which a picture shows as it is.
    pub const WHITE: Self = Self::rgb(255, 255, 255);

    /// The alpha for an opacity from 0 to 1. It is never 0, which would stand for no colour.
    pub fn alpha_of(opacity: f64) -> u8 {
        ((opacity * 255.0).round() as u8).max(1)
    }

    /// An opaque colour.
    pub const fn rgb(r: u8, g: u8, b: u8) -> Self {
        Self { r, g, b, a: 255 }
    }

    /// The nearest opaque colour to three fractions from 0 to 1.
    pub fn from_fractions(fractions: [f64; 3]) -> Self {
        let [r, g, b] = fractions.map(|fraction| (fraction * 255.0).round() as u8);
        Self::rgb(r, g, b)
    }

    /// Red, green and blue as fractions from 0 to 1.
    pub fn fractions(self) -> [f64; 3] {
        [self.r, self.g, self.b].map(|channel| f64::from(channel) / 255.0)
    }

    /// The colour, unless it is [`Color::NONE`].
    pub fn get(self) -> Option<Self> {
        (self.a != 0).then_some(self)
    }

    /// Reads the `R/G/B` of an attribute. Any non-digit separates; a negative part means no colour.
    pub fn parse(text: &[u8]) -> Option<Self> {
        let mut rest = text;
        let mut channel = || {
            let start = rest.iter().position(|&byte| byte.is_ascii_digit() || byte == b'-')?;
            let digits = rest[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            let value = rest[start..start + digits]
                .iter()
                .fold(0u8, |value, digit| value.saturating_mul(10).saturating_add(digit - b'0'));
            rest = rest.get(start + digits + 1..).unwrap_or_default();
            (digits > 0).then_some(value)
        };
        Some(Self::rgb(channel()?, channel()?, channel()?))
    }
}

/// Prints `R/G/B`, as an attribute holds it.
impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}/{}", self.r, self.g, self.b)
    }
}

/// One row of a database's colour table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ColorRange {
    /// The first ident of the range.
    pub low: i64,
    /// The last ident of the range.
    pub high: i64,
    /// The colour of regions with those idents.
    pub color: Color,
}

impl ColorRange {
    /// Reads `{LOW HIGH R G B} ...`, passing over rows that are not five integers.
    pub fn parse_table(text: &[u8]) -> Vec<Self> {
        let row = |row: &str| {
            let numbers: Option<Vec<i64>> = row.split_whitespace().map(|word| word.parse().ok()).collect();
            let [low, high, r, g, b] = numbers?.try_into().ok()?;
            let [r, g, b] = [r, g, b].map(|channel| channel.clamp(0, 255) as u8);
            Some(Self { low, high, color: Color::rgb(r, g, b) })
        };
        String::from_utf8_lossy(text).split(['{', '}']).filter_map(row).collect()
    }
}
