//! What a surface is made of: colour, opacity, finish and perhaps a picture.

use std::hash::{Hash, Hasher};
use std::num::NonZeroU32;

use super::Color;
use crate::{Result, bail};

/// How a surface looks. The colour that is seen is the material's times that of its picture.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Material {
    /// Its colour, without opacity. None is white under a picture, and else the viewer's choice.
    pub color: Option<Color>,
    /// From 0 for invisible to 1 for opaque.
    pub opacity: f64,
    /// From 0 to 1, if it is known.
    pub metalness: Option<f64>,
    /// From 0 for a mirror to 1 for a matt surface, if it is known.
    pub roughness: Option<f64>,
    /// What the alpha of its picture does.
    pub alpha_mode: AlphaMode,
    /// Under [`AlphaMode::Mask`], the least alpha that is drawn.
    pub alpha_cutoff: f64,
    /// The picture of its base colour. It counts only on faces that have texture coordinates.
    pub texture: Option<Texture>,
}

/// What the alpha of a material's picture does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[repr(u8)]
pub enum AlphaMode {
    /// Nothing; only the material's own opacity counts.
    #[default]
    Ignore = 0,
    /// It multiplies the opacity.
    Blend = 1,
    /// The surface is opaque where that product reaches the cutoff, and else not there.
    Mask = 2,
}

/// A picture, and how it is laid on a surface. Texture coordinates start at its lower left corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Texture {
    /// The picture.
    pub picture: PictureId,
    /// What lies beyond its edges, along u and along v.
    pub wrap: [Wrap; 2],
}

/// The host's number for a picture. Equal pictures have one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PictureId(pub NonZeroU32);

/// What lies beyond the edge of a picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Wrap {
    /// Copies of it.
    #[default]
    Repeat = 0,
    /// Copies of it, every second one mirrored.
    Mirror = 1,
    /// The colours of that edge.
    Clamp = 2,
}

/// The file of a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Picture<'a> {
    /// Its format.
    pub kind: PictureKind,
    /// All of the file.
    pub bytes: &'a [u8],
}

/// The formats in which a writer gets pictures. The host converts all others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum PictureKind {
    /// PNG.
    Png = 1,
    /// JPEG.
    Jpeg = 2,
}

impl Default for Material {
    fn default() -> Self {
        let (color, metalness, roughness, alpha_mode, texture) = Default::default();
        Self { color, opacity: 1.0, metalness, roughness, alpha_mode, alpha_cutoff: 0.5, texture }
    }
}

impl Material {
    /// The material that has only a colour and that colour's opacity.
    pub fn of_color(color: Color) -> Self {
        Self::default().in_color(color)
    }

    /// The material in another colour. An alpha below 255 becomes its opacity; [`Color::NONE`] changes nothing.
    pub fn in_color(mut self, color: Color) -> Self {
        if color.get().is_some() {
            self.color = Some(Color { a: u8::MAX, ..color });
            // An alpha that is only this opacity, rounded, must not cost it its digits.
            if color.a < u8::MAX && color.a != Color::alpha_of(self.opacity) {
                self.opacity = f64::from(color.a) / 255.0;
            }
        }
        self
    }

    /// Its colour with its opacity for alpha. A transparent material with no colour is white.
    pub fn rgba(&self) -> Color {
        let a = Color::alpha_of(self.opacity);
        let color = self.color.or((a < u8::MAX).then_some(Color::WHITE));
        color.map_or(Color::NONE, |color| Color { a, ..color })
    }

    /// Whether it has a picture whose colours its own changes.
    pub fn tints_picture(&self) -> bool {
        self.texture.is_some() && !matches!(self.rgba(), Color::NONE | Color::WHITE)
    }

    /// Refuses a fraction that is not from 0 to 1.
    pub fn check(&self) -> Result<()> {
        let mut fractions = [Some(self.opacity), self.metalness, self.roughness].into_iter().flatten();
        if !fractions.all(|value| (0.0..=1.0).contains(&value)) || !self.alpha_cutoff.is_finite() {
            bail!("the opacity, metalness and roughness of a material must be from 0 to 1");
        }
        Ok(())
    }

    fn key(&self) -> impl Eq + Hash + use<> {
        let numbers = [Some(self.opacity), self.metalness, self.roughness, Some(self.alpha_cutoff)];
        (self.color, numbers.map(|number| number.map(f64::to_bits)), self.alpha_mode, self.texture)
    }
}

impl PartialEq for Material {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Material {}

impl Hash for Material {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl Wrap {
    /// The place from 0 to 1 in the picture that a coordinate stands for.
    pub fn apply(self, coordinate: f64) -> f64 {
        match self {
            Self::Repeat => coordinate.rem_euclid(1.0),
            Self::Mirror => 1.0 - (coordinate.rem_euclid(2.0) - 1.0).abs(),
            Self::Clamp => coordinate.clamp(0.0, 1.0),
        }
    }
}

impl<'a> Picture<'a> {
    /// A file of a known format.
    pub fn new(kind: PictureKind, bytes: &'a [u8]) -> Self {
        Self { kind, bytes }
    }
}

impl PictureKind {
    /// The usual extension, without its dot.
    pub fn extension(self) -> &'static str {
        if self == Self::Png { "png" } else { "jpg" }
    }

    /// The media type, such as `image/png`.
    pub fn media_type(self) -> &'static str {
        if self == Self::Png { "image/png" } else { "image/jpeg" }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_opacity_keeps_its_digits_through_its_own_colour() {
        let glass = Material { opacity: 0.5, ..Material::of_color(Color::rgb(0, 0, 255)) };
        assert_eq!(glass.in_color(glass.rgba()), glass);
        assert_eq!(glass.in_color(Color { a: 51, ..Color::WHITE }).opacity, 0.2);
        assert_eq!(glass.in_color(Color::WHITE).opacity, 0.5);
    }

    #[test]
    fn an_invisible_material_still_has_a_colour() {
        assert_eq!(Material { opacity: 0.0, ..Material::default() }.rgba(), Color { a: 1, ..Color::WHITE });
        assert_eq!(Material::default().rgba(), Color::NONE);
    }

    #[test]
    fn coordinates_wrap_on_both_sides() {
        let wrapped = |wrap: Wrap| [-0.25, 1.25].map(|coordinate| wrap.apply(coordinate));
        assert_eq!(
            [Wrap::Repeat, Wrap::Mirror, Wrap::Clamp].map(wrapped),
            [[0.75, 0.25], [0.25, 0.75], [0.0, 1.0]]
        );
    }
}
