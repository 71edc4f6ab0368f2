//! Turns what was read into a stream of parts: selected, faceted on all cores, and in the output's units.

mod fineness;
mod instances;
mod ordered;
mod part_files;
mod stored;
mod stream;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use cadconv_core::declaration::Extra;
use cadconv_core::{BString, Mesh, Model, Occurrence, Point, Properties, Result};
use cadconv_facet::{Placement, Scene};
use cadconv_geometry::{Bounds, Fit, round_to_single, triangulate};

pub(crate) use part_files::PartFiles;
pub(crate) use stream::{Part, Stream};

use self::instances::Instances;
use crate::capabilities::Capabilities;
use crate::content::{Content, change_unit};
use crate::files::io_error;
use crate::settings::{self, Settings};
use crate::{console, materials, selection};

enum Source {
    /// A reader's mesh, until a thread takes it.
    Read(Box<(Properties, Mutex<Mesh>)>),
    Placed(Placement),
}

impl Source {
    fn placement(&self) -> Option<&Placement> {
        if let Self::Placed(placement) = self { Some(placement) } else { None }
    }
}

/// How the parts of one conversion are made.
pub(crate) struct Export<'a> {
    pub settings: &'a Settings,
    /// The input, as messages name it.
    pub input: &'a Path,
    pub capabilities: Capabilities,
    pub files: Option<PartFiles>,
}

impl Export<'_> {
    /// Lends `consume` the parts of the `objects` that were asked for, or else of all top objects.
    pub fn stream<R>(
        &self,
        content: &mut Content,
        consume: impl FnOnce(&mut Stream) -> Result<R>,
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
            self.select(&scene, &content.model, parts).map_err(|error| error.in_file(self.input))?;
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
                    properties.path.len() + size_of_val(&mesh.positions[..]) + size_of_val(&mesh.corners[..])
                });
            ((file.clone(), part), bytes + size_of::<Part>())
        };
        let consumed = ordered::run(costs, threads, job, |mut outcomes| {
            let count = costs.len();
            let Some(target) = output_box else {
                return consume(&mut Stream::new(&mut outcomes, count, keeps_going, &content.pictures));
            };
            let mut all: Vec<_> = outcomes.collect();
            let made = all.iter_mut().zip(&sources).filter_map(|((_, part), (_, source))| {
                Some((&mut part.as_mut().ok()?.as_mut()?.mesh, source))
            });
            self.fit(made.collect(), target);
            consume(&mut Stream::new(&mut all.into_iter(), count, keeps_going, &content.pictures))
        });
        consumed
            .map_err(|error| io_error("cannot start a thread, for want of memory or processes", &error))?
    }

    /// Whether the writer gets each shape once, in its own coordinates.
    fn keeps_instances(&self) -> bool {
        let export = &self.settings.export;
        export.holds.contains(&Extra::Instances) && export.output_box.is_none() && self.files.is_none()
    }

    fn fit(&self, meshes: Vec<(&mut Mesh, &Source)>, (target, keeps_shape): ([Point; 2], bool)) {
        let fit =
            Fit::new(Bounds::of(meshes.iter().flat_map(|(mesh, _)| &mesh.positions)), target, keeps_shape);
        for (mesh, source) in meshes {
            fit.apply_to_mesh(mesh);
            self.round(mesh, source);
        }
    }

    /// A reader's mesh comes out as it went in, faults and all. A part that is too small for 32 bits where
    /// it lies keeps its digits too, for the writer to keep or to warn of. Repair would weld the copies that a
    /// vertex has for its several colours.
    fn round(&self, mesh: &mut Mesh, source: &Source) {
        if self.settings.export.is_single_precision
            && matches!(source, Source::Placed(_))
            && mesh.vertex_colors.is_empty()
            && Bounds::of(&mesh.positions).suits_single()
        {
            round_to_single(mesh);
        }
    }

    fn select(
        &self,
        scene: &Scene,
        model: &Model,
        mut parts: Vec<(Properties, Mesh)>,
    ) -> Result<Vec<Source>> {
        let mut names = self.settings.objects.clone();
        if names.is_empty() {
            names = selection::tops(model);
        } else {
            let paths = || parts.iter().map(|(properties, _)| &properties.path);
            let (of_parts, of_objects): (Vec<BString>, _) =
                names.into_iter().partition(|name| paths().any(|path| path == name));
            if let Some(name) = of_objects.first().filter(|_| model.objects.is_empty()) {
                return Err(selection::unknown(name, paths()));
            }
            parts.retain(|(properties, _)| of_parts.contains(&properties.path));
            names = of_objects;
        }
        let read = parts
            .into_iter()
            .map(|(properties, mesh)| Source::Read(Box::new((properties, Mutex::new(mesh)))));
        let placed = console::about(self.input, || scene.walk(&names))?;
        console::about(self.input, || scene.check_size(&placed, self.settings.export.fineness.tolerance))?;
        Ok(read.chain(placed.into_iter().map(Source::Placed)).collect())
    }

    /// Parts that share a file are brought together, so that each file is written in one go.
    fn group_by_file(&self, scene: &Scene, sources: Vec<Source>) -> Vec<(Option<PathBuf>, Source)> {
        let Some(files) = &self.files else {
            return sources.into_iter().map(|source| (None, source)).collect();
        };
        let paths: Vec<_> = sources.iter().map(|source| properties(scene, source).path).collect();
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
        let settings::Export { fineness, unit, output_box, is_flat_shaded, .. } = self.settings.export;
        let (mut properties, mut occurrence) = (properties(scene, source), Occurrence::default());
        let mut mesh = match source {
            Source::Read(read) => {
                self.capabilities.drop_part_color(&mut properties);
                std::mem::take(&mut *read.1.lock().unwrap_or_else(PoisonError::into_inner))
            }
            Source::Placed(placement) => {
                if self.settings.export.holds.contains(&Extra::Instances) {
                    occurrence = instances.occurrence(index, placement, unit);
                }
                let evaluate =
                    |placement: &Placement| Ok(fineness.evaluate(scene, placement)?.unwrap_or_default());
                let Some(mut mesh) = instances.mesh(index, placement, evaluate)? else {
                    return Ok(Some(Part { properties, mesh: Mesh::default(), occurrence }));
                };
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
        fineness
            .split_edges(&mut mesh, &self.settings.limits)
            .map_err(|error| error.about(&properties.path))?;
        if unit != 1.0 {
            change_unit(&mut mesh, |value| value / unit).map_err(|error| error.about(&properties.path))?;
        }
        if output_box.is_none() {
            self.round(&mut mesh, source);
        }
        if had_faces && mesh.corners.is_empty() && mesh.lines.is_empty() && mesh.points.is_empty() {
            log::warn!(
                "{}: left out, as none of its faces has any area at the output's precision",
                properties.path
            );
            return Ok(None);
        }
        Ok((!mesh.positions.is_empty()).then_some(Part { properties, mesh, occurrence }))
    }
}

fn properties(scene: &Scene, source: &Source) -> Properties {
    match source {
        Source::Read(read) => read.0.clone(),
        Source::Placed(placement) => scene.properties(placement),
    }
}
