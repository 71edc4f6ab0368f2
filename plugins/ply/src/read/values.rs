//! The data after the header as a stream of numbers, whichever way it is stored.

use std::ops::Range;

use cadconv_core::{Error, Input};
use cadconv_text::{Scanner, quote};

use super::header::{Element, Header, Scalar};
use crate::Encoding;

/// How much binary data is read before the host hears of it.
const REPORT_BYTES: usize = 4 << 20;

pub trait Values {
    /// The next value, unless the data stops.
    fn next(&mut self, scalar: Scalar) -> Option<f64>;

    /// Called between rows.
    fn end_row(&mut self) {}

    /// Offers up to `most` rows of `N` little-endian bytes to `take`, until it declines one, and returns how
    /// many it took. This is for the speed of the usual layouts; other encodings offer none.
    fn offer_rows<const N: usize>(&mut self, _most: usize, _take: impl FnMut(&[u8; N]) -> bool) -> usize {
        0
    }

    /// Why the data stopped within an element.
    fn failure(&self, element: &Element) -> Error;

    /// An error at the last value, given how that is written and its number.
    fn fault(&self, value: f64, cause: impl Fn(String) -> String) -> Error;
}

pub struct Binary<'a> {
    input: Input<'a>,
    rest: &'a [u8],
    unreported: &'a [u8],
    is_big_endian: bool,
}

impl<'a> Binary<'a> {
    pub fn new(input: Input<'a>, header: &Header) -> Self {
        let rest = &input.bytes()[header.length..];
        Self { input, rest, unreported: rest, is_big_endian: header.encoding == Encoding::BigEndian }
    }

    /// The next bytes, least significant first.
    #[inline(always)]
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (&(mut bytes), rest) = self.rest.split_first_chunk()?;
        self.rest = rest;
        if self.is_big_endian {
            bytes.reverse();
        }
        Some(bytes)
    }
}

impl Values for Binary<'_> {
    #[inline(always)]
    fn next(&mut self, scalar: Scalar) -> Option<f64> {
        Some(match scalar {
            Scalar::I8 => i8::from_le_bytes(self.take()?).into(),
            Scalar::U8 => u8::from_le_bytes(self.take()?).into(),
            Scalar::I16 => i16::from_le_bytes(self.take()?).into(),
            Scalar::U16 => u16::from_le_bytes(self.take()?).into(),
            Scalar::I32 => i32::from_le_bytes(self.take()?).into(),
            Scalar::U32 => u32::from_le_bytes(self.take()?).into(),
            Scalar::I64 => i64::from_le_bytes(self.take()?) as f64,
            Scalar::U64 => u64::from_le_bytes(self.take()?) as f64,
            Scalar::F32 => f32::from_le_bytes(self.take()?).into(),
            Scalar::F64 => f64::from_le_bytes(self.take()?),
        })
    }

    #[inline]
    fn end_row(&mut self) {
        let read = self.unreported.len() - self.rest.len();
        if read >= REPORT_BYTES || self.rest.is_empty() {
            self.input.consumed(&self.unreported[..read]);
            self.unreported = self.rest;
        }
    }

    #[inline]
    fn offer_rows<const N: usize>(&mut self, most: usize, mut take: impl FnMut(&[u8; N]) -> bool) -> usize {
        let (rows, mut taken) = (if self.is_big_endian { &[] } else { self.rest.as_chunks().0 }, 0);
        for batch in rows[..most.min(rows.len())].chunks(REPORT_BYTES / N) {
            let count = batch.iter().take_while(|row| take(row)).count();
            (self.rest, taken) = (&self.rest[count * N..], taken + count);
            self.end_row();
            if count < batch.len() {
                break;
            }
        }
        taken
    }

    fn failure(&self, element: &Element) -> Error {
        element.truncated().at_byte(self.input.bytes().len())
    }

    fn fault(&self, value: f64, cause: impl Fn(String) -> String) -> Error {
        Error::new(cause(value.to_string())).at_byte(self.input.bytes().len() - self.rest.len() - 1)
    }
}

/// The numbers in a chunk of text, up to the first word that is none.
#[derive(Default)]
pub struct Numbers {
    range: Range<usize>,
    values: Vec<f64>,
    has_other_word: bool,
}

impl Numbers {
    pub fn parse(input: &Input, text: &[u8], range: Range<usize>) -> Self {
        let mut scanner = Scanner::within(text, range.clone());
        let mut numbers = Self { values: Vec::with_capacity(range.len() / 4), range, has_other_word: false };
        while scanner.has_word() && !numbers.has_other_word {
            match scanner.number() {
                Ok(value) => numbers.values.push(value),
                Err(_) => numbers.has_other_word = true,
            }
        }
        input.consumed(&text[numbers.range.clone()]);
        numbers
    }
}

/// Text, whose chunks are parsed ahead on other threads. Its line ends mean nothing.
pub struct Text<'a> {
    text: &'a [u8],
    chunks: &'a mut dyn Iterator<Item = Numbers>,
    chunk: Numbers,
    taken: usize,
}

impl<'a> Text<'a> {
    pub fn new(text: &'a [u8], chunks: &'a mut dyn Iterator<Item = Numbers>) -> Self {
        Self { text, chunks, chunk: Numbers::default(), taken: 0 }
    }

    /// The chunk's scanner after so many of its numbers.
    fn scanner_after(&self, count: usize) -> Scanner<'a> {
        let mut scanner = Scanner::within(self.text, self.chunk.range.clone());
        (0..count).for_each(|_| _ = scanner.number());
        scanner
    }
}

impl Values for Text<'_> {
    #[inline]
    fn next(&mut self, _: Scalar) -> Option<f64> {
        while self.taken == self.chunk.values.len() {
            if self.chunk.has_other_word {
                return None;
            }
            (self.chunk, self.taken) = (self.chunks.next()?, 0);
        }
        self.taken += 1;
        Some(self.chunk.values[self.taken - 1])
    }

    fn failure(&self, element: &Element) -> Error {
        let mut scanner = self.scanner_after(self.taken);
        let error = scanner
            .number()
            .err()
            .filter(|_| self.chunk.has_other_word && scanner.offset() < self.text.len());
        scanner.locate(error.unwrap_or_else(|| element.truncated()))
    }

    fn fault(&self, _: f64, cause: impl Fn(String) -> String) -> Error {
        let mut scanner = self.scanner_after(self.taken - 1);
        let word = quote(scanner.word().unwrap_or_default());
        scanner.locate(Error::new(cause(word)))
    }
}
