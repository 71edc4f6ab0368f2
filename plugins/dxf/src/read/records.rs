//! The file as records: a type, and the numbered groups up to the next.

use cadconv_core::{Error, Result, bail};
use cadconv_text::{Scanner, line_at, parse_integer, parse_number, quote};
use glam::DVec3;

const COMMENT: i64 = 999;

/// A code, and its value without blanks around it.
pub type Group<'a> = (i64, &'a [u8]);

pub struct Record<'a> {
    pub kind: &'a [u8],
    pub groups: Vec<Group<'a>>,
    /// The whole file, of which `kind` and the values are slices.
    text: &'a [u8],
}

pub struct Records<'a> {
    text: &'a [u8],
    scanner: Scanner<'a>,
    /// The type of the next record, whose code 0 has been read.
    next_kind: Option<&'a [u8]>,
}

/// Places an error on the line of a slice of the file.
pub fn locate(text: &[u8], slice: &[u8], error: Error) -> Error {
    error.at_line(line_at(text, slice.as_ptr() as usize - text.as_ptr() as usize))
}

impl<'a> Records<'a> {
    pub fn new(text: &'a [u8]) -> Result<Self> {
        let mut records = Self { text, scanner: Scanner::new(text), next_kind: None };
        records.groups().map(|_| records)
    }

    pub fn next(&mut self) -> Result<Option<Record<'a>>> {
        let Some(kind) = self.next_kind.take().filter(|kind| !kind.eq_ignore_ascii_case(b"EOF")) else {
            return Ok(None);
        };
        Ok(Some(Record { kind, groups: self.groups()?, text: self.text }))
    }

    pub fn next_if(&mut self, kind: &str) -> Result<Option<Record<'a>>> {
        if self.next_kind.is_some_and(|next| next.eq_ignore_ascii_case(kind.as_bytes())) {
            self.next()
        } else {
            Ok(None)
        }
    }

    /// The error for a file that ends too soon.
    pub fn truncated(&self, inside: &str) -> Error {
        self.scanner.locate(Error::new(format_args!("the file is truncated inside {inside}")))
    }

    fn groups(&mut self) -> Result<Vec<Group<'a>>> {
        let mut groups = Vec::with_capacity(16);
        while self.scanner.has_word() {
            let word = self.scanner.rest_of_line();
            let Some(code) = parse_integer(word) else {
                return Err(locate(
                    self.text,
                    word,
                    Error::new(format_args!("{} is not a DXF group code", quote(word))),
                ));
            };
            let value = self.scanner.line().ok_or_else(|| self.truncated("a group"))?.trim_ascii();
            match code {
                0 => {
                    self.next_kind = Some(value);
                    break;
                }
                COMMENT => {}
                _ => groups.push((code, value)),
            }
        }
        Ok(groups)
    }
}

impl<'a> Record<'a> {
    pub fn is(&self, kind: &str) -> bool {
        self.kind.eq_ignore_ascii_case(kind.as_bytes())
    }

    /// Names this record in an error, and gives it this record's line unless it has one.
    pub fn blame(&self, error: Error) -> Error {
        locate(self.text, self.kind, error.about(self.kind.escape_ascii()))
    }

    pub fn text(&self, code: i64) -> Option<&'a [u8]> {
        self.groups.iter().find(|(own, _)| *own == code).map(|(_, value)| *value)
    }

    pub fn parse(&self, value: &[u8]) -> Result<f64> {
        let wrong = || locate(self.text, value, Error::new(format_args!("{} is not a number", quote(value))));
        parse_number(value).filter(|number| number.is_finite()).ok_or_else(wrong)
    }

    pub fn number(&self, code: i64, default: f64) -> Result<f64> {
        self.text(code).map_or(Ok(default), |value| self.parse(value))
    }

    pub fn integer(&self, code: i64, default: i64) -> Result<i64> {
        match self.number(code, default as f64)? {
            number if number as i64 as f64 == number => Ok(number as i64),
            number => bail!("group {code} is {number}, which is not a whole number"),
        }
    }

    /// Every value under a code.
    pub fn numbers(&self, code: i64) -> Result<Vec<f64>> {
        self.groups.iter().filter(|(own, _)| *own == code).map(|(_, value)| self.parse(value)).collect()
    }

    /// The point whose x has this code.
    pub fn point(&self, code: i64) -> Result<DVec3> {
        Ok(DVec3::new(self.number(code, 0.0)?, self.number(code + 10, 0.0)?, self.number(code + 20, 0.0)?))
    }

    /// A point for each group 10.
    pub fn points(&self) -> Result<Vec<DVec3>> {
        let mut points = Vec::new();
        for &(code, value) in &self.groups {
            match (code, points.last_mut()) {
                (10, _) => points.push(DVec3::X * self.parse(value)?),
                (20, Some(point)) => point.y = self.parse(value)?,
                (30, Some(point)) => point.z = self.parse(value)?,
                _ => {}
            }
        }
        Ok(points)
    }
}
