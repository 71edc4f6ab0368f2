//! The second pass: parsing the vertices, faces, lines and points of one section of text.

use std::ops::Add;

use cadconv_core::{Color, Mesh, NO_INDEX, Result, bail};
use cadconv_text::Scanner;

use super::corners::Numbering;
use super::outline::{Counts, Section, Source};
use super::statements::{Kind, Statement, statements};

/// How many faces, corners, lines and points there are up to some place.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Elements {
    pub faces: usize,
    pub corners: usize,
    pub lines: usize,
    pub points: usize,
}

/// What a section holds. Indices count from 0 through the whole file.
///
/// The arrays that most files do without stop at their last entry that is not the default one.
#[derive(Default)]
pub struct Chunk<'a> {
    pub mesh: Mesh,
    pub faces: usize,
    /// The vertex colours of `mesh` are read as fractions. These are the same numbers read as 0 to 255.
    pub byte_colors: Vec<Color>,
    pub has_color_above_one: bool,
    pub weights: Vec<f64>,
    /// The statements that change state, and how much came before each.
    pub others: Vec<(Statement<'a>, Counts, Elements)>,
    /// Where the elements with too few vertices are.
    pub too_short: Vec<usize>,
    /// Where the elements are that name a `vt` or `vn` which does not exist.
    pub dangling: Vec<usize>,
}

impl<'a> Chunk<'a> {
    pub fn parse(source: &'a Source, section: &Section, totals: Counts) -> Result<Self> {
        let mut chunk = Self::default();
        let mut numbering = Numbering { so_far: section.before, totals };
        for statement in statements(&source.text, section.range.clone()) {
            let (offset, is_unended) = (statement.offset, statement.is_unended);
            chunk.add(statement, &mut numbering).map_err(|error| {
                source.locate(if is_unended { error.about("truncated or malformed") } else { error }, offset)
            })?;
        }
        source.input.consumed(&source.text[section.range.clone()]);
        Ok(chunk)
    }

    /// Adds the vertices and elements of the next chunk.
    pub fn append(&mut self, next: &Chunk) {
        let (mesh, more) = (&mut self.mesh, &next.mesh);
        let (vertices, corners) = (mesh.positions.len(), mesh.corners.len());
        put_all(&mut mesh.vertex_colors, vertices, &more.vertex_colors, Color::NONE);
        put_all(&mut self.byte_colors, vertices, &next.byte_colors, Color::NONE);
        put_all(&mut self.weights, vertices, &next.weights, 1.0);
        put_all(&mut mesh.face_sizes, self.faces, &more.face_sizes, 3);
        put_all(&mut mesh.corner_texcoords, corners, &more.corner_texcoords, NO_INDEX);
        put_all(&mut mesh.corner_normals, corners, &more.corner_normals, NO_INDEX);
        mesh.positions.extend(&more.positions);
        mesh.texcoords.extend(&more.texcoords);
        mesh.normals.extend(&more.normals);
        mesh.corners.extend(&more.corners);
        mesh.lines.extend(&more.lines);
        mesh.points.extend(&more.points);
        self.has_color_above_one |= next.has_color_above_one;
        self.faces += next.faces;
    }

    pub fn elements(&self) -> Elements {
        let Mesh { corners, lines, points, .. } = &self.mesh;
        Elements { faces: self.faces, corners: corners.len(), lines: lines.len(), points: points.len() }
    }

    #[inline]
    fn add(&mut self, statement: Statement<'a>, numbering: &mut Numbering) -> Result<()> {
        let mut words = Scanner::new(statement.arguments());
        match statement.kind() {
            Kind::Vertex => {
                self.add_vertex(words)?;
                numbering.so_far[0] += 1;
            }
            Kind::Texcoord => {
                self.mesh.texcoords.push(up_to(&mut words, 0.0)?.0);
                numbering.so_far[1] += 1;
            }
            Kind::Normal => {
                self.mesh.normals.push(up_to(&mut words, f64::NAN)?.0);
                numbering.so_far[2] += 1;
            }
            Kind::Face => self.add_face(&statement, words, numbering)?,
            Kind::Line => self.add_line(&statement, words, numbering)?,
            Kind::Point => {
                while let Some(corner) = numbering.next_corner(&mut words)? {
                    self.mesh.points.push(corner.vertex);
                }
            }
            Kind::Call => {}
            Kind::Other => self.others.push((statement, numbering.so_far, self.elements())),
        }
        Ok(())
    }

    #[inline(never)]
    fn add_vertex(&mut self, mut words: Scanner) -> Result<()> {
        let vertex = self.mesh.push_vertex(words.point()?) as usize;
        if !words.has_word() {
            return Ok(());
        }
        match up_to::<3>(&mut words, 0.0)? {
            ([weight, ..], 1) => put(&mut self.weights, vertex, weight, 1.0),
            (color, 3) if color.iter().all(|channel| channel.is_finite()) => {
                self.has_color_above_one |= color.iter().any(|&channel| channel > 1.0);
                put(&mut self.mesh.vertex_colors, vertex, Color::from_fractions(color), Color::NONE);
                let [r, g, b] = color.map(|channel| (channel + 0.5) as u8);
                put(&mut self.byte_colors, vertex, Color::rgb(r, g, b), Color::NONE);
            }
            _ => {}
        }
        Ok(())
    }

    #[inline(never)]
    fn add_face(&mut self, statement: &Statement, mut words: Scanner, numbering: &Numbering) -> Result<()> {
        let mesh = &mut self.mesh;
        let (first, mut is_dangling) = (mesh.corners.len(), false);
        while let Some(corner) = numbering.next_corner(&mut words)? {
            put(&mut mesh.corner_texcoords, mesh.corners.len(), corner.texcoord, NO_INDEX);
            put(&mut mesh.corner_normals, mesh.corners.len(), corner.normal, NO_INDEX);
            mesh.corners.push(corner.vertex);
            is_dangling |= corner.is_dangling;
        }
        let size = mesh.corners.len() - first;
        if size >= 3 {
            put(&mut mesh.face_sizes, self.faces, size as u32, 3);
            self.faces += 1;
            if is_dangling {
                self.dangling.push(statement.offset);
            }
        } else if statement.is_unended {
            bail!("the last face has {size} corners");
        } else {
            for corners in [&mut mesh.corners, &mut mesh.corner_texcoords, &mut mesh.corner_normals] {
                corners.truncate(first);
            }
            self.too_short.push(statement.offset);
        }
        Ok(())
    }

    fn add_line(&mut self, statement: &Statement, mut words: Scanner, numbering: &Numbering) -> Result<()> {
        let (before, mut from) = (self.mesh.lines.len(), None);
        while let Some(to) = numbering.next_corner(&mut words)? {
            self.mesh.lines.extend(from.replace(to.vertex).map(|from| [from, to.vertex]));
        }
        self.too_short.extend((self.mesh.lines.len() == before).then_some(statement.offset));
        Ok(())
    }
}

impl Add for Elements {
    type Output = Self;

    fn add(self, more: Self) -> Self {
        Self {
            faces: self.faces + more.faces,
            corners: self.corners + more.corners,
            lines: self.lines + more.lines,
            points: self.points + more.points,
        }
    }
}

/// Up to `N` numbers, `missing` for the rest, and how many there were. Further words are not read.
#[inline]
pub fn up_to<const N: usize>(words: &mut Scanner, missing: f64) -> Result<([f64; N], usize)> {
    let (mut numbers, mut count) = ([missing; N], 0);
    while count < N && words.has_word() {
        numbers[count] = words.number()?;
        count += 1;
    }
    Ok((numbers, count))
}

/// Sets an entry past the end of an array that leaves off its `default` entries.
#[inline]
fn put<T: Copy + PartialEq>(array: &mut Vec<T>, index: usize, value: T, default: T) {
    if value != default {
        array.resize(index, default);
        array.push(value);
    }
}

/// Puts entries at `start` of such an array.
fn put_all<T: Copy>(array: &mut Vec<T>, start: usize, entries: &[T], default: T) {
    if !entries.is_empty() {
        array.resize(start, default);
        array.extend(entries);
    }
}
