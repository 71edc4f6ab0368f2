//! The bytes of an XML file as a stream of UTF-8, whose lines are counted on demand.

use std::io::{self, BufRead, Read};

use cadconv_core::{ByteSlice, Input, Result, bail};
use cadconv_text::{quote, to_utf8};
use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};

const BLOCK_BYTES: usize = 64 << 10;
/// How much of an input is read before the host is told.
const REPORTED_BYTES: usize = 4 << 20;

pub(crate) struct Decoded<'a> {
    source: &'a mut dyn Read,
    /// None for UTF-8, in which a byte that does not fit is read as Windows-1252.
    decoder: Option<Decoder>,
    /// What has been read and not yet decoded.
    raw: Vec<u8>,
    is_at_end: bool,
    text: String,
    taken: usize,
    line_end: u8,
    /// A place in `text`, and its line.
    counted: (usize, usize),
}

impl<'a> Decoded<'a> {
    pub fn new(source: &'a mut dyn Read) -> Result<Self> {
        let mut raw = Vec::with_capacity(BLOCK_BYTES);
        source.take(BLOCK_BYTES as u64).read_to_end(&mut raw)?;
        let (encoding, mark) = encoding(&raw)?;
        raw.drain(..mark);
        Ok(Self {
            source,
            decoder: (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling()),
            line_end: if raw.contains(&b'\r') && !raw.contains(&b'\n') { b'\r' } else { b'\n' },
            raw,
            is_at_end: false,
            text: String::new(),
            taken: 0,
            counted: (0, 1),
        })
    }

    /// The line on which the next byte is.
    pub fn line(&mut self) -> usize {
        let (from, line) = self.counted;
        let ends = memchr::memchr_iter(self.line_end, &self.text.as_bytes()[from..self.taken]).count();
        self.counted = (self.taken, line + ends);
        self.counted.1
    }

    /// What has been decoded and not yet taken.
    #[inline]
    pub fn ready(&self) -> &str {
        self.text.get(self.taken..).unwrap_or_default()
    }

    #[cold]
    fn refill(&mut self) -> io::Result<()> {
        (self.counted, self.taken) = ((0, self.line()), 0);
        self.text.clear();
        while self.text.is_empty() && !self.is_at_end {
            self.is_at_end = self.source.take(BLOCK_BYTES as u64).read_to_end(&mut self.raw)? == 0;
            let used = match &mut self.decoder {
                Some(decoder) => {
                    self.text.reserve(decoder.max_utf8_buffer_length(self.raw.len()).unwrap_or_default());
                    decoder.decode_to_string(&self.raw, &mut self.text, self.is_at_end).1
                }
                None => push_utf8(&self.raw, &mut self.text, self.is_at_end),
            };
            self.raw.drain(..used);
        }
        Ok(())
    }
}

impl BufRead for Decoded<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.taken == self.text.len() {
            self.refill()?;
        }
        Ok(&self.text.as_bytes()[self.taken..])
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        self.taken += count;
    }
}

impl Read for Decoded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

/// Appends all of `raw` but a character that the next block will complete, and returns how much that was.
fn push_utf8(raw: &[u8], text: &mut String, is_last: bool) -> usize {
    let mut rest = raw;
    while let Err(error) = str::from_utf8(rest).map(|valid| text.push_str(valid)) {
        let (valid, other) = rest.split_at(error.valid_up_to());
        text.push_str(&to_utf8(valid));
        if error.error_len().is_none() && !is_last {
            return raw.len() - other.len();
        }
        text.push_str(&to_utf8(&other[..1]));
        rest = &other[1..];
    }
    raw.len()
}

/// The encoding and the length of its mark. The bytes themselves count for more than the declaration, which
/// editors do not change when they save a file in another encoding.
fn encoding(head: &[u8]) -> Result<(&'static Encoding, usize)> {
    match head {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => bail!("it is in UTF-32; save it as UTF-8"),
        [1..0x80, 0, 1..0x80, 0, ..] => return Ok((UTF_16LE, 0)),
        [0, 1..0x80, 0, 1..0x80, ..] => return Ok((UTF_16BE, 0)),
        _ => {}
    }
    match (Encoding::for_bom(head), declared_label(head)) {
        (Some(marked), _) => Ok(marked),
        (None, None) => Ok((UTF_8, 0)),
        // A declaration that reads as ASCII is not in UTF-16, whatever it says.
        (None, Some(label)) => match Encoding::for_label_no_replacement(label) {
            Some(declared) => Ok((declared.output_encoding(), 0)),
            None => bail!("the encoding {} is unknown; save it as UTF-8", quote(label)),
        },
    }
}

fn declared_label(head: &[u8]) -> Option<&[u8]> {
    let (declaration, _) = head.trim_ascii_start().strip_prefix(b"<?xml")?.split_once_str("?>")?;
    declaration.split_once_str("encoding")?.1.split(|byte| b"\"'".contains(byte)).nth(1)
}

/// Reads an input from start to end, and tells the host how far it has come.
pub(crate) struct Reporting<'a> {
    pub input: Input<'a>,
    pub unreported: &'a [u8],
    pub read: usize,
}

impl Read for Reporting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.read >= REPORTED_BYTES {
            let (done, rest) = self.unreported.split_at(std::mem::take(&mut self.read));
            self.input.consumed(done);
            self.unreported = rest;
        }
        let count = (&self.unreported[self.read..]).read(buffer)?;
        self.read += count;
        Ok(count)
    }
}
