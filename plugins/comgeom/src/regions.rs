//! The cards of the regions: for each, a list of solids with their operators.

use cadconv_core::{Error, Result, Token, bail};
use cadconv_geometry::leaves_first;
use cadconv_text::formats::cards::Card;
use cadconv_text::quote;
use indexmap::IndexMap;

use crate::deck::{Deck, Version};
use crate::idents::Codes;

/// The number on the card after the last region.
const END: i64 = -1;
const FIELDS_ON_A_CARD: usize = 9;

/// By their numbers, in the order of the deck.
pub type Regions = IndexMap<i64, Region>;

#[derive(Default)]
pub struct Region {
    pub operands: Vec<Operand>,
    /// None if the table of idents has no row for it.
    pub codes: Option<Codes>,
}

pub struct Operand {
    pub operator: Token,
    pub number: i64,
    /// Whether that is a region's, and not a solid's.
    pub is_region: bool,
    line: usize,
}

/// Reads up to the card that ends them. There are so many `solids`.
pub fn read(deck: &mut Deck, solids: i64) -> Result<Regions> {
    let mut regions = Regions::new();
    loop {
        let card = deck.expect("the card with -1 that follows its regions")?;
        if !add_card(&card, deck.version, &mut regions).map_err(|error| card.locate(error))? {
            return check(&regions, solids).map(|()| regions);
        }
    }
}

/// Returns false for the card that ends the regions.
fn add_card(card: &Card, version: Version, regions: &mut Regions) -> Result<bool> {
    match card.columns(1..=5).integer()? {
        END => return Ok(false),
        0 => {}
        number if number > 0 && regions.insert(number, Region::default()).is_none() => {}
        number => bail!("there cannot be a region {number}, or a second one"),
    }
    let Some((_, Region { operands, .. })) = regions.last_mut() else { bail!("it continues no region") };
    for start in (0..FIELDS_ON_A_CARD).map(|field| 7 + 7 * field) {
        let (word, number) =
            (card.columns(start..=start + 1), card.columns(start + 2..=start + 6).integer()?);
        if number == 0 {
            continue;
        }
        let (starts_term, is_region) =
            (word.is("or") || operands.is_empty(), word.is("rg") && version == Version::Five);
        if !(word.is_blank() || word.is("or") || is_region) {
            bail!("{} is no operator", quote(word.text()));
        } else if starts_term && number < 0 {
            card.warn(format_args!("a term starts with {number}, whose sign is left out"));
        }
        let within_term = if number > 0 { Token::Intersect } else { Token::Subtract };
        let operator = if starts_term { Token::Union } else { within_term };
        operands.push(Operand { operator, number: number.abs(), is_region, line: card.line() });
    }
    Ok(true)
}

/// Refuses a member that does not exist, and a region that contains itself.
fn check(regions: &Regions, solids: i64) -> Result<()> {
    for (own, region) in regions {
        let exists =
            |it: &&Operand| if it.is_region { regions.contains_key(&it.number) } else { it.number <= solids };
        if let Some(Operand { number, is_region, line, .. }) = region.operands.iter().find(|it| !exists(it)) {
            let kind = if *is_region { "region" } else { "solid" };
            return Err(Error::new(format_args!("region {own} has {kind} {number}, which does not exist"))
                .at_line(*line));
        }
    }
    let inner = |at: usize| {
        regions[at]
            .operands
            .iter()
            .filter(|it| it.is_region)
            .filter_map(|it| regions.get_index_of(&it.number))
    };
    leaves_first(0..regions.len(), inner).map(drop).map_err(|cycle| {
        let (number, region) = regions.get_index(cycle.nodes[0]).expect("a cycle is of regions");
        Error::new(format_args!("region {number} contains itself")).at_line(region.operands[0].line)
    })
}
