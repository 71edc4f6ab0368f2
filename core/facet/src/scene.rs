//! A model made ready for walking and evaluating, from any number of threads.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use cadconv_core::{Attributes, BString, ColorRange, Error, Key, Limits, Mesh, Model, Properties, Result};

use crate::catalog::Catalog;
use crate::expand::expand;
use crate::shapes::Request;
use crate::walk::{Placement, walk};
use crate::{Tolerance, clouds, part};

/// How a [`Scene`] makes its meshes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    /// How closely they follow the true surfaces.
    pub tolerance: Tolerance,
    /// Whether each corner gets the unit normal of the true surface.
    pub normals: bool,
    /// How large a job may be.
    pub limits: Limits,
    /// The folder of the database, where data files are looked for after the working folder.
    pub folder: Option<PathBuf>,
}

/// Finds the parts of a model, and evaluates each by itself. A part's mesh does not depend on any other call.
pub struct Scene<'a> {
    catalog: Catalog<'a>,
    request: Request,
    color_table: Vec<ColorRange>,
}

impl<'a> Scene<'a> {
    /// Indexes a model, and reads the databases that its submodels name.
    pub fn new(model: &'a Model, settings: Settings) -> Self {
        Self::admitting(model, settings, &|_| Ok(()))
    }

    /// Like [`Scene::new`], but `admit` is asked before any file that the model names is looked for.
    pub fn admitting(
        model: &'a Model,
        settings: Settings,
        admit: &'a (dyn Fn(&Path) -> Result<()> + Sync),
    ) -> Self {
        let Settings { tolerance, normals, limits, folder } = settings;
        let request = Request { tolerance, limits, normals };
        Self { catalog: Catalog::new(model, folder, admit), request, color_table: model.color_table() }
    }

    /// The parts of some objects, each given by name or by path, depth first and left to right.
    ///
    /// An unknown name, a tree that contains itself and one that is over a limit are errors.
    pub fn walk(&self, objects: &[BString]) -> Result<Vec<Placement>> {
        walk(&self.catalog, objects, &self.request.limits)
    }

    /// The path of a part, the attributes of its region, and what it inherits.
    pub fn properties(&self, placement: &Placement) -> Properties {
        let objects: Vec<_> = placement.path().iter().map(|step| self.catalog.object(step.object)).collect();
        let mut properties =
            Properties::new(cadconv_core::bstr::join("/", objects.iter().map(|object| &object.name)));
        // A path that the user gives may go on below a region, where nothing counts but the geometry.
        let region = objects.iter().position(|object| object.is_region());
        let above = &objects[..region.map_or(objects.len(), |region| region + 1)];
        let groups = || {
            above.iter().filter(|object| object.as_combination().is_some()).map(|object| &object.attributes)
        };
        properties.color = inherited(groups(), Attributes::color);
        let shader = inherited(groups(), |attributes| {
            attributes.text(Key::Shader).filter(|shader| !shader.is_empty())
        });
        properties.shader = shader.unwrap_or_default().to_owned();
        if let Some(region) = region {
            properties.attributes = objects[region].attributes.clone();
            let ident = properties.ident();
            let row = self.color_table.iter().rfind(|row| (row.low..=row.high).contains(&ident));
            properties.table_color = row.map(|row| row.color);
        }
        properties
    }

    /// A rough measure of the work that a part takes, so that large parts can be started first.
    pub fn cost(&self, placement: &Placement) -> u64 {
        placement.cost
    }

    /// The closed, outward triangles of a part in world millimetres; none if it is empty or has no bounds.
    ///
    /// A part that is a single mesh of the model is only placed and triangulated, and keeps all else.
    /// The error starts with the part's path.
    pub fn evaluate(&self, placement: &Placement) -> Result<Option<Mesh>> {
        self.evaluate_to(placement, self.request.tolerance)
    }

    /// Like [`Scene::evaluate`], to a tolerance of this part's own.
    pub fn evaluate_to(&self, placement: &Placement, tolerance: Tolerance) -> Result<Option<Mesh>> {
        let evaluate = || {
            let (formula, leaves) = expand(&self.catalog, placement)?;
            let mut mesh =
                part::evaluate(&self.catalog, &formula, &leaves, &Request { tolerance, ..self.request })?;
            mesh.iter_mut().try_for_each(|mesh| clouds::add_to(mesh, &self.catalog, &formula, &leaves))?;
            Ok(mesh)
        };
        let panicked = |_| Err(Error::new("its evaluation failed, which is a fault in cadconv"));
        let path = || self.properties(placement).path;
        let mesh = catch_unwind(AssertUnwindSafe(evaluate))
            .unwrap_or_else(panicked)
            .map_err(|error| error.about(path()))?;
        if mesh.is_none() {
            self.catalog.warn_once(format!("{} is unbounded, as a half-space is, and is left out", path()));
        }
        Ok(mesh.filter(|mesh| !mesh.positions.is_empty()))
    }
}

/// The value of the lowest combination that has one, unless a higher one has both a value and `inherit`.
fn inherited<'a, T>(
    groups: impl Iterator<Item = &'a Attributes>,
    value: impl Fn(&'a Attributes) -> Option<T>,
) -> Option<T> {
    let mut found = None;
    for (own, attributes) in groups.filter_map(|attributes| Some((value(attributes)?, attributes))) {
        found = Some(own);
        if attributes.flag(Key::Inherit) {
            break;
        }
    }
    found
}
