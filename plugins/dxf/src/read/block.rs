//! What a block, the model or a sheet holds once its entities are triangles, segments, points and inserts.

use std::ops::Range;

use glam::{DAffine3, DVec2, DVec3};

use super::layers::Style;
use super::omissions::Omissions;

#[derive(Default)]
pub struct Block<'a> {
    pub base: DVec3,
    /// The file that has the content, if the block is an external reference.
    pub external_file: Option<String>,
    /// In the order of the file. Neighbours with one style and one kind of shape are joined.
    pub runs: Vec<(Style, Run<'a>)>,
    pub triangles: Vec<[DVec3; 3]>,
    pub segments: Vec<[DVec3; 2]>,
    /// How many entities it has, read or not, besides viewports.
    pub entity_count: usize,
    pub omissions: Omissions<'a>,
}

pub enum Run<'a> {
    /// Some of the block's triangles.
    Triangles(Range<usize>),
    /// Some of the block's segments.
    Segments(Range<usize>),
    Point(DVec3),
    Insert(Box<Insert<'a>>),
}

/// An array of copies of a block.
pub struct Insert<'a> {
    /// The block's name in upper case, as AutoCAD ignores case.
    pub key: String,
    /// The name as a slice of the file, which tells its position.
    pub name: &'a [u8],
    /// A dimension's block is only a picture of it, which the drawing may lack.
    pub is_dimension: bool,
    pub scale: DVec3,
    /// Columns and rows.
    pub counts: [u64; 2],
    pub spacing: DVec2,
    /// From the array's coordinates to those outside.
    pub frame: DAffine3,
}

impl<'a> Block<'a> {
    pub fn add_triangles(&mut self, style: Style, triangles: impl IntoIterator<Item = [DVec3; 3]>) {
        let start = self.triangles.len();
        self.triangles.extend(triangles);
        match self.runs.last_mut() {
            Some((last, Run::Triangles(range))) if *last == style => range.end = self.triangles.len(),
            _ => self.runs.push((style, Run::Triangles(start..self.triangles.len()))),
        }
    }

    pub fn add_segments(&mut self, style: Style, segments: impl IntoIterator<Item = [DVec3; 2]>) {
        let start = self.segments.len();
        self.segments.extend(segments);
        match self.runs.last_mut() {
            Some((last, Run::Segments(range))) if *last == style => range.end = self.segments.len(),
            _ => self.runs.push((style, Run::Segments(start..self.segments.len()))),
        }
    }

    pub fn add_chain(&mut self, style: Style, points: &[DVec3]) {
        self.add_segments(style, points.windows(2).map(|ends| [ends[0], ends[1]]));
    }

    pub fn inserts(&self) -> impl Iterator<Item = &Insert<'a>> {
        self.runs
            .iter()
            .filter_map(|(_, run)| if let Run::Insert(insert) = run { Some(&**insert) } else { None })
    }

    /// How many triangles and segments it has, without those of its inserts.
    pub fn size(&self) -> u64 {
        (self.triangles.len() + self.segments.len()) as u64
    }
}

impl Insert<'_> {
    /// For each copy, what takes the block's coordinates to those outside.
    pub fn placements(&self, base: DVec3) -> impl Iterator<Item = DAffine3> {
        let scaled = DAffine3::from_scale(self.scale) * DAffine3::from_translation(-base);
        let [columns, rows] = self.counts;
        let cells =
            (0..rows).flat_map(move |row| (0..columns).map(move |column| [column as f64, row as f64]));
        cells.map(move |cell| {
            self.frame * DAffine3::from_translation((DVec2::from(cell) * self.spacing).extend(0.0)) * scaled
        })
    }
}
