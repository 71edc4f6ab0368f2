//! The lines that `rpatch` writes, and the batches that they make.

use cadconv_core::log::debug;
use cadconv_core::units::INCH;
use cadconv_core::{Error, Result, bail};
use cadconv_text::formats::cards::{Card, Cards, Field};
use cadconv_text::{Scanner, quote};
use glam::DVec3;

const WORDS: usize = 18;
/// In hundredths of an inch. A deck can give no more than 99.
const MAX_THICKNESS: i64 = 9999;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Triangles,
    Donut,
    Wedge,
    Sphere,
    Box,
    Cylinder,
    Rod,
}

impl Kind {
    /// What the names of its solids start with. Plates of triangles have `t` instead.
    pub fn letter(self) -> char {
        match self {
            Self::Triangles => 'f',
            Self::Donut => 'd',
            Self::Wedge => 'w',
            Self::Sphere => 's',
            Self::Box => 'b',
            Self::Cylinder => 'c',
            Self::Rod => 'r',
        }
    }

    /// How many lines one solid has; 1 where any number will do.
    pub fn rows(self) -> usize {
        match self {
            Self::Triangles | Self::Rod => 1,
            Self::Sphere => 2,
            Self::Cylinder => 3,
            Self::Wedge | Self::Box => 4,
            Self::Donut => 6,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Row {
    /// Its x, y and z as they are written: a point in inches, or radii and a code.
    pub values: DVec3,
    pub is_plate: bool,
    pub kind: Kind,
    /// The thickness, or a rod's radius, in hundredths of an inch.
    pub hundredths: i64,
    pub component: i64,
    sequence: [i64; 8],
    pub mirror: i64,
    pub line: usize,
}

impl Row {
    pub fn parse(card: &Card) -> Result<Self> {
        let words: Vec<Field> = Scanner::new(card.text()).words().map(Field).collect();
        if words.len() != WORDS {
            bail!("it has {} words, where the output of rpatch has {WORDS}", words.len());
        }
        let values = DVec3::new(words[0].real()?, words[1].real()?, words[2].real()?);
        let mut integers = [0; WORDS - 4];
        for (integer, word) in integers.iter_mut().zip(&words[4..]) {
            *integer = word.integer()?;
        }
        let [code, thickness, _space, component, sequence @ .., mirror, _extra] = integers;
        let (code, thickness, component) = (code.abs(), thickness.abs(), component.abs());
        let is_plate = match words[3].text() {
            b"-" => true,
            b"+" => false,
            other => bail!("{} is not a mode, + or -", quote(other)),
        };
        let kind = match code {
            0..4 => Kind::Triangles,
            4 => Kind::Donut,
            5 => Kind::Wedge,
            6 => Kind::Sphere,
            7 => Kind::Box,
            8 => Kind::Cylinder,
            9 => Kind::Rod,
            _ => bail!("type {code} is above 9"),
        };
        if thickness > MAX_THICKNESS || component + mirror.max(0) > i32::MAX.into() {
            bail!("the thickness, the component or the mirror is too large");
        }
        let hundredths = thickness + if kind == Kind::Triangles { 100 * code } else { 0 };
        Ok(Self { values, is_plate, kind, hundredths, component, sequence, mirror, line: card.line() })
    }

    /// Its x, y and z in millimetres.
    pub fn point(&self) -> DVec3 {
        self.values * INCH
    }

    /// The thickness, or a rod's radius, in millimetres.
    pub fn thickness(&self) -> f64 {
        self.hundredths as f64 / 100.0 * INCH
    }

    /// Which ends of a cylinder or donut are closed.
    pub fn end_code(&self) -> i64 {
        self.values.z as i64
    }
}

/// A run of lines with one component and one kind. It is never empty.
#[derive(Clone, Copy)]
pub struct Batch<'a>(pub &'a [Row]);

impl<'a> Batch<'a> {
    pub fn kind(self) -> Kind {
        self.0[0].kind
    }

    /// The lines in the order of their sequence numbers, each once for every number that no later line has.
    pub fn sequence(self) -> Vec<&'a Row> {
        let numbered = self.0.iter().rev().flat_map(|row| row.sequence.map(|number| (number, row)));
        let mut places: Vec<_> = numbered.filter(|&(number, _)| number > 0).collect();
        places.sort_by_key(|&(number, _)| number);
        places.dedup_by_key(|&mut (number, _)| number);
        places.into_iter().map(|(_, row)| row).collect()
    }
}

/// Calls `visit` with each batch before component 0, and locates its errors.
pub fn for_each_batch(text: &[u8], mut visit: impl FnMut(Batch) -> Result<()>) -> Result<()> {
    let (mut cards, mut rows) = (Cards::new(text), Vec::<Row>::new());
    loop {
        let row =
            cards.next().map(|card| Row::parse(&card).map_err(|error| card.locate(error))).transpose()?;
        let row = row.filter(|row| row.component != 0);
        if let Some(&first) = rows.first()
            && row.is_none_or(|row| (row.component, row.kind) != (first.component, first.kind))
        {
            debug!(
                "line {}: component {}: {:?}, {} lines",
                first.line,
                first.component,
                first.kind,
                rows.len()
            );
            check_count(&rows)
                .and_then(|()| visit(Batch(&rows)))
                .map_err(|error| Cards::new(text).locate(first.line, error))?;
            rows.clear();
        }
        let Some(row) = row else { break };
        rows.push(row);
    }
    cards
        .take(1)
        .for_each(|card| card.warn("this and all further lines are skipped, as they follow component 0"));
    Ok(())
}

fn check_count(rows: &[Row]) -> Result<()> {
    let (count, each) = (rows.len(), rows[0].kind.rows());
    let cause =
        || format!("the batch that starts here has {count} lines, but each of its solids needs {each}");
    if count % each == 0 { Ok(()) } else { Err(Error::new(cause())) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(x: i64, kind: i64, component: i64, [first, second]: [i64; 2]) -> String {
        format!("{x} 0 0 - {kind} 25 0 {component} {first} {second} 0 0 0 0 0 0 0 0\n")
    }

    #[test]
    fn lines_are_batched_and_put_in_sequence() {
        let lines =
            [line(1, 1, 7, [3, 1]), line(2, 0, 7, [2, 4]), line(3, 0, 7, [4, 0]), line(4, 9, 7, [1, 0])];
        let mut found = Vec::new();
        for_each_batch(lines.concat().as_bytes(), |batch| {
            let order: Vec<f64> = batch.sequence().iter().map(|row| row.values.x).collect();
            found.push((batch.kind(), batch.0[0].hundredths, order));
            Ok(())
        })
        .unwrap();
        assert_eq!(found, [(Kind::Triangles, 125, vec![1.0, 2.0, 1.0, 3.0]), (Kind::Rod, 25, vec![4.0])]);
    }

    #[test]
    fn a_batch_must_have_whole_solids() {
        let error = for_each_batch(line(1, 7, 7, [1, 0]).repeat(3).as_bytes(), |_| Ok(())).unwrap_err();
        assert!(error.cause().contains("has 3 lines, but each of its solids needs 4"), "{error}");
    }
}
