//! The third pass: joining the pieces into one mesh, and noting which names were in force for each element.

use std::ops::Add;

use cadconv_core::log::warn;
use cadconv_core::{Color, Host, Mesh, NO_INDEX, Result, bail};
use cadconv_geometry::drop_unsound_details;
use cadconv_text::{in_order, line_at, quote};
use indexmap::{IndexMap, IndexSet};

use super::outline::{Outline, Source, Stretch};
use super::piece::{Elements, Piece};
use super::statements::Statement;

/// Statements that are for a renderer, and change no geometry.
const FOR_RENDERERS: [&[u8]; 8] =
    [b"s", b"lod", b"bevel", b"c_interp", b"d_interp", b"maplib", b"shadow_obj", b"trace_obj"];
/// A file with more kinds of fault than this is hardly OBJ, and gets no more warnings.
const MOST_WARNINGS: usize = 20;

/// The last `g`, `o`, `usemtl` and `usemap`, as indices into [`Document::names`].
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Labels {
    pub group: Option<usize>,
    pub object: Option<usize>,
    pub material: Option<usize>,
    pub texture: Option<usize>,
}

/// Elements that follow each other under the same labels. There may be none.
#[derive(Clone, Copy, Default)]
pub struct Run {
    pub labels: Labels,
    pub start: Elements,
    pub end: Elements,
}

/// A whole file.
pub struct Document<'a> {
    pub mesh: Mesh,
    /// All elements of the mesh, in order.
    pub runs: Vec<Run>,
    pub names: IndexSet<Vec<u8>>,
    /// The arguments of each `mtllib`, and the file that it stands in.
    pub libraries: IndexMap<Vec<u8>, &'a Source<'a>>,
}

/// A document while it is read. Its last run is still open.
struct Reader<'a> {
    document: Document<'a>,
    byte_colors: Vec<Color>,
    has_color_above_one: bool,
    weights: Vec<f64>,
    elements: Elements,
    /// For each warning, where it first applied and how often.
    warnings: IndexMap<String, (&'a Source<'a>, usize, usize)>,
}

impl<'a> Document<'a> {
    pub fn read(host: &Host, outline: &'a Outline) -> Result<Self> {
        let document = Self {
            mesh: Mesh::default(),
            runs: vec![Run::default()],
            names: IndexSet::new(),
            libraries: IndexMap::new(),
        };
        let mut reader = Reader {
            document,
            byte_colors: Vec::new(),
            has_color_above_one: false,
            weights: Vec::new(),
            elements: Elements::default(),
            warnings: IndexMap::new(),
        };
        reader.document.mesh.positions.reserve(outline.totals[0]);
        let parse = |stretch: &Stretch| {
            let source = &outline.sources[stretch.source];
            (source, Piece::parse(source, stretch, outline.totals))
        };
        in_order(host.threads(), &outline.stretches, parse, |mut pieces| {
            (&mut pieces).try_for_each(|(source, piece)| reader.append(source, piece?))
        })?;
        reader.finish()
    }

    /// The name behind a label; `default` for none.
    pub fn name(&self, label: Option<usize>) -> &[u8] {
        label.map_or(b"default", |index| &self.names[index])
    }
}

impl<'a> Reader<'a> {
    fn append(&mut self, source: &'a Source, piece: Piece) -> Result<()> {
        for (statement, _, before) in &piece.others {
            self.carry_out(source, statement, self.elements + *before);
        }
        for &offset in &piece.too_short {
            self.warn("skipped a face or line with too few vertices", source, offset);
        }
        for &offset in &piece.dangling {
            self.warn("a face names a vt or vn that does not exist, and goes without it", source, offset);
        }
        let (mesh, Elements { faces, corners, .. }) = (&mut self.document.mesh, self.elements);
        let vertices = mesh.positions.len();
        append(&mut mesh.vertex_colors, vertices, &piece.mesh.vertex_colors, Color::NONE);
        append(&mut self.byte_colors, vertices, &piece.byte_colors, Color::NONE);
        append(&mut self.weights, vertices, &piece.weights, 1.0);
        append(&mut mesh.face_sizes, faces, &piece.mesh.face_sizes, 3);
        append(&mut mesh.corner_texcoords, corners, &piece.mesh.corner_texcoords, NO_INDEX);
        append(&mut mesh.corner_normals, corners, &piece.mesh.corner_normals, NO_INDEX);
        mesh.positions.extend(&piece.mesh.positions);
        mesh.texcoords.extend(&piece.mesh.texcoords);
        mesh.normals.extend(&piece.mesh.normals);
        mesh.corners.extend(&piece.mesh.corners);
        mesh.lines.extend(&piece.mesh.lines);
        mesh.points.extend(&piece.mesh.points);
        self.has_color_above_one |= piece.has_color_above_one;
        self.elements = self.elements + piece.elements();
        Ok(())
    }

    fn carry_out(&mut self, source: &'a Source, statement: &Statement, here: Elements) {
        let (arguments, names) = (statement.arguments(), &mut self.document.names);
        let mut label = || {
            let index =
                || names.get_index_of(arguments).unwrap_or_else(|| names.insert_full(arguments.to_vec()).0);
            (!arguments.is_empty()).then(index)
        };
        let mut labels = self.document.runs.last().map(|run| run.labels).unwrap_or_default();
        match statement.keyword().to_ascii_lowercase().as_slice() {
            b"g" => labels.group = label(),
            b"o" => labels.object = label(),
            b"usemtl" => labels.material = label(),
            b"usemap" => labels.texture = label().filter(|_| !arguments.eq_ignore_ascii_case(b"off")),
            b"mtllib" => _ = self.document.libraries.entry(arguments.to_vec()).or_insert(source),
            b"csh" => self.warn("skipped csh: commands in a file are never run", source, statement.offset),
            keyword if FOR_RENDERERS.contains(&keyword) => {}
            keyword => self.warn(
                &format!("skipped the unknown statement {}", quote(keyword)),
                source,
                statement.offset,
            ),
        }
        if let Some(open) = self.document.runs.last_mut().filter(|open| open.labels != labels) {
            open.end = here;
            self.document.runs.push(Run { labels, start: here, end: here });
        }
    }

    fn warn(&mut self, cause: &str, source: &'a Source, offset: usize) {
        if let Some((_, _, count)) = self.warnings.get_mut(cause) {
            *count += 1;
        } else if self.warnings.len() < MOST_WARNINGS {
            self.warnings.insert(cause.to_owned(), (source, offset, 1));
        }
    }

    fn finish(mut self) -> Result<Document<'a>> {
        let mesh = &mut self.document.mesh;
        if mesh.positions.is_empty() {
            bail!("no triangles: it is empty, or not an OBJ file");
        }
        for (cause, (source, offset, count)) in self.warnings {
            let times = if count > 1 { format!(" ({count} times)") } else { String::new() };
            warn!(
                "{}: line {}: {cause}{times}",
                source.input.path().display(),
                line_at(&source.text, offset)
            );
        }
        if self.has_color_above_one {
            mesh.vertex_colors = self.byte_colors;
        }
        pad(&mut mesh.vertex_colors, mesh.positions.len(), Color::NONE);
        pad(&mut mesh.face_sizes, self.elements.faces, 3);
        pad(&mut mesh.corner_normals, mesh.corners.len(), NO_INDEX);
        pad(&mut mesh.corner_texcoords, mesh.corners.len(), NO_INDEX);
        if mesh.corner_normals.is_empty() {
            mesh.normals = Vec::new();
        }
        if mesh.corner_texcoords.is_empty() {
            mesh.texcoords = Vec::new();
        }
        drop_unsound_details(mesh);
        if let Some(open) = self.document.runs.last_mut() {
            open.end = self.elements;
        }
        Ok(self.document)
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

/// Puts entries at `start` of an array that leaves off its `usual` entries.
fn append<T: Copy>(array: &mut Vec<T>, start: usize, entries: &[T], usual: T) {
    if !entries.is_empty() {
        array.resize(start, usual);
        array.extend(entries);
    }
}

/// Brings such an array to its full length, unless it is empty.
fn pad<T: Copy>(array: &mut Vec<T>, length: usize, usual: T) {
    if !array.is_empty() {
        array.resize(length, usual);
    }
}
