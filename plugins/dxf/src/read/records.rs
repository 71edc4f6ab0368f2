//! The file as records: a type, and the groups up to the next.

use cadconv_core::{Error, Result, bail};
use glam::{DMat3, DVec3};

use super::groups::{Group, Groups, Source};

/// Comments have this code, and the data that applications attach has those above it.
const COMMENT: i64 = 999;

pub struct Record<'a> {
    pub kind: &'a [u8],
    pub groups: Vec<Group<'a>>,
    pub source: Source<'a>,
}

pub struct Records<'a> {
    groups: Groups<'a>,
    /// The type of the next record, whose code 0 has been read.
    next_kind: Option<&'a [u8]>,
}

impl<'a> Records<'a> {
    pub fn new(source: Source<'a>) -> Result<Self> {
        let mut records = Self { groups: Groups::new(source), next_kind: None };
        records.rest_of_record().map(|_| records)
    }

    pub fn next(&mut self) -> Result<Option<Record<'a>>> {
        let Some(kind) = self.next_kind.take().filter(|kind| !kind.eq_ignore_ascii_case(b"EOF")) else {
            return Ok(None);
        };
        Ok(Some(Record { kind, groups: self.rest_of_record()?, source: self.groups.source }))
    }

    pub fn is_next(&self, kind: &str) -> bool {
        self.next_kind.is_some_and(|next| next.eq_ignore_ascii_case(kind.as_bytes()))
    }

    pub fn next_if(&mut self, kind: &str) -> Result<Option<Record<'a>>> {
        if self.is_next(kind) { self.next() } else { Ok(None) }
    }

    pub fn source(&self) -> Source<'a> {
        self.groups.source
    }

    /// The error for a file that ends too soon.
    pub fn truncated(&self, inside: &str) -> Error {
        self.groups.truncated(inside)
    }

    fn rest_of_record(&mut self) -> Result<Vec<Group<'a>>> {
        let mut groups = Vec::with_capacity(24);
        while let Some(group) = self.groups.next()? {
            match group.code {
                0 => {
                    self.next_kind = Some(group.value);
                    break;
                }
                COMMENT.. => {}
                _ => groups.push(group),
            }
        }
        Ok(groups)
    }
}

impl<'a> Record<'a> {
    pub fn is(&self, kind: &str) -> bool {
        self.kind.eq_ignore_ascii_case(kind.as_bytes())
    }

    /// Names this record in an error, and gives it this record's position unless it has one.
    pub fn locate(&self, error: Error) -> Error {
        self.source.locate(self.kind, error.about(self.kind.escape_ascii()))
    }

    pub fn has(&self, code: i64) -> bool {
        self.text(code).is_some()
    }

    pub fn text(&self, code: i64) -> Option<&'a [u8]> {
        self.groups.iter().find(|group| group.code == code).map(|group| group.value)
    }

    pub fn number(&self, code: i64, default: f64) -> Result<f64> {
        self.text(code).map_or(Ok(default), |value| self.source.number(Group { code, value }))
    }

    pub fn integer(&self, code: i64, default: i64) -> Result<i64> {
        whole(code, self.number(code, default as f64)?)
    }

    /// Every value under a code.
    pub fn numbers(&self, code: i64) -> Result<Vec<f64>> {
        self.groups
            .iter()
            .filter(|group| group.code == code)
            .map(|&group| self.source.number(group))
            .collect()
    }

    /// The point whose x has this code. Up to release 10, its z may be the entity's elevation.
    pub fn point(&self, code: i64) -> Result<DVec3> {
        let z = if self.has(code + 20) { code + 20 } else { 38 };
        Ok(DVec3::new(self.number(code, 0.0)?, self.number(code + 10, 0.0)?, self.number(z, 0.0)?))
    }

    /// A point for each group with the code of an x.
    pub fn points(&self, code: i64) -> Result<Vec<DVec3>> {
        let mut points = Vec::new();
        for &group in &self.groups {
            match (group.code.wrapping_sub(code), points.last_mut()) {
                (0, _) => points.push(DVec3::new(self.source.number(group)?, 0.0, 0.0)),
                (10, Some(point)) => point.y = self.source.number(group)?,
                (20, Some(point)) => point.z = self.source.number(group)?,
                _ => {}
            }
        }
        Ok(points)
    }

    /// The axes of the entity's own coordinates, from its extrusion direction by AutoCAD's arbitrary axis rule.
    pub fn axes(&self) -> Result<DMat3> {
        let z = self.number(230, if self.has(210) { 0.0 } else { 1.0 })?;
        let normal = DVec3::new(self.number(210, 0.0)?, self.number(220, 0.0)?, z).normalize_or(DVec3::Z);
        let up = if normal.x.abs().max(normal.y.abs()) < 1.0 / 64.0 { DVec3::Y } else { DVec3::Z };
        let x = up.cross(normal).normalize();
        Ok(DMat3::from_cols(x, normal.cross(x), normal))
    }
}

/// The value of a group that must be a whole number.
pub fn whole(code: i64, number: f64) -> Result<i64> {
    if number as i64 as f64 != number {
        bail!("group {code} is {number}, which is not a whole number");
    }
    Ok(number as i64)
}

#[cfg(test)]
impl Records<'static> {
    /// The records of a text that has blanks in place of line ends.
    pub fn from_words(words: &str) -> Self {
        let text: String = words.split_whitespace().map(|word| format!("{word}\n")).collect();
        Self::new(Source { bytes: text.leak().as_bytes(), is_binary: false }).unwrap()
    }
}

#[cfg(test)]
impl Record<'static> {
    pub fn from_words(words: &str) -> Self {
        Records::from_words(words).next().unwrap().unwrap()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_ends_at_the_next_and_the_file_at_eof() {
        let mut records = Records::from_words("999 note 0 LINE 999 0 8 EOF 1000 more 0 eof not a group");
        let line = records.next().unwrap().unwrap();
        assert_eq!((line.kind, line.groups.len(), line.text(8)), (&b"LINE"[..], 1, Some(&b"EOF"[..])));
        assert!(records.next().unwrap().is_none());
    }

    #[test]
    fn a_missing_coordinate_is_zero_or_the_elevation() {
        let record = Record::from_words("0 LINE 38 7 10 1 11 2 21 3 31 4");
        assert_eq!(record.point(10), Ok(DVec3::new(1.0, 0.0, 7.0)));
        assert_eq!(record.point(11), Ok(DVec3::new(2.0, 3.0, 4.0)));
    }

    #[test]
    fn the_axes_follow_the_extrusion_direction() {
        let axes = |words| Record::from_words(words).axes().unwrap();
        assert_eq!(axes("0 ARC"), DMat3::IDENTITY);
        assert_eq!(axes("0 ARC 230 -2"), DMat3::from_cols(-DVec3::X, DVec3::Y, -DVec3::Z));
        assert_eq!(axes("0 ARC 210 1"), DMat3::from_cols(DVec3::Y, DVec3::Z, DVec3::X));
    }
}
