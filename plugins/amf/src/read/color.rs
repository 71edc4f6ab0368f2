//! Colours, whose channels may be formulas, and how one shows through another.

use cadconv_core::{Color, Limits, Result};
use cadconv_text::formats::formula::Formula;
use cadconv_xml::{Xml, number};
use glam::{DVec3, DVec4};

use super::mesh::place;
use super::texture::Textures;

/// Red, green, blue and transparency, each from 0 to 1.
pub type Rgba = DVec4;

/// What an object or a volume says of its colour.
#[derive(Default)]
pub struct Appearance {
    /// An id, or nothing.
    pub material: String,
    /// A slicer's filament, which gives the colour if nothing else does; 0 if none.
    pub filament: u32,
    pub color_spec: Option<Box<ColorSpec>>,
}

/// A `color` element.
pub struct ColorSpec([Value; 4]);

/// A number that may depend on the place.
pub enum Value {
    Constant(f64),
    Varying(Box<Formula>),
}

impl Value {
    pub fn parse(text: &str, limits: &Limits) -> Result<Self> {
        if let Ok(number) = number(if text.is_empty() { "0" } else { text }) {
            return Ok(Self::Constant(number));
        }
        let formula = Formula::parse_with_textures(text.as_bytes(), &["x", "y", "z"], limits)?;
        Ok(formula.constant().map_or_else(|| Self::Varying(formula.into()), Self::Constant))
    }

    pub fn varies(&self) -> bool {
        matches!(self, Self::Varying(_))
    }

    /// What is not finite counts as 0.
    pub fn at(&self, point: DVec3, textures: &Textures) -> f64 {
        let value = match self {
            Self::Constant(value) => *value,
            Self::Varying(formula) => {
                formula.at_with_textures(&point.to_array(), &|id, place| textures.value(id, place))
            }
        };
        if value.is_finite() { value } else { 0.0 }
    }
}

impl ColorSpec {
    pub fn read(xml: &mut Xml, limits: &Limits) -> Result<Self> {
        let mut channels = [0.0; 4].map(Value::Constant);
        xml.children(|xml| {
            if let Some(at) = place(xml, &["r", "g", "b", "a"]) {
                let text = xml.text()?;
                // Most programs write a transparency of 1 and mean opaque.
                channels[at] =
                    Value::parse(if at == 3 && number(text) == Ok(1.0) { "0" } else { text }, limits)?;
            }
            Ok(())
        })?;
        Ok(Self(channels))
    }

    pub fn varies(&self) -> bool {
        self.0.iter().any(Value::varies)
    }

    pub fn at(&self, point: DVec3, textures: &Textures) -> Rgba {
        Rgba::from(self.0.each_ref().map(|channel| channel.at(point, textures).clamp(0.0, 1.0)))
    }
}

/// What shows where one colour lies over another.
pub fn over(top: Option<Rgba>, below: Option<Rgba>) -> Option<Rgba> {
    let (Some(top), Some(below)) = (top, below) else { return top.or(below) };
    Some(((1.0 - top.w) * top + top.w * below).with_w(top.w * below.w))
}

/// The mean of some colours by their weights; none if these are all 0.
pub fn mix(weighted: impl Iterator<Item = (f64, Rgba)>) -> Option<Rgba> {
    let (mut total, mut mean) = (0.0, None::<Rgba>);
    for (weight, color) in weighted.filter(|(weight, _)| *weight > 0.0) {
        total += weight;
        // Step by step, equal colours give exactly that colour.
        mean = Some(mean.map_or(color, |mean| mean + (color - mean) * (weight / total)));
    }
    mean
}

/// The nearest colour of eight bits a channel. It is never quite clear, which would be no colour.
pub fn rounded(color: Option<Rgba>) -> Color {
    color.map_or(Color::NONE, |color| Color {
        a: ((255.0 * (1.0 - color.w)).round() as u8).max(1),
        ..Color::from_fractions(color.truncate().to_array())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn color_at(channels: &str, point: DVec3) -> Color {
        let (text, limits) = (format!("<color>{channels}</color>"), Limits::default());
        let spec =
            Xml::read_stream(&mut text.as_bytes(), &limits, |xml| ColorSpec::read(xml, &limits)).unwrap();
        rounded(Some(spec.at(point, &Textures::default())))
    }

    #[test]
    fn channels_are_formulas_clamped_to_their_range() {
        assert_eq!(
            color_at("<r>x/5</r><g>y</g><b>-1</b>", DVec3::new(1.0, 7.0, 0.0)),
            Color::rgb(51, 255, 0)
        );
    }

    #[test]
    fn a_is_transparency_but_for_a_plain_one() {
        assert_eq!(
            ["<a>0.2</a>", "<a>1</a>", "<a>2-1</a>"].map(|a| color_at(a, DVec3::ZERO).a),
            [204, 255, 1]
        );
    }

    #[test]
    fn a_transparent_colour_shows_what_is_below() {
        let (tint, blue) = (Rgba::new(1.0, 0.0, 0.0, 0.25), Rgba::Z);
        assert_eq!(over(Some(tint), Some(blue)), Some(Rgba::new(0.75, 0.0, 0.25, 0.0)));
        assert_eq!(
            mix([(3.0, Rgba::X), (1.0, blue), (0.0, Rgba::Y)].into_iter()),
            Some(Rgba::new(0.75, 0.0, 0.25, 0.0))
        );
    }
}
