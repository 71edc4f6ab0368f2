//! Grey textures of up to three dimensions, and how triangles are mapped into them.

use std::cell::RefCell;
use std::collections::HashSet;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use cadconv_core::log::warn;
use cadconv_core::{Error, Result};
use cadconv_xml::{Xml, index, number};
use glam::{DMat3, DVec3};
use rustc_hash::FxHashMap;

use super::color::Rgba;

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true),
);

#[derive(Default)]
pub struct Textures {
    by_id: FxHashMap<i64, Texture>,
    /// The ids that were asked for and are missing.
    missing: RefCell<HashSet<i64>>,
}

struct Texture {
    size: [u32; 3],
    is_tiled: bool,
    /// As many as the file has, which may be too few.
    bytes: Vec<u8>,
}

/// A `texmap` element.
pub struct TextureMap {
    /// The textures of red, green, blue and transparency.
    ids: [Option<i64>; 4],
    /// A column of coordinates for each corner.
    corners: DMat3,
}

impl Textures {
    /// More warnings than these would say nothing new.
    const MAX_MISSING: usize = 10;

    pub fn read(&mut self, xml: &mut Xml) -> Result<()> {
        let (line, mut size) = (xml.line(), [1; 3]);
        let Ok(id) = xml.attribute("id")?.parse::<i64>() else {
            warn!("line {line}: leaving out a texture whose id is not an integer");
            return Ok(());
        };
        for (size, name) in size.iter_mut().zip(["width", "height", "depth"]) {
            let text = xml.attribute(name)?;
            *size = if text.is_empty() { 1 } else { index(&text).map_err(|error| error.about(name))?.max(1) };
        }
        let is_tiled = !matches!(xml.attribute("tiled")?.to_ascii_lowercase().as_str(), "false" | "0");
        let code: String = xml.text()?.split_ascii_whitespace().collect();
        let refuse = |error| Error::new(format!("texture {id} is not Base64: {error}")).at_line(line);
        let bytes = BASE64.decode(code).map_err(refuse)?;
        let wanted: u128 = size.map(u128::from).iter().product();
        if bytes.len() as u128 != wanted {
            let remedy = if bytes.len() as u128 > wanted { "cut" } else { "padded with zeros" };
            warn!("line {line}: texture {id} has {} bytes for {wanted} texels, and is {remedy}", bytes.len());
        }
        self.by_id.insert(id, Texture { size, is_tiled, bytes });
        Ok(())
    }

    /// The `tex` of a formula.
    pub fn value(&self, id: f64, place: [f64; 3]) -> f64 {
        self.find(id as i64).and_then(|texture| texture.at(place, false)).unwrap_or(0.0)
    }

    fn find(&self, id: i64) -> Option<&Texture> {
        let (texture, mut missing) = (self.by_id.get(&id), self.missing.borrow_mut());
        if texture.is_none() && missing.len() < Self::MAX_MISSING && missing.insert(id) {
            warn!("texture {id} is missing");
        }
        texture
    }
}

impl Texture {
    /// None where it has no texel.
    fn at(&self, place: [f64; 3], starts_at_last_row: bool) -> Option<f64> {
        let mut offset = 0u128;
        for axis in [2, 1, 0] {
            let (coordinate, size) = (place[axis], self.size[axis]);
            let is_inside = (0.0..=1.0).contains(&coordinate);
            let fraction =
                if is_inside { coordinate } else { self.is_tiled.then(|| coordinate.rem_euclid(1.0))? };
            let texel = ((fraction * f64::from(size)) as u32).min(size - 1);
            let texel = if axis == 1 && starts_at_last_row { size - 1 - texel } else { texel };
            offset = offset * u128::from(size) + u128::from(texel);
        }
        Some(f64::from(*self.bytes.get(usize::try_from(offset).ok()?)?) / 255.0)
    }
}

impl TextureMap {
    pub fn read(xml: &mut Xml) -> Result<Self> {
        let (mut ids, mut corners) = ([None; 4], DMat3::ZERO);
        for (id, name) in ids.iter_mut().zip(["rtexid", "gtexid", "btexid", "atexid"]) {
            *id = xml.attribute(name)?.parse().ok();
        }
        xml.children(|xml| {
            if let &([axis @ b'u'..=b'w', corner @ b'1'..=b'3']
            | [axis @ b'u'..=b'w', b't', b'e', b'x', corner @ b'1'..=b'3']) = xml.name().as_bytes()
            {
                corners.col_mut(usize::from(corner - b'1'))[usize::from(axis - b'u')] = number(xml.text()?)?;
            }
            Ok(())
        })?;
        Ok(Self { ids, corners })
    }

    /// The colour where the corners have these weights; none if no texture of a colour is there.
    pub fn at(&self, weights: DVec3, textures: &Textures) -> Option<Rgba> {
        let (place, found) = ((self.corners * weights).to_array(), self.ids.map(|id| textures.find(id?)));
        let channels =
            found.map(|texture| texture.and_then(|texture| texture.at(place, true)).unwrap_or(0.0));
        found[..3].iter().any(Option::is_some).then(|| channels.into())
    }
}
