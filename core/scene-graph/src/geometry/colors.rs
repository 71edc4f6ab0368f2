//! Which colour each corner of a shape has.

use cadconv_core::{Color, Result};

use crate::node::{Node, index};

#[derive(Clone, Copy, Default, PartialEq)]
enum Binding {
    #[default]
    Overall,
    PerFace,
    PerVertex,
    /// VRML 1.0's `PER_VERTEX`: the colours are used up corner by corner.
    PerCorner,
}

#[derive(Default)]
pub struct Palette<'a> {
    /// The colour of the material.
    pub base: Option<Color>,
    /// Triples, or with opacity quadruples.
    colors: &'a [f64],
    channels: usize,
    transparencies: &'a [f64],
    binding: Binding,
    indices: &'a [f64],
    /// Whether the colours start again when they run out, as in VRML 1.0.
    repeats: bool,
}

/// The numbers by which a corner can pick its colour.
pub struct Corner {
    pub vertex: usize,
    pub face: usize,
    /// Its place in `coordIndex`.
    pub entry: usize,
    /// How many corners came before it.
    pub count: usize,
}

fn color(rgb: [f64; 3], opacity: f64) -> Color {
    Color { a: Color::alpha_of(opacity), ..Color::from_fractions(rgb) }
}

impl<'a> Palette<'a> {
    /// That of a shape of VRML 2.0 or X3D.
    pub fn new(geometry: &'a Node, material: Option<&'a Node>, colors: Option<&'a Node>) -> Result<Self> {
        let mut palette = Self::default();
        if let Some(material) = material {
            let is_unlit = geometry.kind.ends_with("LineSet") || geometry.kind == "PointSet";
            let rgb = match material.kind.as_str() {
                "PhysicalMaterial" => material.tuple("baseColor", [1.0; 3])?,
                "UnlitMaterial" => material.tuple("emissiveColor", [1.0; 3])?,
                _ if is_unlit && material.get("emissiveColor").is_some() => {
                    material.tuple("emissiveColor", [0.0; 3])?
                }
                _ => material.tuple("diffuseColor", [0.8; 3])?,
            };
            palette.base = Some(color(rgb, 1.0 - material.number("transparency", 0.0)?));
            palette.transparencies = material.numbers("transparency")?;
        }
        if let Some(colors) = colors {
            (palette.colors, palette.channels) = match colors.kind.as_str() {
                "ColorRGBA" => (colors.tuples::<4>("color")?.as_flattened(), 4),
                _ => (colors.tuples::<3>("color")?.as_flattened(), 3),
            };
            palette.indices = geometry.numbers("colorIndex")?;
            palette.binding = match geometry.flag("colorPerVertex", true)? {
                _ if palette.colors.is_empty() => Binding::Overall,
                true => Binding::PerVertex,
                false => Binding::PerFace,
            };
        }
        Ok(palette)
    }

    /// That of a shape of VRML 1.0, under the current `Material` and `MaterialBinding`.
    pub fn of_version_1(geometry: &'a Node, material: Option<&'a Node>, binding: &str) -> Result<Self> {
        let Some(material) = material else { return Ok(Self::default()) };
        let (colors, transparencies) = (material.tuples("diffuseColor")?, material.numbers("transparency")?);
        let base = color(*colors.first().unwrap_or(&[0.8; 3]), 1.0 - transparencies.first().unwrap_or(&0.0));
        let indices = match geometry.numbers("materialIndex")? {
            indices @ [first, ..] if *first >= 0.0 && binding.ends_with("_INDEXED") => indices,
            _ => &[],
        };
        let binding = match binding {
            _ if colors.is_empty() => Binding::Overall,
            "PER_FACE" | "PER_FACE_INDEXED" | "PER_PART" | "PER_PART_INDEXED" => Binding::PerFace,
            "PER_VERTEX" => Binding::PerCorner,
            "PER_VERTEX_INDEXED" => Binding::PerVertex,
            _ => Binding::Overall,
        };
        let colors = colors.as_flattened();
        Ok(Self { base: Some(base), colors, channels: 3, transparencies, binding, indices, repeats: true })
    }

    /// The palette under a picture, which replaces all but the opacity.
    pub fn under_picture(self) -> Self {
        let clear = self.base.filter(|color| color.a < u8::MAX);
        Self { base: clear.map(|color| Color { a: color.a, ..Color::WHITE }), ..Self::default() }
    }

    /// Whether its corners can differ.
    pub fn varies(&self) -> bool {
        self.binding != Binding::Overall
    }

    pub fn at(&self, corner: &Corner) -> Result<Color> {
        let (entry, unindexed) = match self.binding {
            Binding::Overall => return Ok(self.base.unwrap_or(Color::NONE)),
            Binding::PerFace => (corner.face, corner.face),
            Binding::PerVertex => (corner.entry, corner.vertex),
            Binding::PerCorner => (corner.count, corner.count),
        };
        let number = match self.indices {
            [] => unindexed as f64,
            indices => indices[index(entry as f64, indices.len(), "colour indices")?],
        };
        let count = self.colors.len() / self.channels;
        let at = index(if self.repeats { number % count as f64 } else { number }, count, "colours")?;
        let channels = &self.colors[at * self.channels..][..self.channels];
        let transparency = self.transparencies.get(at).or(self.transparencies.first()).unwrap_or(&0.0);
        Ok(color(
            [channels[0], channels[1], channels[2]],
            channels.get(3).copied().unwrap_or(1.0 - transparency),
        ))
    }
}
