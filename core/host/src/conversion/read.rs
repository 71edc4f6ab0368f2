//! The first half of the pipeline: picks the reader and has it fill the model.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use cadconv_core::declaration::Takes;
use cadconv_core::{Limits, Model, Result, Treatment, paths};

use super::Conversion;
use crate::export::Fineness;
use crate::files::{self, Input, Outputs, STANDARD_STREAM};
use crate::import::{Content, Importer};
use crate::options::Options;
use crate::session::{self, Context, Task};
use crate::{Format, Registry, console};

pub(crate) struct Reading<'a> {
    pub format: &'a Format,
    pub options: Options,
    pub limits: Limits,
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
        let Conversion { registry, interface, arguments } = conversion;
        let limits = registry.config().limits();
        let usual = interface.has("input").then_some(Path::new(STANDARD_STREAM));
        let path = arguments.path("input").or(usual);
        let (format, opened) = match conversion.stated_format("from", interface.command.from.as_deref())? {
            Some(format) => (format, None),
            None => detect(registry, path.unwrap_or(STANDARD_STREAM.as_ref()))?,
        };
        let options = Options::resolve(registry, interface, arguments, format, writer)?;
        let path = options.path("input").or(path).map(Path::to_owned);
        let takes_objects =
            |writer: &Format| writer.writer().is_ok_and(|writer| writer.takes == Takes::Objects);
        let wants_stored_kinds = writer.is_some_and(|writer| !writer.is_database() && takes_objects(writer));
        Ok(Self {
            format,
            options,
            limits,
            path,
            opened,
            wants_stored_kinds,
            is_filter: interface.command.filter,
        })
    }

    /// The input's name in messages; empty if there is no input.
    pub fn shown(&self) -> &Path {
        self.path.as_deref().map_or(Path::new(""), files::shown)
    }

    /// Reads the input and closes it.
    pub fn read(&mut self, outputs: &mut Outputs) -> Result<Content> {
        let base = self.database_to_extend()?;
        let is_copy = self.format.is_database() && base.is_none();
        let stem = self.path.as_deref().map_or(&[][..], paths::stem);
        let input = match (self.opened.take(), &self.path) {
            (Some(input), _) => input,
            (None, Some(path)) => Arc::new(Input::open(path, &self.limits)?),
            (None, None) => Arc::new(Input::none()),
        };
        outputs.protect(input.id())?;
        let is_old = self.wants_stored_kinds && is_copy && cadconv_database::v4::is_database(input.bytes());
        if is_old {
            self.options.set("database-version", "4");
        }
        let mut importer = Importer::new(&self.options, self.format.name(), stem, base)?;
        log::info!("reading {} as {}", input.shown().display(), self.format.name());
        let content = console::about(input.shown(), || {
            if !self.format.is_database() {
                let mut options = self.options.clone();
                Fineness::of(&self.options).instruct_reader(&mut options);
                let context = Context {
                    options: &options,
                    limits: self.limits,
                    input: Some(input.clone()),
                    outputs,
                    output: None,
                };
                session::call(self.format, context, Task::Read(&mut importer))?;
                if !self.format.reader()?.verbatim {
                    importer.make_traceable(&self.limits)?;
                }
                return importer.finish(self.is_filter || self.format.reader()?.may_be_empty);
            }
            let model = read_database(&input, is_old)?;
            if is_copy {
                return Ok(Content { model, parts: Vec::new() });
            }
            model.attributes.iter().for_each(|(key, value)| importer.set_attribute(key, value));
            model
                .objects
                .into_iter()
                .try_for_each(|object| importer.add_object(object, Treatment::NONE).map(drop))?;
            importer.finish(true)
        });
        content.map_err(|error| error.in_file(input.shown()))
    }

    /// Under `--extend`, what the output holds already.
    fn database_to_extend(&self) -> Result<Option<Model>> {
        let extends = self.options.is_set("extend") && self.options.is_set("to-database");
        let existing = self.options.path("output").filter(|path| extends && path.is_file());
        let read = |path| {
            read_database(&Input::open(path, &self.limits)?, false).map_err(|error| error.in_file(path))
        };
        existing.filter(|path| path.metadata().is_ok_and(|metadata| metadata.len() > 0)).map(read).transpose()
    }
}

/// The format of a file, and the file if it had to be opened to tell.
pub(super) fn detect<'a>(registry: &'a Registry, path: &Path) -> Result<(&'a Format, Option<Arc<Input>>)> {
    let limits = registry.config().limits();
    let is_in_doubt = registry.by_extension(path).len() != 1;
    let opened = is_in_doubt.then(|| Input::open(path, &limits).map(Arc::new)).transpose()?;
    let recognizes = |format: &Format| opened.as_ref().is_some_and(|input| recognizes(format, input, limits));
    Ok((registry.reader_for(files::shown(path), recognizes)?, opened))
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
    let (options, outputs) = (&Options::default(), &mut Outputs::default());
    let context = Context { options, limits, input: Some(input.clone()), outputs, output: None };
    session::call(format, context, Task::Recognize).unwrap_or(false)
}
