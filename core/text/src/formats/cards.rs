//! Decks of fixed-column cards, as Fortran programs read them.
//!
//! ```
//! let mut cards = cadconv_text::formats::cards::Cards::new(b"\ngrid\t7\t\t1.5-3\tx\r\n");
//! let card = cards.next().unwrap();
//! assert!(card.starts_with("GRID"));
//! assert_eq!((card.integer(2), card.real(4), card.real(9)), (Ok(7), Ok(0.0015), Ok(0.0)));
//! assert_eq!(card.real(5).unwrap_err().to_string(), "line 2: card 'grid 7 1.5-3 x': 'x' is not a number");
//! ```

use std::borrow::Cow;
use std::fmt::Display;
use std::ops::RangeInclusive;

use cadconv_core::{ByteSlice, Error, Result, bail, log};

use crate::numbers::short_number;
use crate::{Scanner, leading_integer, quote};

/// The columns of a usual field, and from one tab stop to the next.
const FIELD_WIDTH: usize = 8;
/// The greatest size of a Fortran real. Below it, no product of a few lengths overflows.
const LARGEST_REAL: f64 = f32::MAX as f64;

/// The lines of a text that are not blank.
#[derive(Clone, Copy, Debug)]
pub struct Cards<'a> {
    scanner: Scanner<'a>,
    line: usize,
}

impl<'a> Cards<'a> {
    /// The cards from the start of a text.
    pub fn new(text: &'a [u8]) -> Self {
        Self { scanner: Scanner::new(text), line: 0 }
    }

    /// Like [`Card::locate`], for a card of which only the line was kept. It reads up to that line again.
    pub fn locate(mut self, line: usize, error: Error) -> Error {
        match self.find(|card| card.line == line) {
            Some(card) => card.locate(error),
            None => error.at_line(line),
        }
    }
}

impl<'a> Iterator for Cards<'a> {
    type Item = Card<'a>;

    fn next(&mut self) -> Option<Card<'a>> {
        loop {
            let text = self.scanner.line()?;
            self.line += 1;
            if !text.trim_ascii().is_empty() {
                return Some(Card { text: expand_tabs(text), is_ascii: text.is_ascii(), line: self.line });
            }
        }
    }
}

fn expand_tabs(text: &[u8]) -> Cow<'_, [u8]> {
    if memchr::memchr(b'\t', text).is_none() {
        return text.into();
    }
    let mut expanded = Vec::new();
    for piece in text.split_inclusive(|&byte| byte == b'\t') {
        let bare = piece.strip_suffix(b"\t");
        expanded.extend(bare.unwrap_or(piece));
        let blanks = bare.map_or(0, |bare| FIELD_WIDTH - bare.chars().count() % FIELD_WIDTH);
        expanded.extend(std::iter::repeat_n(b' ', blanks));
    }
    expanded.into()
}

/// One line, with its tabs expanded. Columns and fields count from 1, and are blank past its end.
#[derive(Clone, Debug)]
pub struct Card<'a> {
    text: Cow<'a, [u8]>,
    is_ascii: bool,
    line: usize,
}

impl Card<'_> {
    /// Its line in the file.
    pub fn line(&self) -> usize {
        self.line
    }

    /// Its text, without blanks at the end.
    pub fn text(&self) -> &[u8] {
        self.text.trim_ascii_end()
    }

    /// Whether its first word starts so, in any case.
    pub fn starts_with(&self, prefix: &str) -> bool {
        let start = self.text.trim_ascii_start().get(..prefix.len());
        start.is_some_and(|start| start.eq_ignore_ascii_case(prefix.as_bytes()))
    }

    /// Drops the blanks at its start, so that columns count from its first word.
    pub fn unindent(&mut self) {
        self.keep(self.text.len() - self.text.trim_ascii_start().len(), self.text.len());
    }

    /// Drops the comment that starts at a mark.
    pub fn drop_comment(&mut self, mark: u8) {
        self.keep(0, memchr::memchr(mark, &self.text).unwrap_or(self.text.len()));
    }

    fn keep(&mut self, start: usize, end: usize) {
        match &mut self.text {
            Cow::Borrowed(text) => *text = &text[start..end],
            Cow::Owned(text) => *text = text[start..end].to_vec(),
        }
    }

    /// What stands in some columns. A character of UTF-8 takes one column, as it does in an editor.
    #[inline]
    pub fn columns(&self, columns: RangeInclusive<usize>) -> Field<'_> {
        let offset = |column: usize| match self.is_ascii {
            true => column.min(self.text.len()),
            false => self.text.char_indices().nth(column).map_or(self.text.len(), |(start, ..)| start),
        };
        Field(&self.text[offset(columns.start().saturating_sub(1))..offset(*columns.end())])
    }

    /// One of its fields of eight columns.
    #[inline]
    pub fn field(&self, number: usize) -> Field<'_> {
        self.columns(FIELD_WIDTH * number - 7..=FIELD_WIDTH * number)
    }

    /// [`Field::real`] of a field of eight columns, with a located error.
    pub fn real(&self, field: usize) -> Result<f64> {
        self.field(field).real().map_err(|error| self.locate(error))
    }

    /// [`Field::integer`] of a field of eight columns, with a located error.
    pub fn integer(&self, field: usize) -> Result<i64> {
        self.field(field).integer().map_err(|error| self.locate(error))
    }

    /// Gives an error this line and the card's words, unless it has a position.
    #[cold]
    pub fn locate(&self, error: Error) -> Error {
        if error.position().is_some() {
            return error;
        }
        let words: Vec<_> = Scanner::new(&self.text).words().take(40).collect();
        error.about(format_args!("card {}", quote(&words.join(&b' ')))).at_line(self.line)
    }

    /// Logs a warning that names this line and card.
    pub fn warn(&self, cause: impl Display) {
        log::warn!("{}", self.locate(Error::new(cause)));
    }
}

/// The text of one value, which may sit anywhere among blanks.
#[derive(Clone, Copy, Debug, Default)]
pub struct Field<'a>(pub &'a [u8]);

impl<'a> Field<'a> {
    /// Its text, trimmed.
    #[inline]
    pub fn text(self) -> &'a [u8] {
        self.0.trim_ascii()
    }

    /// Whether it holds nothing.
    #[inline]
    pub fn is_blank(self) -> bool {
        self.text().is_empty()
    }

    /// Whether it holds this word, in any case.
    pub fn is(self, word: &str) -> bool {
        self.text().eq_ignore_ascii_case(word.as_bytes())
    }

    /// Its whole number; 0 if it is blank.
    #[inline]
    pub fn integer(self) -> Result<i64> {
        match (self.text(), leading_integer(self.text())) {
            ([], _) => Ok(0),
            (text, Some((integer, length))) if length == text.len() && integer.abs() < i64::MAX => {
                Ok(integer)
            }
            (text, _) => bail!("{} is not a whole number", quote(text)),
        }
    }

    /// Its number; 0 if it is blank. An exponent follows `E`, `D` or just its own sign: `1.5-3` is 0.0015.
    #[inline]
    pub fn real(self) -> Result<f64> {
        let text = self.text();
        let number = match short_number(text) {
            Some((number, length)) if length == text.len() => Some(number),
            _ if text.is_empty() => Some(0.0),
            _ => fortran_real(text),
        };
        match number {
            Some(number) if number.abs() <= LARGEST_REAL => Ok(number),
            Some(_) => bail!("{} is too large", quote(text)),
            None if text.contains(&b',') => bail!("{} is not a number: it has a comma", quote(text)),
            None => bail!("{} is not a number", quote(text)),
        }
    }
}

fn fortran_real(text: &[u8]) -> Option<f64> {
    let mut plain = Vec::with_capacity(text.len() + 1);
    for &byte in text {
        match byte {
            b'E' | b'e' | b'D' | b'd' => plain.push(b'e'),
            b'+' | b'-' if plain.last().is_some_and(|&last| last != b'e') => plain.extend([b'e', byte]),
            b'+' | b'-' | b'.' | b'0'..=b'9' => plain.push(byte),
            _ => return None,
        }
    }
    fast_float2::parse(plain).ok()
}
