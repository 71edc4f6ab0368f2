//! The pictures of the materials, decoded, and the colour that they have at a place.

use std::collections::HashMap;
use std::io::Cursor;

use cadconv_core::log::warn;
use cadconv_core::{Error, Host, Limits, Part, PictureId, Result, Texture};
use glam::{DVec2, DVec4};
use image::{DynamicImage, ImageDecoder, ImageReader, RgbaImage};

/// A larger picture is scaled down, as no drawing shows more of it.
const MOST_PIXELS_A_SIDE: u32 = 4096;

/// Each picture, unless it is damaged.
pub struct Textures(HashMap<PictureId, Option<RgbaImage>>);

impl Textures {
    pub fn load(host: &Host, parts: &[Part]) -> Result<Self> {
        let mut pictures = HashMap::new();
        for Texture { picture, .. } in parts.iter().flat_map(|part| part.mesh().textures()) {
            let bytes = host.picture(picture)?.bytes;
            let warn = |error: &Error| warn!("leaving out a texture picture: {}", error.cause());
            pictures.entry(picture).or_insert_with(|| decode(bytes, &host.limits()).inspect_err(warn).ok());
        }
        Ok(Self(pictures))
    }

    /// The colour and the alpha of the nearest pixel, as fractions.
    pub fn at(&self, texture: Texture, place: DVec2) -> Option<DVec4> {
        let picture = self.0.get(&texture.picture)?.as_ref()?;
        let (u, v) = (texture.wrap[0].apply(place.x), texture.wrap[1].apply(place.y));
        let pixel =
            |fraction: f64, count: u32| ((fraction * f64::from(count)) as u32).min(count.saturating_sub(1));
        let channels =
            picture.get_pixel_checked(pixel(u, picture.width()), pixel(1.0 - v, picture.height()))?;
        Some(DVec4::from(channels.0.map(f64::from)) / 255.0)
    }
}

fn decode(bytes: &[u8], limits: &Limits) -> Result<RgbaImage> {
    let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?;
    reader.no_limits();
    let decoder = reader.into_decoder().map_err(Error::new)?;
    limits.check_unpacked(bytes.len() as u64, decoder.total_bytes())?;
    let picture = DynamicImage::from_decoder(decoder).map_err(Error::new)?.into_rgba8();
    let (width, height) = picture.dimensions();
    if width.max(height) <= MOST_PIXELS_A_SIDE {
        return Ok(picture);
    }
    Ok(image::imageops::thumbnail(&picture, width.min(MOST_PIXELS_A_SIDE), height.min(MOST_PIXELS_A_SIDE)))
}
