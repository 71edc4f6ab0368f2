//! The table that gives each region its codes, and the groups that those put it in.

use cadconv_core::Result;
use cadconv_core::log::warn;
use cadconv_text::formats::cards::Card;

use crate::deck::{Deck, Version};
use crate::regions::Regions;

#[derive(Clone, Copy, Default)]
pub struct Codes {
    pub ident: i64,
    pub air: i64,
    pub material: i64,
    pub los: i64,
}

/// Reads up to a region number of 0, or the end.
pub fn read(deck: &mut Deck, regions: &mut Regions) -> Result<()> {
    let (version, mut has_begun) = (deck.version, false);
    // A blank card ends the table too, and remarks may follow it.
    while !(has_begun && deck.after_blank().is_some_and(|card| row(card, version).is_err())) {
        let Some(card) = deck.next() else {
            warn_of_missing_rows(regions);
            break;
        };
        let Some((number, codes)) = row(&card, version).map_err(|error| card.locate(error))? else { break };
        match regions.get_mut(&number) {
            Some(region) => region.codes = Some(codes),
            None => card.warn(format_args!("leaving it out, as there is no region {number}")),
        }
        has_begun = true;
    }
    Ok(())
}

/// A table needs no last card, so this is the only sign that a deck was cut within it.
fn warn_of_missing_rows(regions: &Regions) {
    if let Some((number, _)) = regions.iter().find(|(_, region)| region.codes.is_none()) {
        warn!("it ends without an ident for region {number}, so it may be truncated");
    }
}

/// None for the region number 0.
fn row(card: &Card, version: Version) -> Result<Option<(i64, Codes)>> {
    let width = if version == Version::Five { 5 } else { 10 };
    let field = |number: usize| card.columns(width * number + 1..=width * (number + 1)).integer();
    let number = field(0)?;
    if number == 0 {
        return Ok(None);
    }
    let [material, los] = match version {
        Version::Five => [field(3)?, field(4)?],
        // Many decks have remarks there.
        Version::Four => [75..=77, 78..=80].map(|columns| card.columns(columns).integer().unwrap_or(0)),
    };
    Ok(Some((number, Codes { ident: field(1)?, air: field(2)?, material, los })))
}

/// The number of an ident's group; none for `g00`.
pub fn group_of(ident: i64) -> Option<i64> {
    match ident {
        1..1000 => Some(ident / 100),
        1000..10_000 => Some(9 + ident / 1000),
        10_000..=32_767 => Some(19),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_go_by_hundreds_and_then_by_thousands() {
        assert_eq!([99, 100, 999, 1000, 9999, 32_767].map(group_of), [0, 1, 9, 10, 18, 19].map(Some));
        assert_eq!([0, -5, 32_768].map(group_of), [None; 3]);
    }
}
