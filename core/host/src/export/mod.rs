//! Turns what was read into a stream of parts: selected, faceted on all cores, and in the output's units.

mod fineness;
mod instances;
mod ordered;
mod part_files;
mod sources;
mod stored;
mod stream;
mod together;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::PoisonError;

use cadconv_boolean::{Precision, untangle};
use cadconv_core::declaration::Extra;
use cadconv_core::{BString, Mesh, Occurrence, Result};
use cadconv_facet::{Placement, Scene};
use cadconv_geometry::{Bounds, edges, round_to_single, triangulate};

pub(crate) use part_files::PartFiles;
pub(crate) use stream::{Part, Stream};

use self::instances::Instances;
use self::sources::Source;
use crate::capabilities::Capabilities;
use crate::content::{Content, change_unit};
use crate::files::io_error;
use crate::settings::{self, Settings};
use crate::steps::Steps;
use crate::{console, materials};

/// What even the smallest part counts for while it waits for the writer, so that only some thousands of those can.
const LEAST_PART_BYTES: usize = 32 << 10;

/// How the parts of one conversion are made.
pub(crate) struct Export<'a> {
    pub settings: &'a Settings,
    /// The input, as messages name it.
    pub input: &'a Path,
    pub capabilities: Capabilities,
    pub files: Option<PartFiles>,
    /// Those to take the parts of; none for all top objects.
    pub objects: &'a [BString],
    pub steps: &'a Steps,
    /// Whether an object that cannot be walked is only one more failure.
    pub walks_each_object: bool,
}

impl<'a> Export<'a> {
    /// The export that the settings ask for, into one file.
    pub fn new(settings: &'a Settings, input: &'a Path, capabilities: Capabilities) -> Self {
        let (objects, steps) = (&settings.objects, &settings.steps);
        Self { settings, input, capabilities, files: None, objects, steps, walks_each_object: false }
    }

    /// Lends `consume` the parts, and the scene that they are from.
    pub fn stream<R>(
        &self,
        content: &mut Content,
        consume: impl FnOnce(&mut Stream, &Scene) -> Result<R>,
    ) -> Result<R> {
        let settings::Export { only_stored_meshes, normals, threads, keeps_going, output_box, .. } =
            self.settings.export;
        if only_stored_meshes {
            stored::keep_only_meshes(&mut content.model).map_err(|error| error.in_file(self.input))?;
        }
        let admit = |path: &Path| content.access.admit(path);
        let (limits, folder) = (self.settings.limits, self.input.parent().map(Path::to_owned));
        let faceting = cadconv_facet::Settings { normals, limits, folder, ..Default::default() };
        let scene = Scene::admitting(&content.model, faceting, &admit).with_threads(threads);
        let parts = std::mem::take(&mut content.parts);
        let sources =
            console::about(self.input, || self.sources(&scene, &content.model, parts, &mut content.failures));
        let sources = sources.map_err(|error| error.in_file(self.input))?;
        let sources = self.group_by_file(&scene, sources);
        let placements: Vec<_> = sources.iter().map(|(_, source)| source.placement()).collect();
        let instances =
            console::about(self.input, || Instances::new(&scene, &placements, self.keeps_instances()));
        let costs = instances.costs();
        let job = |index: usize| {
            let (file, source) = &sources[index];
            let part = console::about(self.input, || self.make(&scene, source, &instances, index))
                .map_err(|error| error.in_file(self.input));
            let bytes =
                part.as_ref().ok().and_then(Option::as_ref).map_or(0, |Part { properties, mesh, .. }| {
                    let normals = size_of_val(&mesh.normals[..]) + size_of_val(&mesh.corner_normals[..]);
                    properties.path.len()
                        + size_of_val(&mesh.positions[..])
                        + size_of_val(&mesh.corners[..])
                        + normals
                });
            ((file.clone(), part), bytes + LEAST_PART_BYTES)
        };
        let consumed = ordered::run(costs, threads, job, |mut outcomes| {
            if output_box.is_none() && !self.steps.needs_all_parts() {
                return consume(
                    &mut Stream::new(&mut outcomes, costs.len(), keeps_going, &content.pictures),
                    &scene,
                );
            }
            let all = console::about(self.input, || self.together(outcomes.collect(), &content.model));
            let mut all = all.map_err(|error| error.in_file(self.input))?.into_iter();
            let count = all.len();
            consume(&mut Stream::new(&mut all, count, keeps_going, &content.pictures), &scene)
        });
        consumed
            .map_err(|error| io_error("cannot start a thread, for want of memory or processes", &error))?
    }

    /// Whether the writer gets each shape once, in its own coordinates.
    fn keeps_instances(&self) -> bool {
        let export = &self.settings.export;
        export.holds.contains(&Extra::Instances)
            && export.output_box.is_none()
            && self.files.is_none()
            && !self.steps.needs_all_parts()
            && self.steps.assignments.is_none()
    }

    /// A reader's mesh comes out as it went in, faults and all. A part that is too small for 32 bits where
    /// it lies keeps its digits too, for the writer to keep or to warn of. Repair would weld the copies that a
    /// vertex has for its several colours.
    fn round(&self, Part { mesh, placement, .. }: &mut Part) {
        let steps = self.steps;
        let rounds = self.settings.export.is_single_precision
            && (placement.is_some() || steps.reshapes() || steps.repairs && steps.placing.moves())
            && mesh.vertex_colors.is_empty()
            && Bounds::of(&mesh.positions).suits_single();
        let is_moved =
            || rounds && mesh.positions.as_flattened().iter().any(|&it| f64::from(it as f32) != it);
        // What these steps promise must outlast a region's own booleans, and the rounding.
        if (steps.repairs && placement.is_some() || (steps.repairs || steps.unites) && is_moved())
            && steps.simplifying.is_none()
            && edges(mesh.view()).is_closed()
        {
            untangle(mesh, if rounds { Precision::Single } else { Precision::Double });
        } else if rounds {
            round_to_single(mesh);
        }
    }

    /// Parts that share a file are brought together, so that each file is written in one go.
    fn group_by_file(&self, scene: &Scene, sources: Vec<Source>) -> Vec<(Option<PathBuf>, Source)> {
        let Some(files) = &self.files else {
            return sources.into_iter().map(|source| (None, source)).collect();
        };
        let paths: Vec<_> = sources.iter().map(|source| source.properties(scene).path).collect();
        let files = console::about(self.input, || files.files_of(&paths));
        let mut sources: Vec<_> = files.into_iter().map(Some).zip(sources).collect();
        let mut ranks = HashMap::new();
        for (rank, (file, _)) in sources.iter().enumerate() {
            ranks.entry(file.clone()).or_insert(rank);
        }
        sources.sort_by_cached_key(|(file, _)| ranks[file]);
        sources
    }

    /// Makes the part of the source that has this `index`.
    fn make(
        &self,
        scene: &Scene,
        source: &Source,
        instances: &Instances,
        index: usize,
    ) -> Result<Option<Part>> {
        let settings::Export { fineness, unit, is_flat_shaded, .. } = self.settings.export;
        let (mut properties, mut occurrence) = (source.properties(scene), Occurrence::default());
        let mut mesh = match source {
            Source::Read(read) => {
                self.capabilities.drop_part_color(&mut properties);
                std::mem::take(&mut *read.1.lock().unwrap_or_else(PoisonError::into_inner))
            }
            Source::Placed(placement, _) => {
                if self.settings.export.holds.contains(&Extra::Instances) {
                    occurrence = instances.occurrence(index, placement, unit);
                }
                let evaluate =
                    |placement: &Placement| Ok(fineness.evaluate(scene, placement)?.unwrap_or_default());
                let Some(mut mesh) = instances.mesh(index, placement, evaluate)? else {
                    return Ok(Some(Part { occurrence, ..Part::new(properties, Mesh::default()) }));
                };
                source.repaint(&mut mesh);
                materials::fill_colors(&mut properties, &mut mesh);
                mesh
            }
        };
        if is_flat_shaded {
            (mesh.normals, mesh.corner_normals) = Default::default();
        }
        self.capabilities.drop_the_rest(&mut mesh);
        let had_faces = !mesh.corners.is_empty();
        triangulate(&mut mesh);
        let part = Part { properties, mesh, occurrence, placement: source.placement().cloned() };
        if self.steps.needs_all_parts() { Ok(Some(part)) } else { self.finish(part, had_faces) }
    }

    /// Brings a part to the output's units and precision.
    fn finish(&self, mut part: Part, had_faces: bool) -> Result<Option<Part>> {
        let settings::Export { fineness, unit, output_box, .. } = self.settings.export;
        let Part { properties, mesh, .. } = &mut part;
        fineness.split_edges(mesh, &self.settings.limits).map_err(|error| error.about(&properties.path))?;
        if unit != 1.0 {
            change_unit(mesh, |value| value / unit).map_err(|error| error.about(&properties.path))?;
        }
        if output_box.is_none() {
            self.round(&mut part);
        }
        let Part { properties, mesh, .. } = &part;
        if had_faces && mesh.corners.is_empty() && mesh.lines.is_empty() && mesh.points.is_empty() {
            log::warn!(
                "{}: left out, as none of its faces has any area at the output's precision",
                properties.path
            );
            return Ok(None);
        }
        Ok((!mesh.positions.is_empty()).then_some(part))
    }
}
