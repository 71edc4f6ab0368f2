//! A model made ready for walking and evaluating, from any number of threads.

use std::path::{Path, PathBuf};

use cadconv_core::{BString, ColorRange, Limits, Mesh, Model, Properties, Result, catch_panic};

use crate::exact::Exact;
use crate::part::Fineness;
use crate::shapes::Request;
use crate::tree::catalog::Catalog;
use crate::tree::expand::expand;
use crate::tree::forecast;
use crate::tree::products::{Product, products};
use crate::tree::walk::{Placement, walk};
use crate::{Shapes, Tolerance, instances, part};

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
        let request = Request { tolerance, limits, normals, target: None };
        Self {
            catalog: Catalog::new(model, folder, admit, limits),
            request,
            color_table: model.color_table(),
        }
    }

    /// Lets a brep spread its faces over so many threads, where by default a part takes only its caller's.
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.catalog.threads = threads;
        self
    }

    /// The parts of some objects, each given by name or by path, depth first and left to right.
    ///
    /// An unknown name, a tree that contains itself and one that is over a limit are errors.
    pub fn walk(&self, objects: &[BString]) -> Result<Vec<Placement>> {
        walk(&self.catalog, objects, &self.request.limits)
    }

    /// The parts of one [`Scene::walk`] and the groups above them as an assembly, each product after its components.
    pub fn products(&self, placements: &[Placement]) -> Result<Vec<Product>> {
        products(&self.catalog, placements)
    }

    /// The true shapes that a part is made of. The error starts with the part's path.
    pub fn exact(&self, placement: &Placement) -> Result<Exact> {
        let describe = || {
            let (formula, leaves) = expand(&self.catalog, placement)?;
            part::exact::describe(&self.catalog, &formula, &leaves, &self.request)
        };
        catch_panic(describe).map_err(|error| error.about(self.properties(placement).path))
    }

    /// The path of a part, the attributes of its region, and what it inherits.
    pub fn properties(&self, placement: &Placement) -> Properties {
        let mut properties = placement.trail.properties(&self.catalog, placement.step);
        if properties.is_region() {
            let ident = properties.ident();
            let row = self.color_table.iter().rfind(|row| (row.low..=row.high).contains(&ident));
            properties.table_color = row.map(|row| row.color);
        }
        properties
    }

    /// Finds the parts that differ only in where they are, so that each shape is evaluated once.
    ///
    /// A part that is placed only once is a shape too if `with_singles` is set, and else has no instance.
    pub fn shapes<'p>(
        &self,
        placements: impl IntoIterator<Item = &'p Placement>,
        with_singles: bool,
    ) -> Shapes {
        instances::find(&self.catalog, &Vec::from_iter(placements), with_singles)
    }

    /// Refuses at once a job whose parts would have more triangles than the limits allow, at this tolerance.
    pub fn check_size(&self, placements: &[Placement], tolerance: Tolerance) -> Result<()> {
        forecast::check(&self.catalog, placements, &Request { tolerance, ..self.request })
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
        self.make(placement, tolerance, Fineness::AsGiven)
    }

    /// Like [`Scene::evaluate_to`], but the tolerance is only the coarsest allowed.
    ///
    /// The facets are made as much finer as the part needs for its volume to be within 1 %, for large cutters to
    /// give it the right shape, and for its thin walls to have no holes.
    pub fn evaluate_adaptively(&self, placement: &Placement, coarsest: Tolerance) -> Result<Option<Mesh>> {
        self.make(placement, coarsest, Fineness::Adaptive)
    }

    fn make(&self, placement: &Placement, tolerance: Tolerance, fineness: Fineness) -> Result<Option<Mesh>> {
        let evaluate = || {
            let (formula, leaves) = expand(&self.catalog, placement)?;
            part::evaluate(&self.catalog, &formula, &leaves, &Request { tolerance, ..self.request }, fineness)
        };
        let path = || self.properties(placement).path;
        let (mesh, warnings) = catch_panic(evaluate).map_err(|error| error.about(path()))?;
        warnings.into_iter().for_each(|warning| self.catalog.warn_once(format!("{} {warning}", path())));
        Ok(Some(mesh).filter(|mesh| !mesh.positions.is_empty()))
    }
}
