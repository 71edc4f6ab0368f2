//! The objects of a model and of the databases that its submodels name, numbered together.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};

use cadconv_core::{BStr, BString, Body, ByteSlice, Error, Limits, Model, Object, Result, bail};
use cadconv_primitives::kind_name;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::shapes::{Admit, Shape, Sources};

/// The number of an object in a [`Catalog`].
pub(crate) type Id = usize;

/// Finds objects by name, and decodes each at most once.
pub(crate) struct Catalog<'a> {
    databases: Vec<Database<'a>>,
    shapes: Vec<OnceLock<Box<Result<Shape>>>>,
    /// The object that each submodel stands for.
    submodels: FxHashMap<Id, Result<Id>>,
    warnings: Mutex<FxHashSet<String>>,
    admit: Admit<'a>,
    /// How many threads one primitive may use.
    pub threads: usize,
    limits: Limits,
}

struct Database<'a> {
    model: Cow<'a, Model>,
    /// The canonical path of a submodel's file.
    file: Option<PathBuf>,
    folder: Option<PathBuf>,
    first: Id,
    names: FxHashMap<BString, Id>,
}

impl<'a> Catalog<'a> {
    /// Indexes a model whose data files are in `folder`. A submodel that cannot be read is an error only once used.
    pub fn new(model: &'a Model, folder: Option<PathBuf>, admit: Admit<'a>, limits: Limits) -> Self {
        let (submodels, warnings) = Default::default();
        let mut catalog = Self {
            databases: Vec::new(),
            shapes: Vec::new(),
            submodels,
            warnings,
            admit,
            threads: 1,
            limits,
        };
        catalog.add(Cow::Borrowed(model), None, folder);
        let mut id = 0;
        while id < catalog.shapes.len() {
            if matches!(&catalog.object(id).body, Body::Primitive(body) if kind_name(body) == "submodel") {
                let target = catalog.open_submodel(id).map_err(|error| error.about(&catalog.object(id).name));
                catalog.submodels.insert(id, target);
            }
            id += 1;
        }
        catalog
    }

    fn add(&mut self, model: Cow<'a, Model>, file: Option<PathBuf>, folder: Option<PathBuf>) {
        let first = self.shapes.len();
        // Backward, so that the first of two objects keeps their name.
        let names = model
            .objects
            .iter()
            .enumerate()
            .rev()
            .map(|(at, object)| (object.name.clone(), first + at))
            .collect();
        self.shapes.resize_with(first + model.objects.len(), OnceLock::new);
        self.databases.push(Database { model, file, folder, first, names });
    }

    fn open_submodel(&mut self, id: Id) -> Result<Id> {
        let Shape::Submodel(submodel) = self.decode(id)? else { bail!("it is no submodel") };
        let mut home = self.database_of(id);
        if !submodel.file.is_empty() {
            let sources = self.sources(&|_| None, home);
            let path = sources.locate(&submodel.file)?;
            let file = Some(path.canonicalize()?);
            let known = self.databases.iter().position(|database| database.file == file);
            if known.is_none() {
                let read = || cadconv_database::read(&std::fs::read(&path)?);
                let model = read().map_err(|error| Error::new(error.in_file(&path)))?;
                self.add(Cow::Owned(model), file, path.parent().map(Path::to_owned));
            }
            home = &self.databases[known.unwrap_or(self.databases.len() - 1)];
        }
        match home.names.get(&submodel.treetop) {
            Some(&target) => Ok(target),
            None => bail!("the database of this submodel has no object '{}'", submodel.treetop),
        }
    }

    fn database_of(&self, id: Id) -> &Database<'a> {
        &self.databases[self.databases.partition_point(|database| database.first <= id) - 1]
    }

    pub fn object(&self, id: Id) -> &Object {
        let database = self.database_of(id);
        &database.model.objects[id - database.first]
    }

    /// The object that a member of the combination `owner` names.
    pub fn member(&self, owner: Id, name: &[u8]) -> Option<Id> {
        self.database_of(owner).names.get(name.as_bstr()).copied()
    }

    /// The object of the model that a user names.
    pub fn find(&self, name: &BStr) -> Result<Id> {
        let names = &self.databases[0].names;
        let unknown =
            || Error::new(format_args!("there is no object '{name}'{}", suggest(name, names.keys())));
        names.get(name).copied().ok_or_else(unknown)
    }

    /// What a submodel stands for; none for any other object.
    pub fn submodel(&self, id: Id) -> Option<Result<Id>> {
        self.submodels.get(&id).cloned()
    }

    /// The shape of a primitive or mesh. The error names it.
    pub fn shape(&self, id: Id) -> Result<&Shape> {
        let decode = || Box::new(self.decode(id).map_err(|error| error.about(&self.object(id).name)));
        self.shapes[id].get_or_init(decode).as_ref().as_ref().map_err(Clone::clone)
    }

    fn decode(&self, id: Id) -> Result<Shape> {
        let find = |name: &[u8]| self.member(id, name).map(|other| self.object(other));
        Shape::of(self.object(id), &self.sources(&find, self.database_of(id)))
    }

    fn sources<'s>(
        &'s self,
        find: &'s dyn Fn(&[u8]) -> Option<&'s Object>,
        home: &'s Database,
    ) -> Sources<'s> {
        let Self { admit, threads, limits, .. } = *self;
        Sources { find, folder: home.folder.as_deref(), admit, threads, limits }
    }

    /// Logs a warning, unless it has been logged before.
    pub fn warn_once(&self, message: String) {
        if self.warnings.lock().unwrap_or_else(PoisonError::into_inner).insert(message.clone()) {
            log::warn!("{message}");
        }
    }
}

/// The end of a message that offers the names most like a wrong one; empty if none is like it.
pub(crate) fn suggest<'a>(wrong: &BStr, names: impl Iterator<Item = &'a BString>) -> String {
    let start = |name: &[u8]| name[..name.len().min(100)].to_str_lossy().to_lowercase();
    let wrong = start(wrong);
    let likeness = |name: &'a BString| (strsim::jaro_winkler(&wrong, &start(name)), name);
    let mut alike: Vec<_> = names.map(likeness).filter(|&(likeness, _)| likeness > 0.8).collect();
    alike.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(b.1)));
    alike.dedup();
    let quoted: Vec<String> = alike.iter().take(3).map(|(_, name)| format!("'{name}'")).collect();
    if quoted.is_empty() { String::new() } else { format!(" (did you mean {}?)", quoted.join(" or ")) }
}
