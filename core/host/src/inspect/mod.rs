//! Looks into a file without converting it: what it holds, and whether its parts are sound solids.

mod densities;
mod overlaps;

use std::collections::HashMap;
use std::path::PathBuf;

use cadconv_boolean::self_intersections;
use cadconv_core::{
    BString, Body, ByteSlice, Error, Mesh, Mode, Model, Object, Point, Properties, Result, Storage,
};
use cadconv_geometry::{centroid, count_components, edges, find_bodies, measure, turn_outward, weld};
use cadconv_primitives::Shape;

pub use cadconv_geometry::{Bounds, Measures};

pub use self::densities::Densities;
use self::overlaps::Candidate;
pub use self::overlaps::Overlap;
use crate::capabilities::Capabilities;
use crate::conversion::Reading;
use crate::export::{Export, Part};
use crate::files::Outputs;
use crate::{Conversion, selection, steps};

/// What is to be found out about the parts, besides their sizes. The default is nothing more.
#[derive(Clone, Copy, Debug, Default)]
pub struct Questions {
    soundness: bool,
    self_intersections: bool,
    overlaps: bool,
}

impl Questions {
    /// Also whether each is closed and outward, and its bodies and centroid.
    pub fn soundness(self) -> Self {
        Self { soundness: true, ..self }
    }

    /// Also that, and where each crosses itself.
    pub fn self_intersections(self) -> Self {
        Self { self_intersections: true, ..self.soundness() }
    }

    /// Also which of them share volume.
    pub fn overlaps(self) -> Self {
        Self { overlaps: true, ..self }
    }
}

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
    /// The parts that share volume, the largest first, if they were looked for.
    pub overlaps: Option<Vec<Overlap>>,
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
    /// Which it is, from 1, of the parts with that path.
    pub instance: usize,
    /// Its triangles, area, volume and box.
    pub measures: Measures,
    /// The number of its vertices.
    pub vertices: usize,
    /// The number of its line segments.
    pub lines: usize,
    /// The centre of its volume, if its soundness was looked at.
    pub centroid: Option<Point>,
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
    /// The number of its separate solids; if it is not closed, of its connected pieces.
    pub bodies: usize,
    /// The number of voids that those enclose.
    pub cavities: usize,
    /// The number of triangles that cross or touch another, if they were looked for.
    pub self_intersections: Option<usize>,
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
        self.examine(if with_soundness {
            Questions::default().self_intersections()
        } else {
            Questions::default()
        })
    }

    /// Like [`Conversion::inspect`], with a choice of what to find out.
    pub fn examine(self, questions: Questions) -> Result<Report> {
        let mut reading = Reading::prepare(self, None)?;
        reading.settings.export.keeps_going = true;
        let mut content = reading.read(&mut Outputs::default())?;
        let (settings, input) = (&reading.settings, reading.shown());
        let export =
            Export { walks_each_object: true, ..Export::new(settings, input, Capabilities::everything()) };
        let has_meshes =
            content.model.objects.iter().any(|object| matches!(kind_of(object), "bot" | "nmg" | "ars"));
        let surveyed = export.stream(&mut content, |stream, scene| {
            let (mut parts, mut candidates, mut instances) = (Vec::new(), Vec::new(), HashMap::new());
            while let Some(mut part) = stream.next_part()? {
                let instance = instances.entry(part.properties.path.clone()).or_insert(0);
                *instance += 1;
                parts.push(describe(&part, *instance, questions));
                if questions.overlaps && !steps::is_air(&part.properties) && !part.mesh.corners.is_empty() {
                    part.placement.take_if(|_| settings.steps.needs_all_parts());
                    match steps::is_closed(&mut part.mesh) {
                        true => candidates.push(Candidate::new(parts.len() - 1, part)),
                        false => log::warn!(
                            "{}: {}: it is not closed, so its overlaps are not known",
                            input.display(),
                            part.properties.path
                        ),
                    }
                }
            }
            let overlaps =
                questions.overlaps.then(|| overlaps::find(&candidates, scene, settings, has_meshes));
            let overlaps = overlaps.transpose().map_err(|error| error.in_file(input))?;
            Ok((parts, overlaps, std::mem::take(&mut stream.failures)))
        });
        // A tree that cannot be walked can still be listed, which is how its fault is found.
        let (parts, overlaps, failures) = surveyed.unwrap_or_else(|error| {
            crate::console::report(&error);
            (Vec::new(), None, vec![error])
        });
        let failures = [content.failures, failures].concat();
        let (format, tops) = (reading.format.name().to_owned(), selection::tops(&content.model));
        let (input, asked_for) = (reading.shown().to_owned(), reading.settings.objects.clone());
        Ok(Report { input, asked_for, format, model: content.model, tops, parts, overlaps, failures })
    }

    /// Reads and facets the input, and returns each part's properties and triangles, in world millimetres.
    pub fn load(self) -> Result<Vec<(Properties, Mesh)>> {
        let mut reading = Reading::prepare(self, None)?;
        let mut content = reading.read(&mut Outputs::default())?;
        Export::new(&reading.settings, reading.shown(), Capabilities::everything()).stream(
            &mut content,
            |stream, _| {
                let parts = std::iter::from_fn(|| stream.next_part().transpose());
                parts.map(|part| part.map(|part| (part.properties, part.mesh))).collect()
            },
        )
    }
}

fn is_closed_surface(object: &Object) -> bool {
    let (Body::Primitive(stored), "bot") = (&object.body, kind_of(object)) else { return false };
    let Ok(Shape::Bot(bot)) = Shape::decode(stored) else { return false };
    bot.mode == Mode::Surface && {
        let mesh = bot.into_solid().mesh;
        let measures = measure(mesh.view());
        soundness(&mesh, measures, Questions::default()).is_closed
    }
}

fn describe(Part { properties, mesh, .. }: &Part, instance: usize, questions: Questions) -> PartReport {
    let measures = measure(mesh.view());
    PartReport {
        properties: properties.clone(),
        instance,
        measures,
        vertices: mesh.positions.len(),
        lines: mesh.lines.len(),
        centroid: questions.soundness.then(|| centroid(mesh.view())).flatten(),
        soundness: questions.soundness.then(|| soundness(mesh, measures, questions)),
    }
}

fn soundness(mesh: &Mesh, measures: Measures, questions: Questions) -> Soundness {
    let mut mesh = Mesh::from_triangles(mesh.positions.clone(), mesh.triangles().to_vec());
    let mut found = edges(mesh.view());
    // Faces may meet by position alone; but shells that only touch are best judged apart.
    if !found.is_closed() {
        weld(&mut mesh, 0.0);
        found = edges(mesh.view());
    }
    let is_closed = found.open.is_empty() && !mesh.corners.is_empty();
    let bodies = found.is_closed().then(|| find_bodies(mesh.view()));
    let is_outward = is_closed && found.inconsistent == 0 && measures.volume > 0.0 && {
        // Turning a shell over changes the volume by twice its own.
        turn_outward(&mut mesh);
        (measure(mesh.view()).volume - measures.volume).abs() <= 1e-9 * measures.volume
    };
    Soundness {
        open_edges: found.open.len(),
        inconsistent_edges: found.inconsistent,
        is_closed,
        is_outward,
        bodies: bodies.as_ref().map_or_else(|| count_components(mesh.view()), Vec::len),
        cavities: bodies.iter().flatten().map(|body| body.shells.len() - 1).sum(),
        self_intersections: questions.self_intersections.then(|| {
            weld(&mut mesh, 0.0);
            self_intersections(mesh.view()).len()
        }),
    }
}
