//! One call into a plugin, and what the host does for the plugin meanwhile.

mod loans;
mod pictures;
mod serve;
mod table;

use std::ffi::CString;
use std::path::Path;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, OnceLock, PoisonError};

use cadconv_core::{Error, Limits, Model, Result, bail};

use crate::Format;
use crate::console::Progress;
use crate::export::Stream;
use crate::files::{Access, FileId, Input, Outputs};
use crate::import::Importer;
use crate::settings::PluginOptions;

/// What the plugin is called for, and what it works on.
pub(crate) enum Task<'a, 'b> {
    Recognize,
    Read(&'a mut Importer<'b>),
    WriteParts(&'a mut Stream<'b>),
    WriteObjects(&'a Model),
    WriteTrees(&'a Model),
}

/// What a call needs besides its task.
pub(crate) struct Context<'a> {
    pub options: &'a PluginOptions,
    pub limits: Limits,
    /// Which files the plugin may open.
    pub access: &'a Access,
    /// None for a writer.
    pub input: Option<Arc<Input>>,
    pub outputs: &'a mut Outputs,
    /// The number among `outputs` of the plugin's main output, if it has one.
    pub output: Option<usize>,
}

struct Session<'a, 'b> {
    format: &'a Format,
    options: &'a PluginOptions,
    limits: Limits,
    access: &'a Access,
    main_output: Option<usize>,
    /// By handle; a reader's main input is first.
    inputs: Mutex<Vec<Arc<Input>>>,
    outputs: Mutex<&'a mut Outputs>,
    task: Mutex<Task<'a, 'b>>,
    progress: OnceLock<Progress>,
    lent: Mutex<serve::Lent>,
    written_pictures: Mutex<pictures::Written>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Has a format's plugin do a task. The result is false if it does not recognise the input.
pub(crate) fn call<'a>(format: &'a Format, context: Context<'a>, task: Task<'a, '_>) -> Result<bool> {
    let function = format.plugin().and_then(|plugin| match task {
        Task::Recognize => plugin.recognize,
        Task::Read(_) => plugin.read,
        Task::WriteParts(_) | Task::WriteObjects(_) | Task::WriteTrees(_) => plugin.write,
    });
    let Some(function) = function else {
        bail!("{} lacks a function that its declaration promises", culprit(format))
    };
    let read = context.input.as_ref().filter(|_| matches!(task, Task::Read(_)));
    let session = Session {
        format,
        options: context.options,
        limits: context.limits,
        access: context.access,
        main_output: context.output,
        progress: read.map_or_else(OnceLock::new, |input| {
            Progress::start("reading", input.bytes().len() as u64).into()
        }),
        inputs: Mutex::new(context.input.into_iter().collect()),
        outputs: Mutex::new(context.outputs),
        task: Mutex::new(task),
        lent: Mutex::default(),
        written_pictures: Mutex::default(),
    };
    let outcome = serve::enter(function, table::of(&session), &session);
    lock(&session.inputs).iter().try_for_each(|input| input.check_whole())?;
    outcome
}

fn culprit(format: &Format) -> String {
    format!("plugin '{}' ({})", format.name(), format.origin())
}

impl Session<'_, '_> {
    /// The values under a name. With `CADCONV_STRICT` set, one that the plugin could never get is its bug.
    fn option(&self, name: &str) -> Result<&[CString]> {
        static IS_STRICT: LazyLock<bool> = LazyLock::new(|| std::env::var_os("CADCONV_STRICT").is_some());
        if *IS_STRICT && !PluginOptions::is_declared(self.format, name) {
            return Err(Error::bug(format_args!("it asked for '{name}', which it does not declare"))
                .about(culprit(self.format)));
        }
        Ok(self.options.list(name))
    }

    /// The handle and the input at a path, or the main one.
    fn open(&self, path: &Path) -> Result<(usize, Arc<Input>)> {
        if path.as_os_str().is_empty() {
            let is_writer = self.main_output.is_some();
            return if is_writer { bail!("a writer has no main input") } else { Ok((0, self.input(0)?)) };
        }
        if let Some((handle, input)) =
            lock(&self.inputs).iter().enumerate().find(|(_, input)| input.path() == path)
        {
            return Ok((handle, input.clone()));
        }
        // A writer may read the file that it replaces, in order to append to it.
        let is_output =
            self.main_output.is_some_and(|main| lock(&self.outputs).replaces(main, FileId::at(path)));
        let input = Arc::new(if is_output {
            Input::open_regular(path, &self.limits)?
        } else if self.options.names_file(path) {
            let input = Input::open(path, &self.limits)?;
            lock(&self.outputs).protect(input.id()).inspect_err(|error| self.end_with(error))?;
            input
        } else {
            self.access.admit(path).inspect_err(|error| self.end_with(error))?;
            Input::open_regular(path, &self.limits)?
        });
        let mut inputs = lock(&self.inputs);
        inputs.push(input.clone());
        Ok((inputs.len() - 1, input))
    }

    /// Has the conversion fail, even if the plugin would do without.
    fn end_with(&self, error: &Error) {
        lock(&self.lent).fatal.get_or_insert_with(|| error.clone());
    }

    fn input(&self, handle: usize) -> Result<Arc<Input>> {
        lock(&self.inputs)
            .get(handle)
            .cloned()
            .ok_or_else(|| Error::new("the plugin passed an input that is not open"))
    }

    fn consumed(&self, handle: usize, part: &[u8]) -> Result<()> {
        self.input(handle)?.release(part);
        if let (0, Some(progress)) = (handle, self.progress.get()) {
            progress.advance(part.len() as u64);
        }
        Ok(())
    }

    /// A plugin's file numbers are the host's plus one, which leaves 0 for its main output.
    fn create(&self, path: &Path) -> Result<usize> {
        let fills_folder = self.main_output.is_none() && matches!(*lock(&self.task), Task::WriteTrees(_));
        let mut outputs = lock(&self.outputs);
        if fills_folder {
            outputs.close_all()?;
        }
        Ok(outputs.create(path)? + 1)
    }

    fn output(&self, file: usize) -> Result<usize> {
        file.checked_sub(1).or(self.main_output).ok_or_else(|| Error::new("a reader has no main output"))
    }

    fn import<T>(&self, act: impl FnOnce(&mut Importer) -> T) -> Result<T> {
        match &mut *lock(&self.task) {
            Task::Read(importer) => Ok(act(importer)),
            _ => bail!("only a reader can add to the model"),
        }
    }

    fn export<T>(&self, act: impl FnOnce(&mut Stream) -> Result<T>) -> Result<T> {
        match &mut *lock(&self.task) {
            Task::WriteParts(stream) => act(stream),
            _ => bail!("only a writer that takes parts can ask for them"),
        }
    }
}
