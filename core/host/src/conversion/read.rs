//! The first half of the pipeline: picks the reader and has it fill the model.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cadconv_core::declaration::Takes;
use cadconv_core::{ErrorKind, Limits, Model, Result, Treatment, paths};

use super::Conversion;
use crate::content::Content;
use crate::files::{self, Access, FileId, Input, Outputs, STANDARD_STREAM};
use crate::import::{self, Importer, TOP};
use crate::session::{self, Context, Task};
use crate::settings::{PluginOptions, Settings};
use crate::steps::Steps;
use crate::{Format, Registry, console, steps};

pub(crate) struct Reading<'a> {
    pub format: &'a Format,
    pub settings: Settings,
    /// None for a command that makes its model from its operands.
    path: Option<PathBuf>,
    /// The input, if it had to be opened to tell its format.
    opened: Option<Arc<Input>>,
    /// Whether a plugin will be given the objects, which then keep the kinds of version 4.
    wants_stored_kinds: bool,
    /// Whether the reader writes the output itself, and so adds nothing to the model.
    is_filter: bool,
}

impl<'a> Reading<'a> {
    /// Picks the reader and checks all flags. The input is opened only if its name leaves a doubt.
    pub fn prepare(conversion: Conversion<'a>, writer: Option<&Format>) -> Result<Self> {
        let Conversion { registry, interface, arguments, .. } = conversion;
        let usual = interface.has("input").then_some(Path::new(STANDARD_STREAM));
        let path = arguments.path("input").or(usual);
        let (format, opened) = match conversion.stated_format("from", interface.command.from.as_deref())? {
            Some(format) => (format, None),
            None => detect(
                registry,
                path.unwrap_or(STANDARD_STREAM.as_ref()),
                conversion.run_settings().default("from"),
            )?,
        };
        let settings = Settings::resolve(conversion, format, writer)?;
        let path = settings.input.as_deref().or(path).map(Path::to_owned);
        let takes_objects =
            |writer: &Format| writer.writer().is_ok_and(|writer| writer.takes == Takes::Objects);
        let wants_stored_kinds = !settings.steps.changes_shape()
            && writer.is_some_and(|writer| !writer.is_database() && takes_objects(writer));
        Ok(Self { format, settings, path, opened, wants_stored_kinds, is_filter: interface.command.filter })
    }

    /// The reading of all the inputs of a merge together, which is as if they were one database.
    pub fn of_all(conversion: Conversion<'a>, writer: &Format) -> Result<Self> {
        let (mut arguments, format) = (conversion.arguments.clone(), conversion.registry.format("g")?);
        arguments.take("input");
        let whole = Conversion { arguments: &arguments, is_one_of_many: true, ..conversion };
        let settings = Settings::resolve(whole, format, Some(writer))?;
        Ok(Self { format, settings, path: None, opened: None, wants_stored_kinds: false, is_filter: false })
    }

    /// Has it only read, and leave the steps and the output to the reading of all the inputs.
    pub fn for_merging(mut self) -> Self {
        (self.settings.extends, self.settings.appends, self.wants_stored_kinds) = Default::default();
        (self.settings.steps, self.settings.import.is_merged) = (Steps::default(), true);
        self
    }

    /// Makes one model of what several inputs hold, and takes the steps that work on it.
    pub fn merge(&mut self, inputs: Vec<(&Path, Content)>, outputs: &mut Outputs) -> Result<Content> {
        let base = self.database_to_extend(outputs)?;
        let content = import::merge(inputs, base.as_ref(), self.settings.import.idents)?;
        self.finish(content, base)
    }

    /// Takes the steps that work on what was read, and then adds that to the database that is being extended.
    fn finish(&mut self, mut content: Content, base: Option<Model>) -> Result<Content> {
        let input = self.shown().to_owned();
        steps::prepare(&mut content, &mut self.settings, &input)?;
        if base.is_some() || self.path.is_none() && self.settings.import.top_group.is_some() {
            let mut importer = Importer::new(&self.settings, self.format.name(), b"")?;
            base.into_iter().for_each(|base| importer.extend(base, false));
            let copied = console::about(&input, || copy(std::mem::take(&mut content.model), importer));
            content.model = copied.map_err(|error| error.in_file(&input))?.model;
        }
        Ok(content)
    }

    /// The input's name in messages; empty if there is no input.
    pub fn shown(&self) -> &Path {
        self.path.as_deref().map_or(Path::new(""), files::shown)
    }

    /// The file that is the input, unless that is a stream.
    pub fn file(&self) -> Option<FileId> {
        self.path.as_deref().filter(|&path| path != Path::new(STANDARD_STREAM)).and_then(FileId::at)
    }

    /// Reads the input, closes it, and takes the steps that work on what it holds.
    pub fn read(&mut self, outputs: &mut Outputs) -> Result<Content> {
        let stem = self.path.as_deref().map_or(&[][..], paths::stem);
        let input = match (self.opened.take(), &self.path) {
            (Some(input), _) => input,
            (None, Some(path)) => Arc::new(Input::open(path, &self.settings.limits)?),
            (None, None) => Arc::new(Input::none()),
        };
        outputs.protect(input.id())?;
        let access = Access::new(&input, self.settings.is_confined, outputs.ledger().clone());
        // Only now, so that no run waits for a pipe while others wait for it.
        let mut base = self.database_to_extend(outputs)?;
        // The steps are for the new objects alone, which then join the old ones afterwards.
        let (steps, edits) = (&self.settings.steps, self.format.reader().is_ok_and(|reader| reader.edits));
        let later = base.take_if(|_| steps.changes_shape() || steps.assignments.is_some() && !edits);
        let (is_extending, is_copy) = (
            base.is_some(),
            self.format.is_database() && base.is_none() && self.settings.import.top_group.is_none(),
        );
        let is_old = self.wants_stored_kinds && is_copy && cadconv_database::v4::is_database(input.bytes());
        let mut importer = Importer::new(&self.settings, self.format.name(), stem)?;
        base.into_iter().for_each(|base| importer.extend(base, edits));
        let taken = later.iter().flat_map(|later| &later.objects).filter(|object| object.name != TOP);
        taken.for_each(|object| importer.reserve_name(&object.name));
        log::info!("reading {} as {}", input.shown().display(), self.format.name());
        let content = console::about(input.shown(), || {
            if !self.format.is_database() {
                let context = Context {
                    options: &self.settings.reader.during(self.settings.call()),
                    limits: self.settings.limits,
                    access: &access,
                    input: Some(input.clone()),
                    outputs,
                    output: None,
                };
                session::call(self.format, context, Task::Read(&mut importer))?;
                if !self.format.reader()?.verbatim {
                    importer.make_traceable(&self.settings.limits)?;
                }
                return importer.finish(self.is_filter || self.format.reader()?.may_be_empty);
            }
            let model = read_database(&input, is_old)?;
            if is_copy {
                return Ok(Content { model, is_version_4: is_old, ..Content::default() });
            }
            copy(model, importer)
        });
        let content = content.map_err(|error| error.in_file(input.shown()))?;
        if is_extending {
            // They have been picked from the new objects, and all of the old ones stay.
            self.settings.objects.clear();
        }
        drop(input);
        self.finish(Content { access, ..content }, later)
    }

    /// Under `--extend`, what the output holds already. Other runs that add to it must then wait.
    fn database_to_extend(&self, outputs: &mut Outputs) -> Result<Option<Model>> {
        if !self.is_filter && (self.settings.extends || self.settings.appends) {
            outputs.take_turn()?;
        }
        let extends = self.settings.extends && self.settings.import.is_for_database;
        let existing = self.settings.output.as_deref().filter(|path| extends && path.is_file());
        let read = |path: &Path| {
            let input = Input::open(path, &self.settings.limits)?;
            if cadconv_database::v4::is_database(input.bytes()) {
                log::warn!("{}: adding to it makes it a database of version 5", path.display());
            }
            read_database(&input, false).map_err(|error| error.in_file(path))
        };
        existing.filter(|path| path.metadata().is_ok_and(|metadata| metadata.len() > 0)).map(read).transpose()
    }
}

/// The format of a file, or the `default` if nothing tells it, and the file if it had to be opened.
pub(super) fn detect<'a>(
    registry: &'a Registry,
    path: &Path,
    default: Option<OsString>,
) -> Result<(&'a Format, Option<Arc<Input>>)> {
    let limits = registry.config().limits();
    let is_in_doubt = registry.by_extension(path).len() != 1;
    let opened = is_in_doubt.then(|| Input::open(path, &limits).map(Arc::new)).transpose()?;
    let recognizes = |format: &Format| opened.as_ref().is_some_and(|input| recognizes(format, input, limits));
    let format = match (registry.reader_for(files::shown(path), recognizes), default) {
        (Err(_), Some(default)) if registry.by_extension(path).is_empty() => {
            registry.named(&default.to_string_lossy())
        }
        (found, _) => found,
    };
    Ok((format?, opened))
}

/// Adds all of a model as it is.
fn copy(model: Model, mut importer: Importer) -> Result<Content> {
    model.attributes.iter().for_each(|(key, value)| importer.set_attribute(key, value));
    model
        .objects
        .into_iter()
        .try_for_each(|object| importer.add_object(object, Treatment::NONE).map(drop))?;
    importer.finish(true)
}

fn read_database(input: &Input, as_stored: bool) -> Result<Model> {
    let read = if as_stored { cadconv_database::read_as_stored } else { cadconv_database::read };
    let model = read(input.bytes());
    input.check_whole().and(model)
}

fn recognizes(format: &Format, input: &Arc<Input>, limits: Limits) -> bool {
    if format.is_database() {
        return cadconv_database::is_database(input.bytes());
    }
    let (options, outputs) = (&PluginOptions::default(), &mut Outputs::default());
    let access = &Access::default();
    let context = Context { options, limits, access, input: Some(input.clone()), outputs, output: None };
    // One plugin's fault must not keep another's file from being read.
    session::call(format, context, Task::Recognize).unwrap_or_else(|error| {
        if error.kind() == ErrorKind::Bug {
            log::warn!("{error}");
        }
        false
    })
}
