//! The file as groups, each a code and a value, in text or in binary.

use cadconv_core::{ByteSlice, Error, Result};
use cadconv_text::{Scanner, line_at, parse_integer, parse_number, quote};

/// How a binary file starts. Four more bytes come before its first group.
pub const BINARY_MARK: &[u8] = b"AutoCAD Binary DXF";
const BINARY_START: usize = BINARY_MARK.len() + 4;
/// Where codes are one byte long, this one says that a code of two bytes follows.
const LONG_CODE: u8 = 255;

#[derive(Clone, Copy)]
pub struct Group<'a> {
    pub code: i64,
    /// A slice of the file: text without blanks around it, or the bytes of a binary number.
    pub value: &'a [u8],
}

/// A whole file.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub bytes: &'a [u8],
    pub is_binary: bool,
}

/// How a binary file stores the value of a group.
enum Stored {
    Real,
    Integer {
        bytes: usize,
    },
    /// A byte with the length, and then the data.
    Chunk,
    /// Up to a zero byte.
    Text,
}

impl Stored {
    fn of(code: i64) -> Self {
        match code {
            10..60 | 110..150 | 210..240 | 460..470 | 1010..1060 => Self::Real,
            290..300 => Self::Integer { bytes: 1 },
            60..80 | 170..180 | 270..290 | 370..390 | 400..410 | 1060..=1070 => Self::Integer { bytes: 2 },
            90..100 | 420..430 | 440..460 | 1071 => Self::Integer { bytes: 4 },
            160..170 => Self::Integer { bytes: 8 },
            310..320 | 1004 => Self::Chunk,
            _ => Self::Text,
        }
    }
}

impl Source<'_> {
    /// Where a slice of the file starts.
    pub fn offset_of(&self, slice: &[u8]) -> usize {
        slice.as_ptr().addr() - self.bytes.as_ptr().addr()
    }

    /// Places an error at a slice of the file, unless it has a position.
    #[cold]
    pub fn locate(&self, slice: &[u8], error: Error) -> Error {
        match self.is_binary {
            _ if error.position().is_some() => error,
            true => error.at_byte(self.offset_of(slice)),
            false => error.at_line(line_at(self.bytes, self.offset_of(slice))),
        }
    }

    /// The value of a group as a finite number.
    pub fn number(&self, Group { code, value }: Group) -> Result<f64> {
        let stored = if self.is_binary { Stored::of(code) } else { Stored::Text };
        let number = match stored {
            Stored::Real => value.try_into().ok().map(f64::from_le_bytes),
            Stored::Integer { .. } => value.split_last().map(|(&high, rest)| {
                rest.iter().rfold(i64::from(high as i8), |sum, &byte| sum << 8 | i64::from(byte)) as f64
            }),
            Stored::Chunk | Stored::Text => parse_number(value),
        };
        let cause = match number {
            Some(number) if number.is_finite() => return Ok(number),
            Some(number) if self.is_binary => format!("group {code} is {number}"),
            _ => format!("{} is not a number", quote(value)),
        };
        Err(self.locate(value, Error::new(cause)))
    }
}

pub struct Groups<'a> {
    pub source: Source<'a>,
    scanner: Scanner<'a>,
    /// Whether a binary file has codes of one byte, as it does up to release 12.
    has_short_codes: bool,
}

impl<'a> Groups<'a> {
    pub fn new(source: Source<'a>) -> Self {
        let start = if source.is_binary { BINARY_START.min(source.bytes.len()) } else { 0 };
        let scanner = Scanner::within(source.bytes, start..source.bytes.len());
        Self { source, scanner, has_short_codes: !scanner.rest().starts_with(b"\0\0") }
    }

    #[inline]
    pub fn next(&mut self) -> Result<Option<Group<'a>>> {
        if self.source.is_binary {
            let is_over = self.scanner.rest().is_empty();
            return (!is_over).then(|| self.binary().ok_or_else(|| self.truncated("a group"))).transpose();
        } else if !self.scanner.has_word() {
            return Ok(None);
        }
        let word = self.scanner.rest_of_line();
        let Some(code) = parse_integer(word) else {
            let cause = format!("{} is not a DXF group code", quote(word));
            return Err(self.source.locate(word, Error::new(cause)));
        };
        let value = self.scanner.line().ok_or_else(|| self.truncated("a group"))?.trim_ascii();
        Ok(Some(Group { code, value }))
    }

    /// The error for a file that ends too soon.
    pub fn truncated(&self, inside: &str) -> Error {
        let error = Error::new(format_args!("the file is truncated inside {inside}"));
        if self.source.is_binary {
            error.at_byte(self.source.bytes.len())
        } else {
            self.scanner.locate(error)
        }
    }

    fn binary(&mut self) -> Option<Group<'a>> {
        let short = if self.has_short_codes { self.take(1)?[0] } else { LONG_CODE };
        let code = match short {
            LONG_CODE => u16::from_le_bytes(self.take(2)?.try_into().ok()?).into(),
            _ => short.into(),
        };
        let value = match Stored::of(code) {
            Stored::Real => self.take(8)?,
            Stored::Integer { bytes } => self.take(bytes)?,
            Stored::Chunk => self.take(1).and_then(|length| self.take(length[0].into()))?,
            Stored::Text => self.take(self.scanner.rest().find_byte(0)? + 1)?.split_last()?.1.trim_ascii(),
        };
        Some(Group { code, value })
    }

    fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        (length <= self.scanner.rest().len()).then(|| self.scanner.take(length))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The groups of a binary file, with numbers printed.
    fn read(body: &[&[u8]]) -> Result<Vec<(i64, String)>> {
        let bytes = [BINARY_MARK, b"\r\n\x1a\0", &body.concat()].concat();
        let (mut groups, mut found) = (Groups::new(Source { bytes: &bytes, is_binary: true }), Vec::new());
        while let Some(group) = groups.next()? {
            let text = |_| group.value.escape_ascii().to_string();
            found.push((group.code, groups.source.number(group).map_or_else(text, |n| n.to_string())));
        }
        Ok(found)
    }

    #[test]
    fn binary_codes_have_one_byte_or_two() {
        let right = [(0, "SECTION"), (10, "-2.5"), (62, "-3"), (1071, "70000")].map(|(c, v)| (c, v.into()));
        let (real, long) = ((-2.5f64).to_le_bytes(), 70000i32.to_le_bytes());
        let old = read(&[b"\0SECTION\0", b"\x0a", &real, b"\x3e\xfd\xff", b"\xff\x2f\x04", &long]);
        let new = read(&[b"\0\0SECTION\0", b"\x0a\0", &real, b"\x3e\0\xfd\xff", b"\x2f\x04", &long]);
        assert_eq!([old.unwrap(), new.unwrap()], [right.clone(), right]);
    }

    #[test]
    fn chunks_and_switches_have_their_lengths() {
        let found = read(&[b"\0\0A\0", b"\x36\x01\x03x\0y", b"\x22\x01\x01", b"\x08\0L\0"]).unwrap();
        assert_eq!(found[1..], [(310, r"x\x00y".into()), (290, "1".into()), (8, "L".into())]);
    }

    #[test]
    fn a_cut_binary_value_is_refused_with_its_byte() {
        let error = read(&[b"\0\0A\0", b"\x0a\0\0\0"]).unwrap_err();
        assert_eq!(error.to_string(), "byte 30: the file is truncated inside a group");
    }
}
