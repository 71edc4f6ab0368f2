//! A cursor over the lines, words and numbers of a text.

use std::ops::Range;

use cadconv_core::{Error, Point, Result, bail};

use crate::numbers::{parse_integer, parse_number, short_number};
use crate::quote;

/// Whether a byte separates words: a blank, a tab, a line end or a form feed.
#[inline]
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// The line that holds the byte at `offset`, counted from 1. It reads all the text before, so keep it for messages.
pub fn line_at(text: &[u8], offset: usize) -> usize {
    1 + memchr::memchr_iter(b'\n', &text[..offset.min(text.len())]).count()
}

/// Reads words, numbers and lines. It allocates nothing and counts no lines; copy it to look ahead.
///
/// Its errors quote the word at fault but have no position: pass any error through [`Scanner::locate`] once,
/// where the loop is called, and it gets the line that was read last.
///
/// ```
/// let mut scanner = cadconv_text::Scanner::new(b"POINT 1,5 2D1 3\npoint 4 five 6\n");
/// assert!(scanner.keyword("point"));
/// assert_eq!(scanner.finites(), Ok([1.5, 20.0, 3.0]));
/// assert!(scanner.keyword("point"));
/// let error = scanner.finites::<3>().map_err(|error| scanner.locate(error)).unwrap_err();
/// assert_eq!(error.to_string(), "line 2: 'five' is not a number");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Scanner<'a> {
    text: &'a [u8],
    rest: &'a [u8],
}

impl<'a> Scanner<'a> {
    /// A scanner at the start of a text.
    #[inline]
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, rest: text }
    }

    /// A scanner of one range of a text. Offsets and lines still count from the start of the whole.
    pub fn within(text: &'a [u8], range: Range<usize>) -> Self {
        Self { text: &text[..range.end], rest: &text[range] }
    }

    /// Where the next byte is.
    #[inline]
    pub fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    /// What has not been read.
    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// Reads so many bytes, which must be there.
    #[inline]
    pub fn take(&mut self, length: usize) -> &'a [u8] {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    #[inline]
    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        self.take(self.rest.iter().position(|&byte| !wanted(byte)).unwrap_or(self.rest.len()))
    }

    /// Passes blanks and line ends, and says whether a word follows.
    #[inline]
    pub fn has_word(&mut self) -> bool {
        self.take_while(is_space);
        !self.rest.is_empty()
    }

    /// The next word, on whichever line.
    #[inline]
    pub fn word(&mut self) -> Option<&'a [u8]> {
        self.has_word().then(|| self.take_while(|byte| !is_space(byte)))
    }

    /// All the words that are left.
    pub fn words(mut self) -> impl Iterator<Item = &'a [u8]> {
        std::iter::from_fn(move || self.word())
    }

    /// The next word, unless the line ends first.
    #[inline]
    pub fn word_on_line(&mut self) -> Option<&'a [u8]> {
        self.take_while(|byte| is_space(byte) && byte != b'\n');
        if self.rest.first() == Some(&b'\n') { None } else { self.word() }
    }

    /// Reads the next word if it is this one, in any case.
    #[inline(always)]
    pub fn keyword(&mut self, keyword: &str) -> bool {
        let mut ahead = *self;
        ahead.has_word();
        let Some((word, after)) = ahead.rest.split_at_checked(keyword.len()) else { return false };
        let found = (word == keyword.as_bytes() || word.eq_ignore_ascii_case(keyword.as_bytes()))
            && after.first().is_none_or(|&byte| is_space(byte));
        if found {
            self.rest = after;
        }
        found
    }

    /// What is left of the line, trimmed. The line end is read too.
    #[inline]
    pub fn rest_of_line(&mut self) -> &'a [u8] {
        self.line().unwrap_or_default().trim_ascii()
    }

    /// What is left of the line as it stands, without its LF or CRLF; none at the end of the text.
    #[inline]
    pub fn line(&mut self) -> Option<&'a [u8]> {
        let line = self.take(memchr::memchr(b'\n', self.rest).map_or(self.rest.len(), |end| end + 1));
        let bare = line.strip_suffix(b"\n").unwrap_or(line);
        (!line.is_empty()).then(|| bare.strip_suffix(b"\r").unwrap_or(bare))
    }

    /// The next word as [`parse_number`] reads it. It may be NaN or infinite.
    #[inline(always)]
    pub fn number(&mut self) -> Result<f64> {
        self.has_word();
        match short_number(self.rest) {
            Some((number, length)) if self.is_word_end(length) => {
                self.take(length);
                Ok(number)
            }
            _ => {
                // A copy is lent, so that the scanner itself can stay in registers.
                let mut copy = *self;
                let number = copy.long_number();
                *self = copy;
                number
            }
        }
    }

    /// The next word as a number that is neither NaN nor infinite.
    #[inline(always)]
    pub fn finite(&mut self) -> Result<f64> {
        let number = self.number()?;
        if number.is_finite() { Ok(number) } else { Err(self.not_finite()) }
    }

    /// The next three words as finite numbers.
    #[inline(always)]
    pub fn point(&mut self) -> Result<Point> {
        Ok([self.finite()?, self.finite()?, self.finite()?])
    }

    /// The next few words as finite numbers.
    #[inline]
    pub fn finites<const N: usize>(&mut self) -> Result<[f64; N]> {
        let mut numbers = [0.0; N];
        for number in &mut numbers {
            *number = self.finite()?;
        }
        Ok(numbers)
    }

    /// The next word as [`parse_integer`] reads it.
    pub fn integer(&mut self) -> Result<i64> {
        self.odd_word(parse_integer, "a whole number")
    }

    /// Gives an error the line that was read last, unless it has a position.
    #[cold]
    pub fn locate(&self, error: Error) -> Error {
        error.at_line(self.line_number())
    }

    /// The line that was read last, counted from 1. Like [`line_at`], it is for messages.
    pub fn line_number(&self) -> usize {
        line_at(self.text, self.offset().saturating_sub(1))
    }

    #[inline(never)]
    fn long_number(&mut self) -> Result<f64> {
        match fast_float2::parse_partial(self.rest) {
            Ok((number, length)) if self.is_word_end(length) => {
                self.take(length);
                Ok(number)
            }
            _ => self.odd_word(parse_number, "a number"),
        }
    }

    #[inline(always)]
    fn is_word_end(&self, length: usize) -> bool {
        self.rest.get(length).is_none_or(|&byte| is_space(byte))
    }

    #[inline(never)]
    fn odd_word<T>(&mut self, parse: fn(&[u8]) -> Option<T>, what: &str) -> Result<T> {
        // A comma that stands alone only separates.
        let Some(word) = std::iter::from_fn(|| self.word()).find(|&word| word != b",") else {
            bail!("{what} is missing: the line or the file is truncated")
        };
        parse(word).ok_or_else(|| Error::new(format_args!("{} is not {what}", quote(word))))
    }

    #[cold]
    fn not_finite(self) -> Error {
        let word = self.text[..self.offset()].rsplit(|&byte| is_space(byte)).next().unwrap_or_default();
        Error::new(format_args!("{} is not finite", quote(word)))
    }
}
