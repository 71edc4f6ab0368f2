//! All the outputs of one conversion. They appear together when it has succeeded, or not at all.

use std::io::{self, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use cadconv_core::{Error, Result, bail};

use super::lock::Lock;
use super::replace::{is_database, refuse_database};
use super::staged::{self, Ready, Rename, Sink, Staged};
use super::temporary::Temporary;
use super::{FileId, Ledger, STANDARD_STREAM, io_error};

/// A file system serves all the syncs that wait at one time with one write to its journal.
const MOST_SYNCS_AT_ONCE: usize = 16;

#[derive(Default)]
pub(crate) struct Outputs {
    /// By file number: the path, and the file until it is closed.
    files: Vec<(PathBuf, Option<Staged>)>,
    /// How many of the first files are known to be closed.
    closed: usize,
    ready: Vec<Ready>,
    ledger: Arc<Ledger>,
    lock: Option<Lock>,
    /// The folders made for the outputs, the deepest first. Being last, they are dropped after what is in them.
    folders: Vec<Temporary>,
}

impl Outputs {
    pub fn new(ledger: Arc<Ledger>) -> Self {
        Self { ledger, ..Self::default() }
    }

    pub fn ledger(&self) -> &Arc<Ledger> {
        &self.ledger
    }

    /// Keeps an input from being overwritten, by an earlier or a later output.
    pub fn protect(&self, input: Option<FileId>) -> Result<()> {
        self.ledger.add_input(input)?;
        self.files.iter().try_for_each(|(path, _)| self.refuse_input(path))
    }

    fn refuse_input(&self, path: &Path) -> Result<()> {
        if path == Path::new(STANDARD_STREAM) {
            return Ok(());
        }
        self.ledger.refuse_input(path).map_err(|error| error.in_file(path))
    }

    /// Whether an output is bound for this file.
    pub fn replaces(&self, output: usize, file: Option<FileId>) -> bool {
        file.is_some() && FileId::at(&self.files[output].0) == file
    }

    /// Makes a folder and its parents, which go again if the conversion fails.
    pub fn create_folder(&mut self, folder: &Path) -> Result<()> {
        let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.is_dir();
        for missing in folder.ancestors().take_while(is_missing).collect::<Vec<_>>().into_iter().rev() {
            match Temporary::folder(missing) {
                Ok(made) => self.folders.insert(0, made),
                Err(_) if missing.is_dir() => {}
                Err(error) => return Err(io_error("cannot make this folder", &error).in_file(folder)),
            }
        }
        Ok(())
    }

    /// Starts an output and returns its number.
    pub fn create(&mut self, path: &Path) -> Result<usize> {
        self.refuse_input(path)?;
        let staged = Staged::create(path).map_err(|error| cannot_write(path, &error))?;
        if let Some(target) = staged.target() {
            self.ledger.add_output(target).map_err(|error| error.in_file(path))?;
        }
        self.files.push((path.to_owned(), Some(staged)));
        Ok(self.files.len() - 1)
    }

    /// Waits until no other run is adding to the first output, and keeps them waiting until this is dropped.
    pub fn take_turn(&mut self) -> Result<()> {
        if let Some((path, Some(staged))) = self.files.first() {
            let lock = staged.target().map(Lock::take).transpose();
            self.lock = lock.map_err(|error| io_error("cannot lock", &error).in_file(path))?;
        }
        Ok(())
    }

    pub fn write(&mut self, file: usize, bytes: &[u8]) -> Result<()> {
        self.with_sink(file, |sink| sink.write_all(bytes))
    }

    pub fn seek(&mut self, file: usize, offset: u64) -> Result<()> {
        self.with_sink(file, |sink| sink.seek(SeekFrom::Start(offset)).map(drop))
    }

    /// One output as a writer whose errors name the file.
    pub fn writer(&mut self, file: usize) -> impl io::Write {
        Writer(self, file)
    }

    fn with_sink(&mut self, file: usize, act: impl FnOnce(&mut dyn Sink) -> io::Result<()>) -> Result<()> {
        let Some((path, Some(staged))) = self.files.get_mut(file) else { bail!("output {file} is not open") };
        act(staged.sink()).map_err(|error| cannot_write(path, &error))
    }

    /// Closes a file if it is open, so that many do not run out of descriptors.
    pub fn close(&mut self, file: usize) -> Result<()> {
        let (path, staged) = &mut self.files[file];
        let ready = staged.take().map(Staged::finish).transpose();
        self.ready.extend(ready.map_err(|error| cannot_write(path, &error))?);
        Ok(())
    }

    /// Closes all files that are open, the latest first.
    pub fn close_all(&mut self) -> Result<()> {
        let first = std::mem::replace(&mut self.closed, self.files.len());
        (first..self.files.len()).rev().try_for_each(|file| self.close(file))
    }

    /// Whether the outputs are closed and would replace a file, and no other run may be waiting for them.
    pub fn can_wait(&self) -> bool {
        self.lock.is_none()
            && self.ready.iter().any(|ready| matches!(ready, Ready::Rename(rename) if rename.needs_sync))
    }

    /// Leaves it to another process to put the closed files in place, and returns the temporary and final path of each.
    ///
    /// Where that cannot be, as with a stream or a lock, they are put in place now.
    pub fn hand_over(mut self) -> Result<Vec<[PathBuf; 2]>> {
        if self.lock.is_some()
            || !self.folders.is_empty()
            || renames(&mut self.ready).count() < self.ready.len()
        {
            return self.commit().map(|()| Vec::new());
        }
        let paths = |ready| match ready {
            Ready::Rename(Rename { temporary, target, .. }) => {
                let path = temporary.path().to_owned();
                temporary.keep();
                Some([path, target])
            }
            Ready::Stream(..) => None,
        };
        Ok(self.ready.into_iter().filter_map(paths).collect())
    }

    /// Takes on the files that another process has handed over.
    pub fn adopt(ledger: Arc<Ledger>, files: impl Iterator<Item = [PathBuf; 2]>) -> Result<Self> {
        let mut outputs = Self::new(ledger);
        for [temporary, target] in files {
            let (temporary, needs_sync) = (Temporary::adopt(temporary), target.exists());
            outputs.files.push((target.clone(), None));
            outputs.ready.push(Ready::Rename(Rename { temporary, target, needs_sync, failure: None }));
        }
        for (target, _) in &outputs.files {
            outputs.ledger.add_output(target).map_err(|error| error.in_file(target))?;
        }
        Ok(outputs)
    }

    /// Brings the closed files of many conversions to the disk together. `commit` reports any failure.
    pub fn sync_all<'a>(all: impl Iterator<Item = &'a mut Self>) {
        let due = all.flat_map(|outputs| renames(&mut outputs.ready)).filter(|rename| rename.needs_sync);
        let due: Vec<_> = due.collect();
        let (threads, due) = (due.len().min(MOST_SYNCS_AT_ONCE), Mutex::new(due.into_iter()));
        let next = || due.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = || std::iter::from_fn(next).for_each(Rename::sync);
        thread::scope(|scope| {
            // The work of a thread that cannot be started falls to the others.
            (1..threads).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, work)));
            work();
        });
    }

    /// Puts everything in place; streams first, as they are what may still fail.
    pub fn commit(mut self) -> Result<()> {
        self.close_all()?;
        self.files.iter().try_for_each(|(path, _)| self.refuse_input(path))?;
        Self::sync_all(std::iter::once(&mut self));
        for Rename { temporary, target, failure, .. } in renames(&mut self.ready) {
            if let Some(error) = failure {
                return Err(cannot_write(target, error));
            } else if let Err(error) = refuse_database(target)
                && !is_database(temporary.path())
            {
                return Err(error.in_file(target));
            }
        }
        for stream in self.ready.extract_if(.., |ready| matches!(ready, Ready::Stream(..))) {
            if let Ready::Stream(spool, path) = stream {
                staged::send(spool, &path).map_err(|error| cannot_write(&path, &error))?;
            }
        }
        let moves = renames(&mut self.ready).map(|rename| (&mut rename.temporary, rename.target.as_path()));
        Temporary::rename_all(moves).map_err(|(path, error)| cannot_write(path, &error))?;
        self.folders.into_iter().for_each(Temporary::keep);
        Ok(())
    }
}

fn renames(ready: &mut [Ready]) -> impl Iterator<Item = &mut Rename> {
    ready.iter_mut().filter_map(|ready| if let Ready::Rename(rename) = ready { Some(rename) } else { None })
}

struct Writer<'a>(&'a mut Outputs, usize);

impl io::Write for Writer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(self.1, bytes).map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.with_sink(self.1, |sink| sink.flush()).map_err(io::Error::other)
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> Error {
    let shown = if path == Path::new(STANDARD_STREAM) { Path::new("standard output") } else { path };
    io_error("cannot write", error).in_file(shown)
}
