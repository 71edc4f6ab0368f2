//! Looks into a file without converting it: what it holds, and whether its parts are sound solids.

use std::path::PathBuf;

use cadconv_core::{BString, Body, ByteSlice, Error, Mesh, Mode, Model, Object, Properties, Result, Storage};
use cadconv_geometry::{edges, measure, turn_outward, weld};
use cadconv_primitives::Shape;

pub use cadconv_geometry::{Bounds, Measures};

use crate::capabilities::Capabilities;
use crate::conversion::Reading;
use crate::export::{Export, Part};
use crate::files::Outputs;
use crate::{Conversion, selection};

/// What a file holds.
#[derive(Debug)]
#[non_exhaustive]
pub struct Report {
    /// Its name, as messages give it.
    pub input: PathBuf,
    /// The name of its format.
    pub format: String,
    /// Its objects; none for a file of plain meshes.
    pub model: Model,
    /// The objects that nothing refers to.
    pub tops: Vec<BString>,
    /// The objects that were asked for, if any.
    pub asked_for: Vec<BString>,
    /// The parts that were asked for, or all, in order.
    pub parts: Vec<PartReport>,
    /// Why any further parts could not be made. Each has been printed already.
    pub failures: Vec<Error>,
}

impl Report {
    /// The worst exit status among the failures; 1 if there are none.
    pub fn worst_status(&self) -> u8 {
        self.failures.iter().map(Error::status).max().unwrap_or(1)
    }

    /// The BoTs that are closed but stored as surfaces, within the objects that were asked for.
    pub fn closed_surfaces(&self) -> Vec<&BString> {
        let paths = if self.asked_for.is_empty() { &self.tops } else { &self.asked_for };
        let last_name =
            |path: &BString| path.rsplit_str("/").find(|name| !name.is_empty()).map(BString::from);
        let names: Vec<BString> = paths.iter().filter_map(last_name).collect();
        let objects = selection::needed(&self.model, &names);
        objects.filter(|object| is_closed_surface(object)).map(|object| &object.name).collect()
    }
}

/// One part.
#[derive(Debug)]
#[non_exhaustive]
pub struct PartReport {
    /// Its path and attributes.
    pub properties: Properties,
    /// Its triangles, area, volume and box.
    pub measures: Measures,
    /// The number of its vertices.
    pub vertices: usize,
    /// The number of its line segments.
    pub lines: usize,
    /// Its faults, if they were looked for.
    pub soundness: Option<Soundness>,
}

/// How far a mesh is the boundary of a solid.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Soundness {
    /// The number of edges that have only one face.
    pub open_edges: usize,
    /// The number of edges whose faces disagree on which side is out.
    pub inconsistent_edges: usize,
    /// Whether it has triangles and no open edge.
    pub is_closed: bool,
    /// Whether it is closed and consistent, and every shell faces away from the solid.
    pub is_outward: bool,
}

/// The sort of object, as BRL-CAD names it: `region`, `group`, `tgc`, `bot` and so on.
pub fn kind_of(object: &Object) -> &'static str {
    match &object.body {
        Body::Combination(_) if object.is_region() => "region",
        Body::Combination(_) => "group",
        Body::Primitive(primitive) => cadconv_primitives::kind_name(primitive),
        Body::Mesh(solid) if solid.storage == Storage::Nmg => "nmg",
        Body::Mesh(_) => "bot",
    }
}

impl Conversion<'_> {
    /// Reads and facets the input, going on after a part that fails, and writes nothing.
    pub fn inspect(self, with_soundness: bool) -> Result<Report> {
        let mut reading = Reading::prepare(self, None)?;
        reading.settings.export.keeps_going = true;
        let mut content = reading.read(&mut Outputs::default())?;
        let (settings, input) = (&reading.settings, reading.shown());
        let export = Export { settings, input, capabilities: Capabilities::everything(), files: None };
        let surveyed = export.stream(&mut content, |stream| {
            let parts = std::iter::from_fn(|| stream.next_part().transpose());
            let parts: Result<_> = parts.map(|part| Ok(describe(part?, with_soundness))).collect();
            Ok((parts?, std::mem::take(&mut stream.failures)))
        });
        // A tree that cannot be walked can still be listed, which is how its fault is found.
        let (parts, failures) = surveyed.unwrap_or_else(|error| {
            crate::console::report(&error);
            (Vec::new(), vec![error])
        });
        let (format, tops) = (reading.format.name().to_owned(), selection::tops(&content.model));
        let (input, asked_for) = (reading.shown().to_owned(), reading.settings.objects.clone());
        Ok(Report { input, asked_for, format, model: content.model, tops, parts, failures })
    }
}

fn is_closed_surface(object: &Object) -> bool {
    let (Body::Primitive(stored), "bot") = (&object.body, kind_of(object)) else { return false };
    let Ok(Shape::Bot(bot)) = Shape::decode(stored) else { return false };
    bot.mode == Mode::Surface && {
        let mesh = bot.into_solid().mesh;
        let measures = measure(mesh.view());
        soundness(mesh, measures).is_closed
    }
}

fn describe(Part { properties, mesh, .. }: Part, with_soundness: bool) -> PartReport {
    let measures = measure(mesh.view());
    let (vertices, lines) = (mesh.positions.len(), mesh.lines.len());
    PartReport {
        properties,
        measures,
        vertices,
        lines,
        soundness: with_soundness.then(|| soundness(mesh, measures)),
    }
}

fn soundness(mesh: Mesh, measures: Measures) -> Soundness {
    let mut mesh = Mesh::from_triangles(mesh.positions, mesh.corners.as_chunks().0.to_vec());
    let mut found = edges(mesh.view());
    // Faces may meet by position alone; but shells that only touch are best judged apart.
    if !found.is_closed() {
        weld(&mut mesh, 0.0);
        found = edges(mesh.view());
    }
    let is_closed = found.open.is_empty() && !mesh.corners.is_empty();
    let is_outward = is_closed && found.inconsistent == 0 && measures.volume > 0.0 && {
        // Turning a shell over changes the volume by twice its own.
        turn_outward(&mut mesh);
        (measure(mesh.view()).volume - measures.volume).abs() <= 1e-9 * measures.volume
    };
    Soundness { open_edges: found.open.len(), inconsistent_edges: found.inconsistent, is_closed, is_outward }
}
