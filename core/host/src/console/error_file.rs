//! `--error-file`: a copy of the messages.
//!
//! Which files a run reads is known only at its end, as an input can name others. So while a file with something
//! in it might yet prove to be one of them, the messages for it are held back.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use cadconv_core::{Error, Result};

use crate::Arguments;
use crate::files::{FileId, folder_of, io_error, refuse_database};

static ERROR_FILE: Mutex<Option<ErrorFile>> = Mutex::new(None);

struct ErrorFile {
    path: PathBuf,
    file: File,
    id: Option<FileId>,
    /// The messages so far, while the file still has its old content.
    held: Option<Vec<u8>>,
    /// Whether the run has turned out to have another use for the file.
    is_spared: bool,
}

fn current() -> MutexGuard<'static, Option<ErrorFile>> {
    ERROR_FILE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn clash(path: &Path) -> Error {
    Error::new("the error file is also an input or an output").in_file(path)
}

pub(super) fn open(path: &Path, arguments: &Arguments) -> Result<()> {
    let place = |path: &Path| Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?));
    let (id, own_place) = (FileId::at(path), place(path).filter(|_| !path.exists()));
    let is_same = |other: &Path| {
        id.is_some() && FileId::at(other) == id || own_place.is_some() && place(other) == own_place
    };
    // Of `cadconv`'s operands, those after the second are files only in a batch or a merge.
    let operands = if arguments.count("out-dir") + arguments.count("merge") > 0 { usize::MAX } else { 2 };
    let named = ["input", "output", "new-output", "config", "merge", "assign", "report"]
        .into_iter()
        .flat_map(|name| arguments.paths(name));
    if named.chain(arguments.paths("files").take(operands)).any(is_same) {
        return Err(clash(path));
    }
    refuse_database(path).map_err(|error| error.about("it cannot be the error file").in_file(path))?;
    let opened = File::options().write(true).create(true).truncate(false).open(path);
    let file = opened.map_err(|error| io_error("cannot write", &error).in_file(path))?;
    let metadata = file.metadata()?;
    let held = (metadata.is_file() && metadata.len() > 0).then(Vec::new);
    current().get_or_insert(ErrorFile {
        path: path.to_owned(),
        file,
        id: FileId::of(&metadata),
        held,
        is_spared: false,
    });
    Ok(())
}

/// If the error file is this one, which the run has another use for, leaves it alone from now on, and says so.
pub(crate) fn spare(file: FileId) -> Result<()> {
    match &mut *current() {
        Some(own) if own.id == Some(file) => {
            (own.is_spared, own.held) = (true, None);
            Err(clash(&own.path))
        }
        _ => Ok(()),
    }
}

/// There is nowhere left to report that a message could not be written.
pub(super) fn write(bytes: &[u8]) {
    match &mut *current() {
        None | Some(ErrorFile { is_spared: true, .. }) => {}
        Some(ErrorFile { held: Some(held), .. }) => held.extend(bytes),
        Some(ErrorFile { file, .. }) => drop(file.write_all(bytes)),
    }
}

/// Puts the messages that were held back in place of the old content.
pub(crate) fn release() {
    current().iter_mut().for_each(ErrorFile::release);
}

/// Like `release` and `write`, for a thread that can neither allocate nor wait.
pub(super) fn write_last(bytes: &[u8]) {
    if let Some(own) =
        ERROR_FILE.try_lock().as_deref_mut().ok().and_then(Option::as_mut).filter(|own| !own.is_spared)
    {
        own.release();
        let _ = own.file.write_all(bytes);
    }
}

impl ErrorFile {
    fn release(&mut self) {
        if let Some(held) = self.held.take() {
            let _ = self.file.set_len(0).and_then(|()| self.file.write_all(&held));
        }
    }
}
