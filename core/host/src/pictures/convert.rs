//! Tells a picture by its content, and makes a PNG of any that is neither PNG nor JPEG.

use std::io::Cursor;

use cadconv_core::{Error, Limits, PictureKind, Result, bail};
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

/// The signature, and the start of the chunk that must follow it.
const PNG_START: &[u8] = b"\x89PNG\r\n\x1a\n\0\0\0\x0dIHDR";
const CONVERTED: [ImageFormat; 4] =
    [ImageFormat::Bmp, ImageFormat::Gif, ImageFormat::Tiff, ImageFormat::WebP];

/// The name counts only for TGA, which has no signature.
pub(super) fn to_png_or_jpeg(name: &str, bytes: &[u8], limits: &Limits) -> Result<(PictureKind, Vec<u8>)> {
    let format = match image::guess_format(bytes) {
        Ok(ImageFormat::Png) if bytes.starts_with(PNG_START) => {
            return Ok((PictureKind::Png, bytes.to_vec()));
        }
        Ok(ImageFormat::Jpeg) => return Ok((PictureKind::Jpeg, bytes.to_vec())),
        Ok(format) if CONVERTED.contains(&format) => format,
        _ if name.to_ascii_lowercase().ends_with(".tga") => ImageFormat::Tga,
        _ => bail!("it is no PNG, JPEG, BMP, TGA, TIFF, GIF or WebP file"),
    };
    let picture = decode(bytes, format, limits)?;
    let picture: DynamicImage =
        if picture.color().has_alpha() { picture.into_rgba8().into() } else { picture.into_rgb8().into() };
    let mut png = Vec::new();
    picture.write_to(Cursor::new(&mut png), ImageFormat::Png).map_err(Error::new)?;
    Ok((PictureKind::Png, png))
}

fn decode(bytes: &[u8], format: ImageFormat, limits: &Limits) -> Result<DynamicImage> {
    let damaged = |error| Error::new(format_args!("it cannot be decoded: {error}"));
    let (mut reader, mut most) =
        (ImageReader::with_format(Cursor::new(bytes), format), image::Limits::no_limits());
    // A decoder may need the picture a second time, as its own buffer.
    most.max_alloc = Some(limits.most_unpacked(bytes.len() as u64).saturating_mul(2));
    reader.limits(most);
    let decoder = reader.into_decoder().map_err(damaged)?;
    limits.check_unpacked(bytes.len() as u64, decoder.total_bytes())?;
    DynamicImage::from_decoder(decoder).map_err(damaged)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The header of a true-colour TGA whose first row is the bottom one.
    fn tga(width: u16, height: u16) -> Vec<u8> {
        [&[0, 0, 2][..], &[0; 9], &width.to_le_bytes(), &height.to_le_bytes(), &[24, 0]].concat()
    }

    #[test]
    fn a_tga_goes_by_its_name_and_becomes_a_png() {
        let blue_under_red = [tga(1, 2), vec![255, 0, 0, 0, 0, 255]].concat();
        let (kind, png) = to_png_or_jpeg("a.TGA", &blue_under_red, &Limits::default()).unwrap();
        assert_eq!(kind, PictureKind::Png);
        assert_eq!(image::load_from_memory(&png).unwrap().as_bytes(), [255, 0, 0, 0, 0, 255]);
        assert!(to_png_or_jpeg("a.png", &blue_under_red, &Limits::default()).is_err());
    }

    #[test]
    fn a_header_that_claims_gigabytes_is_refused_before_they_are_set_aside() {
        let error = to_png_or_jpeg("a.tga", &tga(30_000, 30_000), &Limits::default()).unwrap_err();
        assert!(error.cause().contains("limit"), "{error}");
    }

    #[test]
    fn a_signature_alone_makes_no_png() {
        assert!(to_png_or_jpeg("a.png", b"\x89PNG\r\n\x1a\nprivate notes", &Limits::default()).is_err());
    }
}
