//! The layers of a drawing, and the layer and colour that an entity asks for.

use cadconv_core::{Color, Result};
use rustc_hash::{FxHashMap, FxHashSet};

use super::records::Record;
use crate::colors::{WHITE, color};
use crate::names::Spelling;

/// The flag of a LAYER that hides it. One that is only switched off is kept, as in BRL-CAD.
const FROZEN: i64 = 1;
/// BRL-CAD's name for the layer of an entity that has none.
const NO_NAME: &[u8] = b"noname";

/// A colour as a drawing gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ink {
    Index(u8),
    True(Color),
}

/// Where an entity gets its colour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Coloring {
    ByLayer,
    ByBlock,
    Own(Ink),
}

/// The number of a layer in [`Layers`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LayerId(u32);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Style {
    pub layer: LayerId,
    pub coloring: Coloring,
}

pub struct Layer {
    pub name: String,
    pub ink: Ink,
    pub is_frozen: bool,
}

#[derive(Default)]
pub struct Layers<'a> {
    /// Whether case is ignored in names and true colours count. BRL-CAD does neither.
    pub follows_autocad: bool,
    pub spelling: Spelling,
    /// The records of the layer table, in order.
    pub table: Vec<(LayerId, Ink)>,
    layers: Vec<Layer>,
    defined: FxHashSet<LayerId>,
    by_bytes: FxHashMap<&'a [u8], LayerId>,
    by_name: FxHashMap<String, LayerId>,
    by_upper_case: FxHashMap<String, LayerId>,
}

impl Ink {
    pub const DEFAULT: Self = Self::Index(WHITE);

    pub fn color(self) -> Color {
        match self {
            Self::Index(index) => color(index),
            Self::True(color) => color,
        }
    }
}

impl Layer {
    /// Whether it is the layer whose entities, inside a block, take that of the insert.
    pub fn is_zero(&self) -> bool {
        self.name == "0" || self.name.as_bytes() == NO_NAME
    }
}

impl std::ops::Index<LayerId> for Layers<'_> {
    type Output = Layer;

    fn index(&self, LayerId(number): LayerId) -> &Layer {
        &self.layers[number as usize]
    }
}

impl<'a> Layers<'a> {
    pub fn new(follows_autocad: bool) -> Self {
        Self { follows_autocad, ..Self::default() }
    }

    /// Takes a record of the layer table. Of two with one name, the first counts.
    pub fn define(&mut self, record: &Record<'a>) -> Result<()> {
        let id = self.id(record.text(2).unwrap_or_default());
        let ink = if let Some(Coloring::Own(ink)) = self.coloring(record)? { ink } else { Ink::DEFAULT };
        if self.defined.insert(id) {
            let layer = &mut self.layers[id.0 as usize];
            (layer.ink, layer.is_frozen) = (ink, record.integer(70, 0)? & FROZEN != 0);
        }
        self.table.push((id, ink));
        Ok(())
    }

    /// The style of an entity.
    pub fn style(&mut self, record: &Record<'a>) -> Result<Style> {
        let layer = self.id(record.text(8).filter(|name| !name.is_empty()).unwrap_or(NO_NAME));
        Ok(Style { layer, coloring: self.coloring(record)?.unwrap_or(Coloring::ByLayer) })
    }

    /// The style of a face, which has that of its mesh unless it says otherwise.
    pub fn style_within(&mut self, record: &Record<'a>, mesh: Style) -> Result<Style> {
        let layer = record.text(8).filter(|name| !name.is_empty()).map_or(mesh.layer, |name| self.id(name));
        Ok(Style { layer, coloring: self.coloring(record)?.unwrap_or(mesh.coloring) })
    }

    /// Whether some name needs a code page to be read.
    pub fn need_code_page(&self) -> bool {
        self.by_bytes.keys().any(|name| str::from_utf8(name).is_err())
    }

    fn coloring(&self, record: &Record) -> Result<Option<Coloring>> {
        if self.follows_autocad && record.has(420) {
            let [.., r, g, b] = record.integer(420, 0)?.to_be_bytes();
            return Ok(Some(Coloring::Own(Ink::True(Color::rgb(r, g, b)))));
        } else if !record.has(62) {
            return Ok(None);
        }
        // The sign only says whether a layer is switched off.
        Ok(Some(match u8::try_from(record.integer(62, 0)?.unsigned_abs()) {
            Ok(0) => Coloring::ByBlock,
            Ok(index) => Coloring::Own(Ink::Index(index)),
            Err(_) => Coloring::ByLayer,
        }))
    }

    fn id(&mut self, bytes: &'a [u8]) -> LayerId {
        if let Some(&id) = self.by_bytes.get(bytes) {
            return id;
        }
        let (name, new) = (self.spelling.decode(bytes), LayerId(self.layers.len() as u32));
        let namesake = *self.by_upper_case.entry(name.to_uppercase()).or_insert(new);
        let id =
            if self.follows_autocad { namesake } else { *self.by_name.entry(name.clone()).or_insert(new) };
        if id == new {
            let like = self.layers.get(namesake.0 as usize);
            let (ink, is_frozen) = like.map_or((Ink::DEFAULT, false), |layer| (layer.ink, layer.is_frozen));
            self.layers.push(Layer { name, ink, is_frozen });
        }
        self.by_bytes.insert(bytes, id);
        id
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn layers(follows_autocad: bool) -> Layers<'static> {
        let mut layers = Layers::new(follows_autocad);
        layers.define(&Record::from_words("0 LAYER 2 Tür 62 -5 420 66051 70 1")).unwrap();
        layers
    }

    #[test]
    fn a_layer_is_found_in_any_case_and_spelling() {
        let mut layers = layers(true);
        let style = layers.style(&Record::from_words(r"0 LINE 8 T\U+00DCR")).unwrap();
        assert_eq!(layers.table, [(style.layer, Ink::True(Color::rgb(1, 2, 3)))]);
        assert!(layers[style.layer].is_frozen && layers[style.layer].name == "Tür");
    }

    #[test]
    fn the_classic_rules_keep_cases_apart_and_use_the_index() {
        let mut layers = layers(false);
        let style = layers.style(&Record::from_words("0 LINE 8 TÜR 62 0 420 255")).unwrap();
        assert_ne!(style.layer, layers.table[0].0);
        assert_eq!((layers[style.layer].ink, style.coloring), (Ink::Index(5), Coloring::ByBlock));
    }
}
