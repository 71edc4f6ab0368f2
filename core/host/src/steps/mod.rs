//! The steps between reading and writing, one to a module, in the order in which they run.
//!
//! | step | works on |
//! | --- | --- |
//! | [`assign`], [`select`] | the names and attributes of parts, before any is faceted |
//! | [`repair`] | the stored meshes, before any boolean |
//! | [`union`], [`cavities`], [`simplify`], [`place`] | all the faceted parts together |
//!
//! For a writer of objects, [`database`] does the same to the model, and [`facetize`] puts the meshes back into it.

mod assign;
mod cavities;
mod database;
mod facetize;
mod glob;
mod place;
mod repair;
mod select;
mod simplify;
mod tree;
mod union;

use std::fmt;
use std::sync::Arc;

use cadconv_core::{Error, Mesh, Result};
use cadconv_geometry::{edges, transform, weld_by_position};

pub(crate) use self::assign::Assignments;
pub(crate) use self::glob::Glob;
pub(crate) use self::place::{AXES, Placing};
pub(crate) use self::select::Selection;
pub(crate) use self::simplify::{Count, Simplifying};
pub(crate) use self::union::{Union, is_air};
use crate::console;
use crate::content::Content;
use crate::conversion::add_regions;
use crate::export::Part;
use crate::settings::Settings;

/// Which steps a conversion takes. The default is none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Steps {
    pub assignments: Option<Arc<Assignments>>,
    pub selection: Selection,
    pub repairs: bool,
    pub unites: bool,
    pub fills_cavities: bool,
    pub simplifying: Option<Simplifying>,
    pub placing: Placing,
    /// Whether a database gets meshes even though no other step needs them.
    pub facetizes: bool,
}

impl Steps {
    /// Whether any step makes other triangles of the parts.
    pub fn reshapes(&self) -> bool {
        self.unites || self.fills_cavities || self.simplifying.is_some()
    }

    /// Whether any step needs all the parts at once, in world coordinates.
    pub fn needs_all_parts(&self) -> bool {
        self.reshapes() || self.placing.moves()
    }

    /// Whether any step but `--assign` is taken.
    pub fn changes_shape(&self) -> bool {
        self.needs_all_parts() || self.repairs || self.facetizes || !self.selection.is_everything()
    }

    /// Takes the steps that need all the parts. One that cannot be united goes to `refuse`, which may end the run.
    pub fn apply(
        &self,
        mut parts: Vec<Part>,
        union: &Union,
        refuse: impl FnMut(Error) -> Result<()>,
    ) -> Result<Vec<Part>> {
        if self.unites {
            parts = vec![union.of(parts, refuse)?];
        }
        if self.fills_cavities {
            cavities::fill(&mut parts);
        }
        if let Some(simplifying) = self.simplifying {
            simplifying.apply(&mut Vec::from_iter(parts.iter_mut().map(|part| (&mut part.mesh, 1))));
        }
        if self.placing.moves() {
            let matrix = self.placing.matrix(parts.iter().map(|part| &part.mesh))?;
            parts.iter_mut().for_each(|part| transform(&mut part.mesh, &matrix));
        }
        Ok(parts)
    }
}

/// Takes the steps that work on what was read. For a writer of objects or trees those are all.
pub(crate) fn prepare(content: &mut Content, settings: &mut Settings, input: &std::path::Path) -> Result<()> {
    let outcome = console::about(input, || match &settings.steps {
        steps
            if (settings.import.is_for_database || settings.is_for_trees)
                && (steps.changes_shape() || steps.assignments.is_some()) =>
        {
            add_regions(content);
            database::apply(content, settings, input)
        }
        steps if steps.repairs => repair::run(content, settings, input),
        _ => Ok(()),
    });
    outcome.map_err(|error| error.in_file(input))
}

/// Whether a triangle mesh is closed. It is welded if its faces meet only by position.
pub(crate) fn is_closed(mesh: &mut Mesh) -> bool {
    edges(mesh.view()).is_closed() || {
        weld_by_position(mesh);
        edges(mesh.view()).is_closed()
    }
}

/// The line in which a step says what it did.
fn say(what: fmt::Arguments) {
    console::announce_about_input(&what);
}

/// A number with a noun that agrees.
fn counted(count: usize, noun: &str) -> String {
    match (count, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{count} {stem}ies"),
        _ => format!("{count} {noun}{}", if noun.ends_with("sh") { "es" } else { "s" }),
    }
}
