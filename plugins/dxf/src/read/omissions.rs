//! Counting what is left out of a drawing or simplified, to warn once of each kind.

use std::collections::BTreeMap;

use cadconv_core::log::warn;
use cadconv_text::quote;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Omission<'a> {
    /// An entity of a type that is not read.
    Unread(&'a [u8]),
    /// A solid or surface in the format of the ACIS kernel.
    Acis(&'a [u8]),
    Invisible,
    Frozen,
    PaperSpace,
    DimensionWithoutBlock,
    /// An insert of this file.
    ExternalReference(String),
    Smoothing,
    WallWidth,
}

#[derive(Default)]
pub struct Omissions<'a>(pub BTreeMap<Omission<'a>, usize>);

impl<'a> Omissions<'a> {
    pub fn add(&mut self, omission: Omission<'a>, count: usize) {
        if count > 0 {
            *self.0.entry(omission).or_default() += count;
        }
    }

    pub fn add_all(&mut self, other: &Self) {
        other.0.iter().for_each(|(omission, &count)| self.add(omission.clone(), count));
    }

    pub fn warn(&self) {
        let (mut unread, mut acis) = (Vec::new(), Vec::new());
        for (omission, &count) in &self.0 {
            let counted = |one: &str, many: &str| format!("{count} {}", if count == 1 { one } else { many });
            let entities = counted("entity", "entities");
            match omission {
                Omission::Unread(kind) => unread.push(format!("{count} {}", kind.escape_ascii())),
                Omission::Acis(kind) => acis.push(format!("{count} {}", kind.escape_ascii())),
                Omission::Invisible => {
                    warn!("skipping {entities} marked invisible (--keep-hidden converts them)")
                }
                Omission::Frozen => {
                    warn!("skipping {entities} on frozen layers (--keep-hidden converts them)")
                }
                Omission::PaperSpace => warn!("skipping {entities} in paper space"),
                Omission::DimensionWithoutBlock => {
                    warn!("skipping {count} DIMENSION, whose block is not in the drawing")
                }
                Omission::ExternalReference(file) => warn!(
                    "skipping {} of the external reference {}; bind it into the drawing first",
                    counted("insert", "inserts"),
                    quote(file.as_bytes())
                ),
                Omission::Smoothing => warn!("reading {count} MESH without its smoothing"),
                Omission::WallWidth => {
                    warn!("ignoring the width of {} with a thickness", counted("polyline", "polylines"))
                }
            }
        }
        if !acis.is_empty() {
            warn!(
                "skipping ACIS data, which cannot be read: {}; export it as STEP or as a mesh",
                acis.join(", ")
            );
        }
        if !unread.is_empty() {
            warn!("skipping entities that cannot be read: {}", unread.join(", "));
        }
    }
}
