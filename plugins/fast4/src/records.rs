//! Telling the cards of a deck apart, and pairing those that have two lines.

use cadconv_core::units::INCH;
use cadconv_core::{Error, Result, bail};
use cadconv_text::formats::cards::{Card, Cards};
use cadconv_text::quote;

/// 1000 times a group, plus a component.
pub type Ident = i32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Vehicle,
    Section,
    Name,
    Grid,
    Facets(Facets),
    Solid(Solid),
    Hole,
    Wall,
    Split,
    Backing,
    Change,
    End,
    Comment,
    Unknown,
}

/// The elements that share their section's BoT.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Facets {
    Triangle,
    Quad,
    Hex,
}

/// The elements that are objects of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Solid {
    Hex,
    Line,
    Sphere,
    ThinCone,
    ThickCone,
    SteppedCone,
}

const KEYWORDS: [(&str, Kind); 20] = [
    ("GRID", Kind::Grid),
    ("CTRI", Kind::Facets(Facets::Triangle)),
    ("CQUAD", Kind::Facets(Facets::Quad)),
    ("CHEX1", Kind::Facets(Facets::Hex)),
    ("CHEX2", Kind::Solid(Solid::Hex)),
    ("CLINE", Kind::Solid(Solid::Line)),
    ("CSPHERE", Kind::Solid(Solid::Sphere)),
    ("CCONE1", Kind::Solid(Solid::ThinCone)),
    ("CCONE2", Kind::Solid(Solid::ThickCone)),
    ("CCONE3", Kind::Solid(Solid::SteppedCone)),
    ("VEHICLE", Kind::Vehicle),
    ("SECTION", Kind::Section),
    ("HOLE", Kind::Hole),
    ("WALL", Kind::Wall),
    ("COMPSPLT", Kind::Split),
    ("CBACKING", Kind::Backing),
    ("CHGCOMP", Kind::Change),
    ("ENDDATA", Kind::End),
    ("$NAME", Kind::Name),
    ("$", Kind::Comment),
];

impl Kind {
    fn of(card: &Card) -> Self {
        match KEYWORDS.iter().find(|(keyword, _)| card.starts_with(keyword)) {
            // `$Names of the parts` is prose.
            Some((_, Self::Name)) if !card.text().starts_with(b"$NAME") && !has_ident(card) => Self::Comment,
            Some(&(_, kind)) => kind,
            None => Self::Unknown,
        }
    }

    fn has_second_line(self) -> bool {
        use Solid::*;
        matches!(self, Self::Facets(Facets::Hex) | Self::Solid(Hex | ThinCone | ThickCone | SteppedCone))
    }
}

fn has_ident(card: &Card) -> bool {
    [2, 3].into_iter().all(|field| card.integer(field).is_ok()) && !card.field(3).is_blank()
}

/// Whether a SECTION card comes before much that is foreign. Every FASTGEN deck has one, and NASTRAN has none.
pub fn has_section(text: &[u8]) -> bool {
    let kinds = Cards::new(text).map(|card| Kind::of(&card));
    kinds
        .filter(|kind| matches!(kind, Kind::Section | Kind::Unknown))
        .take(20)
        .any(|kind| kind == Kind::Section)
}

/// A card of one or two lines. Its fields are 1 to 10 on the first, and 11 to 20 on the second.
pub struct Record<'a> {
    pub kind: Kind,
    pub first: Card<'a>,
    pub second: Option<Card<'a>>,
}

/// Calls `visit` with each record up to ENDDATA, and locates its errors.
pub fn for_each<'a>(text: &'a [u8], mut visit: impl FnMut(&Record<'a>) -> Result<()>) -> Result<()> {
    let mut cards = Cards::new(text);
    while let Some(mut first) = cards.next() {
        first.unindent();
        let kind = Kind::of(&first);
        if kind == Kind::End {
            break;
        }
        let second = kind.has_second_line().then(|| second_line(&first, &mut cards)).transpose()?;
        let record = Record { kind, first, second };
        visit(&record).map_err(|error| record.first.locate(error))?;
    }
    Ok(())
}

/// A tag may be any text, so only one that does not match can be a comment or the keyword of the next card.
fn second_line<'a>(first: &Card, cards: &mut Cards<'a>) -> Result<Card<'a>> {
    let is_tagged = |card: &Card| tags_match(first, card);
    let is_keyword = |card: &Card| KEYWORDS.iter().any(|(keyword, _)| card.field(1).is(keyword));
    let second = cards.find(|card| is_tagged(card) || Kind::of(card) != Kind::Comment);
    second
        .filter(|card| is_tagged(card) || !is_keyword(card))
        .ok_or_else(|| first.locate(Error::new("its second line is missing")))
}

fn tags_match(first: &Card, second: &Card) -> bool {
    first.field(10).text().eq_ignore_ascii_case(second.field(1).text())
}

impl Record<'_> {
    /// Warns if the second line does not repeat the tag of the first.
    pub fn check_tags(&self) {
        if let Some(second) = self.second.as_ref().filter(|second| !tags_match(&self.first, second)) {
            second.warn(format_args!(
                "the line above ends in another tag, {}",
                quote(self.first.field(10).text())
            ));
        }
    }

    fn place(&self, field: usize) -> (&Card<'_>, usize) {
        self.second
            .as_ref()
            .filter(|_| field > 10)
            .map_or((&self.first, field), |second| (second, field - 10))
    }

    pub fn real(&self, field: usize) -> Result<f64> {
        let (card, field) = self.place(field);
        card.real(field)
    }

    /// A length in millimetres.
    pub fn length(&self, field: usize) -> Result<f64> {
        Ok(self.real(field)? * INCH)
    }

    /// A length, or none for a blank that has more text after it on its line.
    pub fn length_or_gap(&self, field: usize) -> Result<Option<f64>> {
        let (card, number) = self.place(field);
        let is_gap = card.field(number).is_blank() && !card.columns(8 * number..=usize::MAX).is_blank();
        (!is_gap).then(|| self.length(field)).transpose()
    }

    /// A whole number, which some programs write as `2.0`.
    pub fn integer(&self, field: usize) -> Result<i64> {
        let (card, field) = self.place(field);
        card.integer(field).or_else(|error| match card.real(field) {
            Ok(real) if real.fract() == 0.0 && real.abs() < 1e8 => Ok(real as i64),
            _ => Err(error),
        })
    }

    /// The ident of the group in a field and the component in the next.
    pub fn ident(&self, field: usize) -> Result<Ident> {
        let (group, component) = (self.integer(field)?, self.integer(field + 1)?);
        if !(0..1000).contains(&component) {
            bail!("component {component} is not from 0 to 999");
        }
        match Ident::try_from(1000 * group + component) {
            Ok(ident) if group >= 0 => Ok(ident),
            _ => bail!("group {group} is out of range"),
        }
    }

    /// The ids of an element's grids: up to six on the first line, and the rest on the second.
    pub fn grid_ids(&self) -> impl Iterator<Item = Result<i64>> {
        (4..10).chain(12..14).map(|field| self.integer(field))
    }

    /// Warns that an element is left out.
    pub fn skip(&self, cause: &str) {
        self.first.warn(format_args!("skipped: {cause}"));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Cards of eight columns a field, from fields separated by commas.
    fn deck(lines: &[&str]) -> Vec<u8> {
        let card = |line: &&str| line.split(',').map(|field| format!("{field:8}")).collect::<String>() + "\n";
        lines.iter().map(card).collect::<String>().into_bytes()
    }

    #[test]
    fn a_second_line_may_follow_a_comment_and_enddata_ends_the_deck() {
        let text = deck(&["chex1,1,0,1,2,3,4,5,6.0,+a", "$ note", "+a,7,8", "ENDDATA", "CTRI"]);
        let mut grids = Vec::new();
        for_each(&text, |record| record.grid_ids().try_for_each(|id| id.map(|id| grids.push(id)))).unwrap();
        assert_eq!(grids, [1, 2, 3, 4, 5, 6, 7, 8]);
        assert!(for_each(&deck(&["CHEX1,1,0,1,2,3,4,5,6,+a", "GRID,1"]), |_| Ok(())).is_err());
    }

    #[test]
    fn an_ident_is_a_group_and_a_component() {
        let mut found = Vec::new();
        let text = deck(&["SECTION,3,45", "SECTION,3,1000", "SECTION,-1,1"]);
        for_each(&text, |record| {
            found.push(record.ident(2).ok());
            Ok(())
        })
        .unwrap();
        assert_eq!(found, [Some(3045), None, None]);
    }

    #[test]
    fn a_section_tells_fastgen_from_nastran() {
        assert!(
            has_section(&deck(&["GRID,1", "SECTION,0,1"])) && !has_section(&deck(&["GRID,1", "CTRIA3,1"]))
        );
    }
}
