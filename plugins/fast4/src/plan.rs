//! How components cut each other, and which are to be converted. These cards may stand anywhere, so they are read first.

use std::ops::RangeInclusive;

use cadconv_core::{BStr, ByteSlice, Host, Result};
use cadconv_text::parse_ranges;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::records::{self, Ident, Kind, Record};

/// A COMPSPLT card.
pub struct Split {
    pub upper: Ident,
    pub height: f64,
}

#[derive(Default)]
pub struct Plan {
    /// The holes and walls of each component, in the order of the file.
    cutters: FxHashMap<Ident, Vec<Ident>>,
    holes: FxHashSet<Ident>,
    splits: FxHashMap<Ident, Split>,
    /// The idents of `--components`; none means all.
    chosen: Option<Vec<RangeInclusive<Ident>>>,
    /// What cuts a chosen component, and what cuts that.
    brought: FxHashSet<Ident>,
}

impl Plan {
    pub fn read(host: &Host, text: &[u8]) -> Result<Self> {
        let mut plan = Self { chosen: host.text("components").map(ranges).transpose()?, ..Self::default() };
        let mut pairs = FxHashSet::default();
        records::for_each(text, |record| match record.kind {
            Kind::Hole | Kind::Wall => plan.add_cutters(record, &mut pairs),
            Kind::Split => plan.add_split(record),
            _ => Ok(()),
        })?;
        let mut pending: Vec<Ident> =
            plan.cutters.keys().copied().filter(|&ident| plan.needs(ident)).collect();
        while let Some(ident) = pending.pop() {
            let cutters = plan.cutters.get(&ident).filter(|_| !plan.holes.contains(&ident));
            pending.extend(cutters.into_iter().flatten().filter(|&&cutter| plan.brought.insert(cutter)));
        }
        Ok(plan)
    }

    fn add_cutters(&mut self, record: &Record, pairs: &mut FxHashSet<[Ident; 2]>) -> Result<()> {
        let owner = record.ident(2)?;
        for field in [4, 6, 8] {
            let cutter = record.ident(field)?;
            if cutter % 1000 != 0 && cutter != owner {
                self.cutters
                    .entry(owner)
                    .or_default()
                    .extend(pairs.insert([owner, cutter]).then_some(cutter));
                self.holes.extend((record.kind == Kind::Hole).then_some(cutter));
            }
        }
        Ok(())
    }

    fn add_split(&mut self, record: &Record) -> Result<()> {
        let (ident, split) = (record.ident(2)?, Split { upper: record.ident(4)?, height: record.length(6)? });
        if self.splits.contains_key(&ident) {
            record.skip("the component is split already");
        }
        self.splits.entry(ident).or_insert(split);
        Ok(())
    }

    /// Whether an ident was chosen or brought in.
    pub fn wants(&self, ident: Ident) -> bool {
        self.brought.contains(&ident)
            || self.chosen.as_ref().is_none_or(|ranges| ranges.iter().any(|range| range.contains(&ident)))
    }

    /// Whether a component's elements are needed, if only for its upper half.
    pub fn needs(&self, ident: Ident) -> bool {
        self.wants(ident) || self.split(ident).is_some_and(|split| self.wants(split.upper))
    }

    pub fn cutters(&self, ident: Ident) -> &[Ident] {
        self.cutters.get(&ident).map_or(&[], Vec::as_slice)
    }

    pub fn is_hole(&self, ident: Ident) -> bool {
        self.holes.contains(&ident)
    }

    pub fn split(&self, ident: Ident) -> Option<&Split> {
        self.splits.get(&ident)
    }
}

fn ranges(list: &BStr) -> Result<Vec<RangeInclusive<Ident>>> {
    parse_ranges(&list.to_str_lossy()).map_err(|error| error.about("-c/--components"))
}
