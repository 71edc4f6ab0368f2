//! The one pipeline, from a parsed command line to committed files.

mod batch;
mod merge;
mod read;
mod trees;
mod upgrade;
mod write;

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Arc;

use cadconv_core::declaration::Takes;
use cadconv_core::{BString, Error, Result, bail};

pub use batch::Batch;
pub(crate) use read::Reading;
pub(crate) use trees::add_regions;
pub(crate) use write::Written;

use crate::content::Content;
use crate::export::PartFiles;
use crate::files::{FileId, Ledger, Outputs, STANDARD_STREAM, refuse_database};
use crate::settings::{RunSettings, Settings};
use crate::{Arguments, Format, Interface, Registry, console};

/// One input on its way to one output.
#[derive(Clone, Copy)]
pub struct Conversion<'a> {
    pub(crate) registry: &'a Registry,
    pub(crate) interface: &'a Interface,
    pub(crate) arguments: &'a Arguments,
    /// Whether the run has inputs of other formats too, whose readers' flags are then passed over.
    pub(crate) is_one_of_many: bool,
}

#[derive(Clone, Copy)]
enum Inputs {
    One,
    Merged,
}

impl<'a> Conversion<'a> {
    /// The conversion that a command's arguments ask for.
    pub fn new(registry: &'a Registry, interface: &'a Interface, arguments: &'a Arguments) -> Self {
        Self { registry, interface, arguments, is_one_of_many: false }
    }

    /// Converts. After an error no output has been made or changed, unless `--keep-going` was given.
    pub fn run(self) -> Result<()> {
        let outcome = match self.interface.command.dialect.as_str() {
            upgrade::DIALECT => upgrade::run(self),
            _ => self.convert(Arc::default()).and_then(Converted::commit),
        };
        console::error_file::release();
        outcome
    }

    /// Like [`Conversion::run`], for all the `input` operands together. In a database each becomes a group.
    pub fn merge(self) -> Result<()> {
        let outcome = self.convert_as(Arc::default(), Inputs::Merged).and_then(Converted::commit);
        console::error_file::release();
        outcome
    }

    pub(crate) fn convert(self, ledger: Arc<Ledger>) -> Result<Converted> {
        self.convert_as(ledger, Inputs::One)
    }

    fn convert_as(self, ledger: Arc<Ledger>, inputs: Inputs) -> Result<Converted> {
        let mut outputs = Outputs::new(ledger);
        self.registry.config().files.iter().try_for_each(|file| outputs.protect(FileId::at(file)))?;
        if self.interface.command.filter {
            Reading::prepare(self, None)?.read(&mut outputs)?;
            return Ok(Converted { outputs, failures: Vec::new(), written: Written::default() });
        }
        let writer = self.writer()?;
        let takes = writer.writer()?.takes;
        let mut reading = match inputs {
            Inputs::One => Reading::prepare(self, Some(writer))?,
            Inputs::Merged => Reading::of_all(self, writer)?,
        };
        outputs.protect(reading.file())?;
        for file in reading.settings.steps.assignments.iter().map(|assignments| assignments.file()) {
            outputs.protect(FileId::at(file))?;
        }

        // Outputs are started first, so that one which cannot be written is known before any work is done.
        let settings = &reading.settings;
        let files = PartFiles::new(settings, &self.extension(writer, settings), &mut outputs)?;
        let path = settings.output.as_deref().unwrap_or(STANDARD_STREAM.as_ref());
        if settings.export.output_is_folder {
            check_folder(settings.output.as_deref())?;
        }
        let has_one_file = files.is_none() && !settings.export.output_is_folder;
        let output = has_one_file.then(|| outputs.create(path)).transpose()?;
        if output.is_some() && takes != Takes::Objects && settings.output.is_some() {
            refuse_database(path).map_err(|error| error.in_file(path))?;
        }

        let mut content = match inputs {
            Inputs::One => reading.read(&mut outputs)?,
            Inputs::Merged => {
                reading.merge(merge::read_each(self, &reading, writer, &mut outputs)?, &mut outputs)?
            }
        };
        if files.is_some() && self.to().is_some() {
            take_output_for_object(&mut reading.settings, &content);
        }
        self.refuse_output_as_object(&reading.settings, &content)
            .map_err(|error| error.in_file(reading.shown()))?;
        let access = content.access.clone();
        let mut writing = write::Writing { format: writer, reading: &reading, access, outputs, output };
        let mut failures = std::mem::take(&mut content.failures);
        let count = |content: &Content| {
            if self.is_one_of_many { Written::of(&content.model) } else { Written::default() }
        };
        let written = match takes {
            Takes::Objects => {
                let written = count(&content);
                writing.objects(content).map(|()| written)
            }
            Takes::Trees => {
                add_regions(&mut content);
                let written = count(&content);
                writing.trees(content).map(|()| written)
            }
            _ => writing.parts(content, files, &mut failures),
        }?;
        writing.outputs.close_all()?;
        Ok(Converted { outputs: writing.outputs, failures, written })
    }

    /// The format that a file would be read in, by its extension or content.
    pub fn reader_of(registry: &'a Registry, path: &Path) -> Result<&'a Format> {
        read::detect(registry, path, None).map(|(format, _)| format)
    }

    /// The number of threads that the flags and the configuration allow.
    pub fn threads(self) -> Result<usize> {
        self.run_settings().threads()
    }

    /// The format to write as `--to` names it, or else as the site's default does.
    pub fn to(self) -> Option<OsString> {
        self.arguments.value("to").map(OsString::from).or_else(|| self.run_settings().default("to"))
    }

    fn run_settings(self) -> RunSettings<'a> {
        RunSettings { arguments: self.arguments, site: Some((self.registry.config(), self.interface)) }
    }

    /// An exporter takes every word after its input for an object, where most other commands take an output.
    fn refuse_output_as_object(self, settings: &Settings, content: &Content) -> Result<()> {
        let is_file = |word: &&BString| {
            !self.registry.by_extension(std::ffi::OsStr::from_bytes(word).as_ref()).is_empty()
                && !content.has(word)
        };
        let lacks_output = self.arguments.count("output") == 0 && self.interface.flags.contains_key("output");
        match settings.objects.iter().filter(|_| lacks_output).find(is_file) {
            Some(word) => {
                let flag = self.interface.flags["output"]
                    .letter
                    .map_or("--output".to_owned(), |letter| format!("-{letter}"));
                Err(Error::new(format_args!(
                    "there is no object '{word}'; to write to that file, give {flag} {word}"
                ))
                .usage())
            }
            None => Ok(()),
        }
    }

    /// The format that `--from` or `--to` names, or else the command's own.
    fn stated_format(self, flag: &str, declared: Option<&str>) -> Result<Option<&'a Format>> {
        let typed = self.arguments.value(flag).map(|word| self.registry.named(&word.to_string_lossy()));
        typed.or_else(|| declared.map(|name| self.registry.format(name))).transpose()
    }

    fn writer(self) -> Result<&'a Format> {
        let path = self.arguments.path("output").filter(|&path| path != Path::new(STANDARD_STREAM));
        let has_extension = path.is_some_and(|path| !self.registry.by_extension(path).is_empty());
        let command = &self.interface.command;
        let declared =
            command.to.as_deref().filter(|_| !(has_extension && command.defaults.contains_key("to")));
        match (self.stated_format("to", declared)?, self.to(), path) {
            (Some(format), ..) => Ok(format),
            (None, Some(default), _) if !has_extension => self.registry.named(&default.to_string_lossy()),
            (None, _, Some(path)) => self.registry.writer_for(path),
            (None, _, None) => {
                bail!("standard output has no extension to tell its format by; name one with --to")
            }
        }
    }

    /// The extension of the files when each part has its own: the one asked for, else the format's first.
    fn extension(self, writer: &Format, settings: &Settings) -> String {
        let (known, to) = (self.registry.config().formats[writer.name()].extensions(), self.to());
        let asked = [settings.output.as_deref().and_then(Path::extension), to.as_deref()];
        let extension =
            known.iter().find(|known| asked.iter().flatten().any(|word| word.eq_ignore_ascii_case(known)));
        extension
            .or(known.first())
            .or(writer.declaration().extensions.first())
            .map_or(writer.name(), String::as_str)
            .to_owned()
    }
}

fn check_folder(output: Option<&Path>) -> Result<()> {
    match output {
        Some(folder) if folder.is_dir() => Ok(()),
        Some(folder) => Err(Error::new("there is no such folder").in_file(folder)),
        None => Err(Error::new("name the folder for the files as the output").usage()),
    }
}

/// With `--to` and a file for each part no output need be named, so a word in its place may be an object.
fn take_output_for_object(settings: &mut Settings, content: &Content) {
    if let Some(word) =
        settings.output.as_ref().map(|path| path.as_os_str().as_bytes()).filter(|word| content.has(word))
    {
        settings.objects.insert(0, word.into());
    }
}

/// A conversion whose outputs are complete, but not in place yet.
pub(crate) struct Converted {
    pub outputs: Outputs,
    /// The parts that failed under `--keep-going`.
    pub failures: Vec<Error>,
    pub written: Written,
}

impl Converted {
    fn commit(self) -> Result<()> {
        self.outputs.commit()?;
        let Some(status) = self.failures.iter().map(Error::status).max() else { return Ok(()) };
        let parts = if self.failures.len() == 1 {
            "1 part".to_owned()
        } else {
            format!("{} parts", self.failures.len())
        };
        Err(Error::new(format_args!("{parts} failed, as listed above; the others were written"))
            .with_status(status))
    }
}
