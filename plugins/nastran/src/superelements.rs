//! The partitions of a deck, each with ids of its own, and the cards that copy, mirror and move them.

use cadconv_core::{Error, Result};
use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;

use crate::entries::{Entry, define};
use crate::files::{Files, Place};
use crate::points::{Points, frame};

/// What a BEGIN line starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum PartitionId {
    #[default]
    Main,
    Superelement(i64),
    Module(i64),
    /// A mesh that serves the analysis and is no part of the structure.
    Auxiliary,
}

impl PartitionId {
    /// Reads the words after BEGIN; none if they are not known.
    pub fn of(entry: &Entry) -> Result<Option<Self>> {
        let first = if entry.field(1).is("BULK") { 2 } else { 1 };
        let numbered = |kind: fn(i64) -> Self| {
            entry.integer(first + 1).map(|id| Some(if id == 0 { Self::Main } else { kind(id) }))
        };
        match entry.field(first).text().to_ascii_uppercase().as_slice() {
            b"SUPER" | b"SUPE" => numbered(Self::Superelement),
            b"MODULE" => numbered(Self::Module),
            b"AUXMODEL" | b"AFPM" | b"ARBMODEL" => Ok(Some(Self::Auxiliary)),
            word => Ok((first == 2 || word == b"MASSID").then_some(Self::Main)),
        }
    }

    /// The name of its group, with which the names of its objects start.
    pub fn group(self) -> Option<String> {
        match self {
            Self::Superelement(id) => Some(format!("super.{id}")),
            Self::Module(id) => Some(format!("module.{id}")),
            Self::Main | Self::Auxiliary => None,
        }
    }
}

/// The cards that place superelements, by the id of the superelement.
#[derive(Default)]
pub struct Superelements {
    /// SEBULK: the superelement whose elements it has, which is itself unless it is a copy.
    pub sources: FxHashMap<i64, (i64, Place)>,
    /// SEMPLN: three points of the main bulk data in the plane that it is mirrored in.
    mirrors: FxHashMap<i64, ([i64; 3], Place)>,
    /// SELOC: three of its own points, and the three of the main bulk data that they are moved onto.
    moves: FxHashMap<i64, ([[i64; 3]; 2], Place)>,
}

impl Superelements {
    pub fn take_source(&mut self, entry: &Entry) -> Result<()> {
        let id = entry.integer(1)?;
        let is_copy = entry.field(2).is("REPEAT") || entry.field(2).is("MIRROR");
        let source = if is_copy { entry.optional(3)?.filter(|&source| source > 0) } else { None };
        define(&mut self.sources, id, source.unwrap_or(id), entry)
    }

    pub fn take_mirror(&mut self, entry: &Entry) -> Result<()> {
        define(&mut self.mirrors, entry.id(1)?, three_ids(entry, 3)?, entry)
    }

    pub fn take_move(&mut self, entry: &Entry) -> Result<()> {
        define(&mut self.moves, entry.id(1)?, [three_ids(entry, 2)?, three_ids(entry, 5)?], entry)
    }

    /// What takes a superelement's own coordinates to those of the main bulk data: the mirror, then the move.
    pub fn placement(&self, id: i64, own: &Points, main: &Points, files: &Files) -> Result<DAffine3> {
        let frame_of = |points: &Points, ids: [i64; 3], moved: DAffine3, place: Place| {
            let [a, b, c] =
                ids.map(|id| Ok::<_, Error>(moved.transform_point3(points.anchor(id, place, files)?)));
            frame([a?, b?, c?])
                .ok_or_else(|| files.locate(place, Error::new("its three points are in a line")))
        };
        let mut placement = DAffine3::IDENTITY;
        if let Some(&(ids, place)) = self.mirrors.get(&id) {
            // The three points of a frame lie in its xz plane.
            let plane = frame_of(main, ids, DAffine3::IDENTITY, place)?;
            placement = plane * DAffine3::from_scale(DVec3::new(1.0, -1.0, 1.0)) * plane.inverse();
        }
        if let Some(&([from, to], place)) = self.moves.get(&id) {
            let from = frame_of(own, from, placement, place)?;
            placement = frame_of(main, to, DAffine3::IDENTITY, place)? * from.inverse() * placement;
        }
        Ok(placement)
    }
}

fn three_ids(entry: &Entry, first: usize) -> Result<[i64; 3]> {
    Ok([entry.id(first)?, entry.id(first + 1)?, entry.id(first + 2)?])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_begin_line_names_its_partition_in_any_spacing() {
        use PartitionId::*;
        for (line, partition) in [
            ("BEGIN BULK", Some(Main)),
            ("begin super=7", Some(Superelement(7))),
            ("BEGIN   BULK SUPER = 12 MASSID=3", Some(Superelement(12))),
            ("BEGIN SUPER 0", Some(Main)),
            ("BEGIN MODULE=2 LABEL='wing'", Some(Module(2))),
            ("BEGIN BULK AUXMODEL=1", Some(Auxiliary)),
            ("BEGIN,FEMODEL,door", None),
        ] {
            assert_eq!(PartitionId::of(&Entry::from_text(line)), Ok(partition), "{line}");
        }
    }
}
