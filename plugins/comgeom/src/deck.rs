//! The cards of a deck, and the first two: the title and the counts.

use std::iter::Peekable;

use cadconv_core::log::warn;
use cadconv_core::units::{INCH, millimetres};
use cadconv_core::{Error, Result, bail};
use cadconv_text::formats::cards::{Card, Cards, Field};
use cadconv_text::{Scanner, quote};

#[derive(Clone, Copy, PartialEq)]
pub enum Version {
    Four,
    Five,
}

pub struct Deck<'a> {
    pub version: Version,
    cards: Peekable<Cards<'a>>,
    /// The line of the latest card.
    line: usize,
}

pub struct Heading {
    pub title: Vec<u8>,
    /// In millimetres.
    pub unit: f64,
    pub solids: i64,
}

impl<'a> Deck<'a> {
    pub fn new(text: &'a [u8], version: Version) -> Self {
        Self { version, cards: Cards::new(text).peekable(), line: 0 }
    }

    /// The next card that is not blank.
    pub fn next(&mut self) -> Option<Card<'a>> {
        self.cards.next().inspect(|card| self.line = card.line())
    }

    /// The same, where the deck cannot end before `what`.
    pub fn expect(&mut self, what: &str) -> Result<Card<'a>> {
        let line = self.line.max(1);
        self.next().ok_or_else(|| Error::new(format_args!("truncated: it ends before {what}")).at_line(line))
    }

    /// The next card, if a blank one comes before it.
    pub fn after_blank(&mut self) -> Option<&Card<'a>> {
        self.cards.peek().filter(|card| card.line() > self.line + 1)
    }

    /// Counts a blank card as read.
    pub fn take_blank(&mut self) {
        self.line += 1;
    }

    pub fn heading(&mut self) -> Result<Heading> {
        let first = self.expect("its title")?;
        let word = String::from_utf8_lossy(first.columns(1..=2).text()).to_lowercase();
        let unit =
            millimetres(&word).ok().filter(|_| word.chars().all(|letter| letter.is_ascii_alphabetic()));
        if unit.is_none() {
            warn!(
                "the title starts with {}, which is no unit, so lengths are taken for inches",
                quote(word.as_bytes())
            );
        }
        let card = self.expect("its counts")?;
        let solids = self.count_of_solids(&card).map_err(|error| card.locate(error))?;
        Ok(Heading {
            title: first.columns(4..=usize::MAX).text().to_vec(),
            unit: unit.unwrap_or(INCH),
            solids,
        })
    }

    /// That of the regions is not needed, as a card ends them.
    fn count_of_solids(&self, card: &Card) -> Result<i64> {
        let count = match self.version {
            Version::Five => card.columns(1..=5).integer()?,
            Version::Four => Field(Scanner::new(card.text()).word().unwrap_or_default()).integer()?,
        };
        if count < 1 {
            let hint = if self.version == Version::Five {
                "; for a deck of version 4, give --deck-version 4"
            } else {
                ""
            };
            bail!("it counts no solids{hint}");
        }
        Ok(count)
    }
}
