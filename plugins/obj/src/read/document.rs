//! The third pass: joining the chunks into one mesh, and noting which names were in force for each element.

use cadconv_core::log::warn;
use cadconv_core::{Color, Host, Mesh, NO_INDEX, Result, bail};
use cadconv_geometry::{append, drop_invalid_attributes};
use cadconv_text::{in_order, line_at, quote};
use indexmap::{IndexMap, IndexSet};

use super::chunk::{Chunk, Elements};
use super::corners::Numbering;
use super::freeform::{Context, Freeform, Shape};
use super::outline::{Counts, Outline, Section, Source};
use super::statements::Statement;

/// Statements that are for a renderer, and change no geometry.
const FOR_RENDERERS: [&[u8]; 8] =
    [b"s", b"lod", b"bevel", b"c_interp", b"d_interp", b"maplib", b"shadow_obj", b"trace_obj"];
/// A file with more kinds of fault than this is hardly OBJ, and gets no more warnings.
const MAX_WARNINGS: usize = 20;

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
#[derive(Default)]
pub struct Document<'a> {
    pub mesh: Mesh,
    /// All elements of the mesh, in order.
    pub runs: Vec<Run>,
    pub names: IndexSet<Vec<u8>>,
    /// The arguments of each `mtllib`, and the file that it stands in.
    pub libraries: IndexMap<Vec<u8>, &'a Source<'a>>,
}

/// A document while it is read.
#[derive(Default)]
struct Reader<'a> {
    document: Document<'a>,
    totals: Counts,
    /// All the chunks so far.
    whole: Chunk<'a>,
    open_run: Run,
    freeform: Freeform<'a>,
    /// For each warning, where it first applied and how often.
    warnings: IndexMap<String, (&'a Source<'a>, usize, usize)>,
}

impl<'a> Document<'a> {
    pub fn read(host: &Host, outline: &'a Outline) -> Result<Self> {
        if outline.totals[0] == 0 {
            bail!("no triangles: it has no vertices, and is empty or not an OBJ file");
        }
        let mut reader = Reader { totals: outline.totals, ..Reader::default() };
        reader.whole.mesh.positions.reserve(outline.totals[0]);
        let parse = |section: &Section| {
            let source = &outline.sources[section.source];
            (source, Chunk::parse(source, section, outline.totals))
        };
        in_order(host.threads(), &outline.sections, parse, |mut chunks| {
            (&mut chunks).try_for_each(|(source, chunk)| reader.add(source, &chunk?))
        })?;
        reader.finish(host)
    }

    /// The name behind a label; `default` for none.
    pub fn name(&self, label: Option<usize>) -> &[u8] {
        label.map_or(b"default", |index| &self.names[index])
    }

    fn add_shape(&mut self, shape: &Shape) {
        let (mut start, mut lines) =
            (self.runs.last().map(|run| run.end).unwrap_or_default(), shape.mesh.lines.len());
        for &(labels, faces) in &shape.labels {
            let end = start + Elements { faces, corners: 3 * faces, lines, points: 0 };
            self.runs.push(Run { labels, start, end });
            (start, lines) = (end, 0);
        }
        append(&mut self.mesh, shape.mesh.view());
    }
}

impl<'a> Reader<'a> {
    fn add(&mut self, source: &'a Source, chunk: &Chunk) -> Result<()> {
        for (statement, so_far, before) in &chunk.others {
            let labels = self.carry_out(source, statement, *so_far).map_err(|error| {
                source.locate(error.about(statement.keyword().escape_ascii()), statement.offset)
            })?;
            if labels != self.open_run.labels {
                self.start_run(labels, self.whole.elements() + *before);
            }
        }
        for &offset in &chunk.too_short {
            self.warn("skipped a face or line with too few vertices", source, offset);
        }
        for &offset in &chunk.dangling {
            self.warn("a face names a vt or vn that does not exist, and goes without it", source, offset);
        }
        self.whole.append(chunk);
        Ok(())
    }

    fn start_run(&mut self, labels: Labels, here: Elements) {
        self.document.runs.push(Run { end: here, ..self.open_run });
        self.open_run = Run { labels, start: here, end: here };
    }

    /// Returns the labels that are in force after the statement.
    fn carry_out(&mut self, source: &'a Source, statement: &Statement, so_far: Counts) -> Result<Labels> {
        let (arguments, names, mut labels) =
            (statement.arguments(), &mut self.document.names, self.open_run.labels);
        let mut label = || (!arguments.is_empty()).then(|| names.insert_full(arguments.to_vec()).0);
        let context = Context { source, numbering: Numbering { so_far, totals: self.totals }, labels };
        match statement.keyword().to_ascii_lowercase().as_slice() {
            b"g" => labels.group = label(),
            b"o" => labels.object = label(),
            b"usemtl" => labels.material = label(),
            b"usemap" => labels.texture = label().filter(|_| !arguments.eq_ignore_ascii_case(b"off")),
            b"mtllib" => _ = self.document.libraries.entry(arguments.to_vec()).or_insert(source),
            b"csh" => self.warn("skipped csh: commands in a file are never run", source, statement.offset),
            keyword if FOR_RENDERERS.contains(&keyword) => {}
            keyword => {
                if !self.freeform.carry_out(keyword, statement, context)? {
                    self.warn(
                        &format!("skipped the unknown statement {}", quote(keyword)),
                        source,
                        statement.offset,
                    );
                }
            }
        }
        Ok(labels)
    }

    fn warn(&mut self, cause: &str, source: &'a Source, offset: usize) {
        if let Some((_, _, count)) = self.warnings.get_mut(cause) {
            *count += 1;
        } else if self.warnings.len() < MAX_WARNINGS {
            self.warnings.insert(cause.to_owned(), (source, offset, 1));
        }
    }

    fn finish(mut self, host: &Host) -> Result<Document<'a>> {
        self.freeform.check_closed()?;
        self.start_run(Labels::default(), self.whole.elements());
        for (cause, (source, offset, count)) in self.warnings {
            let times = if count > 1 { format!(" ({count} times)") } else { String::new() };
            warn!(
                "{}: line {}: {cause}{times}",
                source.input.path().display(),
                line_at(&source.text, offset)
            );
        }
        let shapes = self.freeform.facet(host, &self.whole.mesh, &self.whole.weights)?;
        self.document.mesh = into_mesh(self.whole);
        shapes.iter().for_each(|shape| self.document.add_shape(shape));
        Ok(self.document)
    }
}

/// Brings the arrays to their full lengths, and drops those that nothing uses.
fn into_mesh(whole: Chunk) -> Mesh {
    fn pad<T: Copy>(array: &mut Vec<T>, length: usize, usual: T) {
        array.resize(if array.is_empty() { 0 } else { length }, usual);
    }
    let mut mesh = whole.mesh;
    if whole.has_color_above_one {
        mesh.vertex_colors = whole.byte_colors;
    }
    pad(&mut mesh.vertex_colors, mesh.positions.len(), Color::NONE);
    pad(&mut mesh.face_sizes, whole.faces, 3);
    pad(&mut mesh.corner_normals, mesh.corners.len(), NO_INDEX);
    pad(&mut mesh.corner_texcoords, mesh.corners.len(), NO_INDEX);
    // A point cloud may have a normal for each point.
    if mesh.corner_normals.is_empty()
        && !(mesh.view().is_point_cloud() && mesh.normals.len() == mesh.positions.len())
    {
        mesh.normals = Vec::new();
    }
    if mesh.corner_texcoords.is_empty() {
        mesh.texcoords = Vec::new();
    }
    drop_invalid_attributes(&mut mesh);
    mesh
}
