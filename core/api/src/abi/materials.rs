//! Materials and pictures as C structs, and their Rust values.

use super::CadconvText;
use crate::{AlphaMode, Color, Material, Picture, PictureId, Texture, Wrap};

/// Beyond its edge a picture repeats.
pub const CADCONV_WRAP_REPEAT: u8 = 0;
/// Beyond its edge a picture repeats, every second copy mirrored.
pub const CADCONV_WRAP_MIRROR: u8 = 1;
/// Beyond its edge a picture has the colours of that edge.
pub const CADCONV_WRAP_CLAMP: u8 = 2;

/// The alpha of a picture does not count.
pub const CADCONV_ALPHA_IGNORE: u8 = 0;
/// The alpha of a picture multiplies the material's opacity.
pub const CADCONV_ALPHA_BLEND: u8 = 1;
/// The surface is opaque where that product reaches `alpha_cutoff`, and else not there.
pub const CADCONV_ALPHA_MASK: u8 = 2;

/// A picture is a PNG file.
pub const CADCONV_PICTURE_PNG: u32 = 1;
/// A picture is a JPEG file.
pub const CADCONV_PICTURE_JPEG: u32 = 2;

/// How a surface looks. With only its `size` set, it is opaque and has no colour.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct CadconvMaterial {
    /// `sizeof(CadconvMaterial)`.
    pub size: usize,
    /// Its colour, which multiplies the picture's. The alpha says only whether there is one.
    pub color: Color,
    /// The host's number for the picture of its base colour, or 0. Texture coordinates start at its lower left.
    pub picture: u32,
    /// A `CADCONV_WRAP_` value for u.
    pub wrap_u: u8,
    /// A `CADCONV_WRAP_` value for v.
    pub wrap_v: u8,
    /// A `CADCONV_ALPHA_` value.
    pub alpha_mode: u8,
    /// Not 0 if `metalness` is known.
    pub has_metalness: u8,
    /// Not 0 if `roughness` is known.
    pub has_roughness: u8,
    /// From 0 for opaque to 1 for invisible.
    pub transparency: f64,
    /// From 0 to 1.
    pub metalness: f64,
    /// From 0 for a mirror to 1 for a matt surface.
    pub roughness: f64,
    /// For `CADCONV_ALPHA_MASK`.
    pub alpha_cutoff: f64,
}

/// The file of a picture.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct CadconvPicture {
    /// `sizeof(CadconvPicture)`.
    pub size: usize,
    /// A `CADCONV_PICTURE_` value.
    pub kind: u32,
    /// All of the file.
    pub bytes: CadconvText,
}

impl From<&Material> for CadconvMaterial {
    fn from(material: &Material) -> Self {
        let [wrap_u, wrap_v] = material.texture.map_or([0; 2], |texture| texture.wrap.map(|wrap| wrap as u8));
        Self {
            size: size_of::<Self>(),
            color: material.color.unwrap_or_default(),
            picture: material.texture.map_or(0, |texture| texture.picture.0.get()),
            wrap_u,
            wrap_v,
            alpha_mode: material.alpha_mode as u8,
            has_metalness: material.metalness.is_some().into(),
            has_roughness: material.roughness.is_some().into(),
            transparency: 1.0 - material.opacity,
            metalness: material.metalness.unwrap_or_default(),
            roughness: material.roughness.unwrap_or_default(),
            alpha_cutoff: material.alpha_cutoff,
        }
    }
}

/// A mode of a later release is taken for the default one.
impl From<CadconvMaterial> for Material {
    fn from(lent: CadconvMaterial) -> Self {
        let wrap = [lent.wrap_u, lent.wrap_v].map(|code| match code {
            CADCONV_WRAP_MIRROR => Wrap::Mirror,
            CADCONV_WRAP_CLAMP => Wrap::Clamp,
            _ => Wrap::Repeat,
        });
        let (alpha_mode, alpha_cutoff) = match lent.alpha_mode {
            CADCONV_ALPHA_MASK => (AlphaMode::Mask, lent.alpha_cutoff),
            CADCONV_ALPHA_BLEND => (AlphaMode::Blend, Self::default().alpha_cutoff),
            _ => (AlphaMode::Ignore, Self::default().alpha_cutoff),
        };
        Self {
            color: lent.color.get().map(|color| Color { a: u8::MAX, ..color }),
            // Subtracting twice would leave 0.1 as 0.09999999999999998.
            opacity: ((1.0 - lent.transparency) * 1e12).round() / 1e12,
            metalness: (lent.has_metalness != 0).then_some(lent.metalness),
            roughness: (lent.has_roughness != 0).then_some(lent.roughness),
            alpha_mode,
            alpha_cutoff,
            texture: lent.picture.try_into().ok().map(|number| Texture { picture: PictureId(number), wrap }),
        }
    }
}

impl From<Picture<'_>> for CadconvPicture {
    fn from(picture: Picture) -> Self {
        Self { size: size_of::<Self>(), kind: picture.kind as u32, bytes: CadconvText::of(picture.bytes) }
    }
}
