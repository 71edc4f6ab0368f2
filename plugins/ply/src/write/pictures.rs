//! The pictures beside the file, which its header names and its faces pick by number.

use std::collections::HashMap;

use cadconv_core::log::warn;
use cadconv_core::{BStr, Host, Material, Part, PictureId, Result, Wrap};

#[derive(Default)]
pub struct Pictures<'a> {
    /// The names of their files.
    pub names: Vec<&'a BStr>,
    numbers: HashMap<PictureId, u32>,
    /// Whether faces must say which they have, as not all have one and the same.
    pub are_numbered: bool,
}

impl<'a> Pictures<'a> {
    /// Writes the pictures of some parts, and warns of what PLY cannot say of them.
    pub fn write(host: &Host<'a>, parts: &[Part]) -> Result<Self> {
        let (mut pictures, mut has_wrap) = (Self::default(), false);
        for texture in parts.iter().flat_map(|part| part.mesh().textures()) {
            has_wrap |= texture.wrap != [Wrap::Repeat; 2];
            if let Some(name) = host.write_picture(texture.picture)? {
                pictures.numbers.entry(texture.picture).or_insert_with(|| {
                    pictures.names.push(name);
                    pictures.names.len() as u32 - 1
                });
            }
        }
        if pictures.names.is_empty() {
            return Ok(pictures);
        }
        let tints = || {
            parts.iter().flat_map(|part| (0..part.mesh().face_count()).map(move |face| is_tinted(part, face)))
        };
        pictures.are_numbered = pictures.names.len() > 1 || tints().any(|is_tinted| is_tinted.is_none());
        if tints().any(|is_tinted| is_tinted == Some(true)) {
            warn!(
                "PLY cannot tint a texture picture, so the colour and opacity of its material are left out"
            );
        }
        if has_wrap {
            warn!("PLY cannot say that a texture picture is clamped or mirrored, so it may repeat");
        }
        Ok(pictures)
    }

    /// The number of a material's picture, if it has one.
    #[inline]
    pub fn number_of(&self, material: Option<&Material>) -> Option<u32> {
        self.numbers.get(&material?.texture?.picture).copied()
    }
}

/// Whether the picture of a face is tinted; none if it has no picture.
fn is_tinted(part: &Part, face: usize) -> Option<bool> {
    let (_, material) = part.mesh().material_of(face, &part.material);
    material.texture.map(|_| material.tints_picture())
}
