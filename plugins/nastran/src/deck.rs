//! Gathering the cards that give shape, which may come in any order.

use std::collections::BTreeMap;
use std::hash::Hash;

use cadconv_core::log::{info, warn};
use cadconv_core::{Error, Limits, Result, bail};
use rustc_hash::FxHashMap;

use crate::elements::{Element, Kind};
use crate::entries::{self, Entry};
use crate::files::{Files, Place};
use crate::points::{Coordinates, Points};
use crate::properties::{self, Family, Properties};
use crate::replication::Replicator;

#[derive(Default)]
pub struct Deck {
    pub points: Points,
    pub properties: Properties,
    /// In the order of their ids, each once.
    pub elements: Vec<Element>,
    /// What BAROR and BEAMOR say.
    pub default_properties: FxHashMap<Family, i64>,
    /// The cards that have an offset, corner thicknesses or a taper.
    uneven: Vec<Place>,
    skipped: BTreeMap<String, usize>,
}

impl Deck {
    pub fn read(files: &mut Files, limits: &Limits) -> Result<Self> {
        let (mut deck, mut replicator) = (Self::default(), Replicator::default());
        entries::for_each(files, |entry| replicator.expand(entry, limits, |entry| deck.take(entry)))?;
        deck.elements.sort_by_key(|element| element.id);
        if let Some(pair) =
            deck.elements.windows(2).find(|pair| pair[0].id == pair[1].id && !pair[0].is_same(&pair[1]))
        {
            return Err(files.locate(pair[1].place, defined_twice(pair[0].place, pair[1].place)));
        }
        deck.elements.dedup_by_key(|element| element.id);
        deck.report(files);
        Ok(deck)
    }

    fn take(&mut self, entry: &Entry) -> Result<()> {
        use Coordinates::*;
        match entry.keyword.as_str() {
            "GRID" => self.points.take_grid(entry),
            "GRDSET" => self.points.take_defaults(entry),
            "CORD1R" => self.points.take_system_of_grids(entry, Rectangular),
            "CORD1C" => self.points.take_system_of_grids(entry, Cylindrical),
            "CORD1S" => self.points.take_system_of_grids(entry, Spherical),
            "CORD2R" => self.points.take_system(entry, Rectangular),
            "CORD2C" => self.points.take_system(entry, Cylindrical),
            "CORD2S" => self.points.take_system(entry, Spherical),
            "BAROR" => self.take_default_property(entry, Family::Bar),
            "BEAMOR" => self.take_default_property(entry, Family::Beam),
            "PSOLID" => Ok(()),
            _ => self.take_other(entry),
        }
    }

    fn take_default_property(&mut self, entry: &Entry, family: Family) -> Result<()> {
        self.default_properties.extend(entry.optional(2)?.map(|id| (family, id)));
        Ok(())
    }

    fn take_other(&mut self, entry: &Entry) -> Result<()> {
        let is_uneven = if let Some(kind) = Kind::of(&entry.keyword) {
            self.elements.push(Element::read(kind, entry)?);
            kind.is_uneven(entry)
        } else if let Some((family, read)) = properties::card(&entry.keyword) {
            self.properties.take(entry, family, read)?
        } else {
            return self.skip(entry);
        };
        self.uneven.extend(is_uneven.then_some(entry.place));
        Ok(())
    }

    /// A card that gives shape must not be lost because its keyword runs into its first field.
    fn skip(&mut self, entry: &Entry) -> Result<()> {
        let word = entry.keyword.split(|sign: char| !sign.is_ascii_alphanumeric()).next().unwrap_or_default();
        let is_point = ["GRID", "GRDSET"].contains(&word) || word.starts_with("CORD");
        if word != entry.keyword && (is_point || Kind::of(word).is_some() || properties::card(word).is_some())
        {
            match entry.is_free {
                true => {
                    bail!("it has a comma, so all its fields must be parted by commas; decimals need a point")
                }
                false => bail!("its fields must be 8 columns wide, or parted by commas"),
            }
        }
        self.properties.note_unread(entry);
        *self.skipped.entry(word.to_owned()).or_default() += 1;
        Ok(())
    }

    fn report(&self, files: &Files) {
        let is_element =
            |keyword: &str| keyword.starts_with('C') && keyword != "CEND" && !keyword.starts_with("CORD");
        let list = |wanted: bool| {
            let cards = self.skipped.iter().filter(|(keyword, _)| is_element(keyword) == wanted);
            Some(Vec::from_iter(cards.map(|(keyword, count)| format!("{count} {keyword}"))).join(", "))
                .filter(|list| !list.is_empty())
        };
        list(true).into_iter().for_each(|list| warn!("skipped elements that are not converted: {list}"));
        list(false).into_iter().for_each(|list| info!("skipped cards that give no shape: {list}"));
        if self.skipped.contains_key("BEGIN") {
            warn!(
                "further BEGIN sections are read as part of the first; superelements are not moved into place"
            );
        }
        if let Some(&first) = self.uneven.first() {
            let count = self.uneven.len();
            files.warn(
                first,
                format_args!("offsets, corner thicknesses and tapers are not applied ({count} cards in all)"),
            );
        }
    }
}

/// Enters what a card defines in a table. It may be defined again, but only in the same way.
pub fn define<K: Eq + Hash, V: PartialEq + Copy>(
    table: &mut FxHashMap<K, (V, Place)>,
    key: K,
    value: V,
    entry: &Entry,
) -> Result<()> {
    let &mut (first, place) = table.entry(key).or_insert((value, entry.place));
    if first == value { Ok(()) } else { Err(defined_twice(place, entry.place)) }
}

fn defined_twice(first: Place, second: Place) -> Error {
    let file = if first.file == second.file { "" } else { " of another file" };
    Error::new(format_args!("its id is defined differently on line {}{file}", first.line))
}
