//! The one pipeline, from a parsed command line to committed files.

mod batch;
mod read;
mod upgrade;
mod write;

use std::fs::File;
use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;

use cadconv_core::abi::{CADCONV_STATUS_BUG, panic_message};
use cadconv_core::declaration::Takes;
use cadconv_core::{Error, Result, bail};

pub use batch::Batch;
pub(crate) use read::Reading;

use crate::export::PartFiles;
use crate::files::{FileId, Ledger, Outputs, STANDARD_STREAM, refuse_database};
use crate::options::{Options, thread_budget};
use crate::{Arguments, Format, Interface, Registry, console};

/// One input on its way to one output.
#[derive(Clone, Copy)]
pub struct Conversion<'a> {
    pub(crate) registry: &'a Registry,
    pub(crate) interface: &'a Interface,
    pub(crate) arguments: &'a Arguments,
}

impl<'a> Conversion<'a> {
    /// The conversion that a command's arguments ask for.
    pub fn new(registry: &'a Registry, interface: &'a Interface, arguments: &'a Arguments) -> Self {
        Self { registry, interface, arguments }
    }

    /// Converts. After an error no output has been made or changed, unless `--keep-going` was given.
    pub fn run(self) -> Result<()> {
        let outcome = match self.interface.name.as_str() {
            "dbupgrade" => upgrade::run(self),
            _ => self.convert(Arc::default()).and_then(Converted::commit),
        };
        console::error_file::release();
        outcome
    }

    fn convert(self, ledger: Arc<Ledger>) -> Result<Converted> {
        let mut outputs = Outputs::new(ledger);
        self.registry.config().files.iter().try_for_each(|file| outputs.protect(FileId::at(file)))?;
        if self.interface.command.filter {
            Reading::prepare(self, None)?.read(&mut outputs)?;
            return Ok(Converted { outputs, failures: 0 });
        }
        let writer = self.writer()?;
        let takes = writer.writer()?.takes;
        let mut reading = Reading::prepare(self, Some(writer))?;
        outputs.protect(reading.file())?;
        let options = &mut reading.options;
        settle_output(options);
        if takes == Takes::Objects {
            options.set("to-database", "1");
        }

        // Outputs are started first, so that one which cannot be written is known before any work is done.
        let files = PartFiles::new(options, &self.extension(writer, options), &mut outputs)?;
        let path = options.path("output").unwrap_or(STANDARD_STREAM.as_ref());
        let output = files.is_none().then(|| outputs.create(path)).transpose()?;
        if output.is_some() && takes == Takes::Parts && options.is_set("output") {
            refuse_database(path).map_err(|error| error.in_file(path))?;
        }

        let content = reading.read(&mut outputs)?;
        if files.is_some() && self.arguments.count("to") > 0 {
            reading.take_output_for_object(&content);
        }
        let access = content.access.clone();
        let mut writing = write::Writing { format: writer, reading: &reading, access, outputs, output };
        let failures = match takes {
            Takes::Objects => writing.objects(content.model).map(|()| 0),
            _ => writing.parts(content, files),
        }?;
        writing.outputs.close_all()?;
        Ok(Converted { outputs: writing.outputs, failures })
    }

    /// The format that a file would be read in, by its extension or content.
    pub fn reader_of(registry: &'a Registry, path: &Path) -> Result<&'a Format> {
        read::detect(registry, path).map(|(format, _)| format)
    }

    /// The number of threads that the flags and the configuration allow.
    pub fn threads(self) -> Result<usize> {
        thread_budget(self.registry, self.interface, self.arguments)
    }

    /// The format that `--from` or `--to` names, or else the command's own.
    fn stated_format(self, flag: &str, declared: Option<&str>) -> Result<Option<&'a Format>> {
        let typed = self.arguments.value(flag).map(|word| self.registry.named(&word.to_string_lossy()));
        typed.or_else(|| declared.map(|name| self.registry.format(name))).transpose()
    }

    fn writer(self) -> Result<&'a Format> {
        match (self.stated_format("to", self.interface.command.to.as_deref())?, self.arguments.path("output"))
        {
            (Some(format), _) => Ok(format),
            (None, Some(path)) if path != Path::new(STANDARD_STREAM) => self.registry.writer_for(path),
            (None, _) => bail!("standard output has no extension to tell its format by; name one with --to"),
        }
    }

    /// The extension of the files when each part has its own: the one asked for, else the format's first.
    fn extension(self, writer: &Format, options: &Options) -> String {
        let known = self.registry.config().formats[writer.name()].extensions();
        let asked = [options.path("output").and_then(Path::extension), self.arguments.value("to")];
        let extension =
            known.iter().find(|known| asked.iter().flatten().any(|word| word.eq_ignore_ascii_case(known)));
        extension.or(known.first()).map_or(writer.name(), String::as_str).to_owned()
    }
}

/// A conversion whose outputs are complete, but not in place yet.
struct Converted {
    outputs: Outputs,
    /// How many parts failed under `--keep-going`.
    failures: usize,
}

impl Converted {
    fn commit(self) -> Result<()> {
        self.outputs.commit()?;
        match self.failures {
            0 => Ok(()),
            1 => bail!("1 part failed, as listed above; the others were written"),
            failures => bail!("{failures} parts failed, as listed above; the others were written"),
        }
    }
}

/// Runs some work, and turns a panic in it into an error.
pub fn catch_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let cause = format!("internal error: {}; please report it, with the input", panic_message(&*panic));
        Err(Error::new(cause).with_status(CADCONV_STATUS_BUG))
    })
}

/// Leaves `output` set only if it is a file.
fn settle_output(options: &mut Options) {
    if let (None, Some(fallback)) =
        (options.path("output"), options.path("fallback-output").map(Path::to_owned))
    {
        let stdout =
            std::io::stdout().as_fd().try_clone_to_owned().and_then(|stdout| File::from(stdout).metadata());
        if !stdout.is_ok_and(|stdout| {
            stdout.is_file() || stdout.file_type().is_fifo() || stdout.file_type().is_socket()
        }) {
            options.set("output", fallback);
        }
    }
    if options.path("output") == Some(STANDARD_STREAM.as_ref()) {
        options.unset("output");
    }
}
