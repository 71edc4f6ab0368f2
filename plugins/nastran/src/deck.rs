//! Gathering the cards that give shape, which may come in any order.

use std::collections::BTreeMap;

use cadconv_core::log::{info, warn};
use cadconv_core::{Limits, Result, bail};
use rustc_hash::FxHashMap;

use crate::elements::{Element, Kind};
use crate::entries::{self, Entry, defined_twice};
use crate::files::{Files, Place};
use crate::points::{Coordinates, Points};
use crate::properties::{self, Family, Properties};
use crate::replication::Replicator;
use crate::superelements::{PartitionId, Superelements};

/// The cards that copy or move a module or a part, which are not applied.
const UNAPPLIED_PLACEMENTS: [&str; 7] = ["MDLOC", "MDMOVE", "MDMPLN", "MDBULK", "INSTANCE", "RELOC", "BEGIN"];

#[derive(Default)]
pub struct Deck {
    pub partitions: BTreeMap<PartitionId, Partition>,
    pub superelements: Superelements,
    current: PartitionId,
    /// The cards that have a bar's offset, corner thicknesses or a taper.
    simplified: Vec<Place>,
    /// How many cards of each keyword were not read.
    skipped: BTreeMap<String, usize>,
}

/// The main bulk data, a superelement or a module.
#[derive(Default)]
pub struct Partition {
    pub points: Points,
    pub properties: Properties,
    /// In the order of their ids, each once.
    pub elements: Vec<Element>,
    /// What BAROR and BEAMOR say.
    pub default_properties: FxHashMap<Family, i64>,
}

impl Deck {
    pub fn read(files: &mut Files, limits: &Limits) -> Result<Self> {
        let (mut deck, mut replicator) = (Self::default(), Replicator::default());
        deck.partitions.insert(PartitionId::Main, Partition::default());
        entries::for_each(files, |entry| replicator.expand(entry, limits, |entry| deck.take(entry)))?;
        deck.partitions.values_mut().try_for_each(|partition| partition.sort_elements(files))?;
        deck.report(files);
        Ok(deck)
    }

    fn take(&mut self, entry: &Entry) -> Result<()> {
        use Coordinates::*;
        let partition = self.partitions.entry(self.current).or_default();
        match entry.keyword.as_str() {
            "BEGIN" => self.begin(entry),
            _ if self.current == PartitionId::Auxiliary => Ok(()),
            "ENDMODUL" | "ENDMODULE" => {
                self.current = PartitionId::Main;
                Ok(())
            }
            "GRID" => partition.points.take_grid(entry),
            "POINT" => partition.points.take_point(entry),
            "GRDSET" => partition.points.take_defaults(entry),
            "CORD1R" => partition.points.take_system_of_grids(entry, Rectangular),
            "CORD1C" => partition.points.take_system_of_grids(entry, Cylindrical),
            "CORD1S" => partition.points.take_system_of_grids(entry, Spherical),
            "CORD2R" => partition.points.take_system(entry, Rectangular),
            "CORD2C" => partition.points.take_system(entry, Cylindrical),
            "CORD2S" => partition.points.take_system(entry, Spherical),
            "BAROR" => partition.take_default_property(entry, Family::Bar),
            "BEAMOR" => partition.take_default_property(entry, Family::Beam),
            "SEBULK" => self.superelements.take_source(entry),
            "SEMPLN" => self.superelements.take_mirror(entry),
            "SELOC" => self.superelements.take_move(entry),
            "PSOLID" => Ok(()),
            keyword => {
                let is_simplified = if let Some(kind) = Kind::of(keyword) {
                    partition.elements.push(Element::read(kind, entry)?);
                    kind.is_simplified(entry)
                } else if let Some((family, read)) = properties::card(keyword) {
                    partition.properties.take(entry, family, read)?
                } else {
                    partition.properties.note_unread(entry);
                    return self.skip(entry);
                };
                self.simplified.extend(is_simplified.then_some(entry.place));
                Ok(())
            }
        }
    }

    fn begin(&mut self, entry: &Entry) -> Result<()> {
        match PartitionId::of(entry)? {
            Some(id) => self.current = id,
            None => return self.skip(entry),
        }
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
                    bail!("it has a comma, so commas must separate all its fields; decimals need a point")
                }
                false => bail!("its fields must be 8 columns wide, or separated by commas"),
            }
        }
        *self.skipped.entry(word.to_owned()).or_default() += 1;
        Ok(())
    }

    fn report(&self, files: &Files) {
        let is_element =
            |keyword: &str| keyword.starts_with('C') && keyword != "CEND" && !keyword.starts_with("CORD");
        if let Some(list) = self.list_skipped(is_element) {
            warn!("skipped elements that are not converted: {list}");
        }
        if let Some(list) = self.list_skipped(|keyword| UNAPPLIED_PLACEMENTS.contains(&keyword)) {
            warn!("modules and parts stay where they are written, as these cards are not applied: {list}");
        }
        if let Some(list) = self.list_skipped(|keyword| !is_element(keyword)) {
            info!("skipped cards that give no shape: {list}");
        }
        if self.partitions.contains_key(&PartitionId::Auxiliary) {
            warn!("skipped the auxiliary models, which are no part of the structure");
        }
        if let Some(&first) = self.simplified.first() {
            let count = self.simplified.len();
            let cause = "offsets of bars, corner thicknesses and tapers are not applied";
            files.warn(first, format_args!("{cause} ({count} cards in all)"));
        }
    }

    fn list_skipped(&self, is_wanted: impl Fn(&str) -> bool) -> Option<String> {
        let cards = self.skipped.iter().filter(|(keyword, _)| is_wanted(keyword));
        let list = Vec::from_iter(cards.map(|(keyword, count)| format!("{count} {keyword}")));
        (!list.is_empty()).then(|| list.join(", "))
    }
}

impl Partition {
    fn take_default_property(&mut self, entry: &Entry, family: Family) -> Result<()> {
        self.default_properties.extend(entry.optional(2)?.map(|id| (family, id)));
        Ok(())
    }

    fn sort_elements(&mut self, files: &Files) -> Result<()> {
        self.elements.sort_by_key(|element| element.id);
        let clash =
            self.elements.windows(2).find(|pair| pair[0].id == pair[1].id && !pair[0].is_same(&pair[1]));
        if let Some([first, second]) = clash {
            return Err(files.locate(second.place, defined_twice(first.place, second.place)));
        }
        self.elements.dedup_by_key(|element| element.id);
        Ok(())
    }
}
