//! Which parts a conversion has, before any is made: those of the objects asked for, assigned and selected.

use std::sync::Mutex;

use cadconv_core::{BString, Error, Mesh, Model, Properties, Result};
use cadconv_facet::{Placement, Scene};

use super::Export;
use crate::{console, selection};

pub(super) enum Source {
    /// A reader's mesh, until a thread takes it.
    Read(Box<(Properties, Mutex<Mesh>)>),
    Placed(Placement, Option<Box<Assigned>>),
}

/// What `--assign` has made of a placed part.
pub(super) struct Assigned {
    properties: Properties,
    is_painted: bool,
}

impl Source {
    pub fn placement(&self) -> Option<&Placement> {
        if let Self::Placed(placement, _) = self { Some(placement) } else { None }
    }

    pub fn properties(&self, scene: &Scene) -> Properties {
        match self {
            Self::Read(read) => read.0.clone(),
            Self::Placed(_, Some(assigned)) => assigned.properties.clone(),
            Self::Placed(placement, None) => scene.properties(placement),
        }
    }

    /// Takes its own colours from the mesh of a part that was assigned one.
    pub fn repaint(&self, mesh: &mut Mesh) {
        if matches!(self, Self::Placed(_, Some(assigned)) if assigned.is_painted) {
            drop_colors(mesh);
        }
    }

    fn assign(&mut self, properties: Properties, is_painted: bool) {
        match self {
            Self::Placed(_, assigned) => *assigned = Some(Box::new(Assigned { properties, is_painted })),
            Self::Read(read) => {
                read.0 = properties;
                read.1.get_mut().into_iter().filter(|_| is_painted).for_each(drop_colors);
            }
        }
    }
}

fn drop_colors(mesh: &mut Mesh) {
    (mesh.face_colors, mesh.vertex_colors, mesh.face_materials, mesh.materials, mesh.definitions) =
        Default::default();
}

impl Export<'_> {
    /// An object that cannot be walked is added to the `failures`, if the others are to go on.
    pub(super) fn sources(
        &self,
        scene: &Scene,
        model: &Model,
        mut parts: Vec<(Properties, Mesh)>,
        failures: &mut Vec<Error>,
    ) -> Result<Vec<Source>> {
        let mut names = self.objects.to_vec();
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
        let placed =
            self.walk(scene, names, failures)?.into_iter().map(|placement| Source::Placed(placement, None));
        let sources = self.choose(scene, model, read.chain(placed).collect())?;
        let placed: Vec<Placement> = sources.iter().filter_map(Source::placement).cloned().collect();
        scene.check_size(&placed, self.settings.export.fineness.tolerance)?;
        Ok(sources)
    }

    fn walk(
        &self,
        scene: &Scene,
        mut names: Vec<BString>,
        failures: &mut Vec<Error>,
    ) -> Result<Vec<Placement>> {
        let walked = scene.walk(&names);
        if walked.is_ok() || !self.walks_each_object || names.len() < 2 {
            return walked;
        }
        names.retain(|name| {
            let Err(error) = scene.walk(std::slice::from_ref(name)) else { return true };
            failures.push(error.in_file(self.input));
            failures.last().into_iter().for_each(console::report);
            false
        });
        scene.walk(&names)
    }

    /// Takes the steps `--assign` and `--select`.
    fn choose(&self, scene: &Scene, model: &Model, mut sources: Vec<Source>) -> Result<Vec<Source>> {
        if self.steps.assignments.is_none() && self.steps.selection.is_everything() {
            return Ok(sources);
        }
        let mut parts: Vec<Properties> = sources.iter().map(|source| source.properties(scene)).collect();
        if let Some(assignments) = &self.steps.assignments {
            let (painted, table) = (assignments.apply(&mut parts), model.color_table());
            for ((source, part), is_painted) in sources.iter_mut().zip(&mut parts).zip(painted) {
                let row = table
                    .iter()
                    .rfind(|row| part.is_region() && (row.low..=row.high).contains(&part.ident()));
                part.table_color = row.map(|row| row.color);
                source.assign(part.clone(), is_painted);
            }
        }
        let mut kept = self.steps.selection.choose(&parts)?.into_iter();
        sources.retain(|_| kept.next() == Some(true));
        Ok(sources)
    }
}
