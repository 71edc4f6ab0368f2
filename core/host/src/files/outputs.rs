//! All the outputs of one conversion. They appear together when it has succeeded, or not at all.

use std::collections::HashSet;
use std::fs;
use std::io::{self, SeekFrom};
use std::path::{Path, PathBuf};

use cadconv_core::{Error, Result, bail};

use super::staged::{self, Ready, Sink, Staged};
use super::temporary::Temporary;
use super::{FileId, STANDARD_STREAM, io_error};

#[derive(Default)]
pub(crate) struct Outputs {
    /// By file number: the path, and the file until it is closed.
    files: Vec<(PathBuf, Option<Staged>)>,
    ready: Vec<Ready>,
    paths: HashSet<PathBuf>,
    inputs: Vec<FileId>,
    /// The folders made for the outputs, the deepest first.
    folders: Vec<PathBuf>,
}

impl Outputs {
    /// Keeps an input from being overwritten, by an earlier or a later output.
    pub fn protect(&mut self, input: Option<FileId>) -> Result<()> {
        self.inputs.extend(input);
        self.files.iter().try_for_each(|(path, _)| refuse_input(path, input.as_slice()))
    }

    /// Makes a folder and its parents, which go again if the conversion fails.
    pub fn create_folder(&mut self, folder: &Path) -> Result<()> {
        let missing = folder.ancestors().take_while(|path| !path.as_os_str().is_empty() && !path.exists());
        self.folders.extend(missing.map(Path::to_owned));
        fs::create_dir_all(folder)
            .map_err(|error| io_error("cannot make this folder", &error).in_file(folder))
    }

    /// Starts an output and returns its number.
    pub fn create(&mut self, path: &Path) -> Result<usize> {
        refuse_input(path, &self.inputs)?;
        let staged = Staged::create(path).map_err(|error| cannot_write(path, &error))?;
        if !matches!(staged, Staged::Stream { .. }) && !self.paths.insert(std::path::absolute(path)?) {
            return Err(Error::new("two outputs of this conversion have this name").in_file(path));
        }
        self.files.push((path.to_owned(), Some(staged)));
        Ok(self.files.len() - 1)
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

    /// Closes the files that are open, so that a file for each part does not run out of descriptors.
    pub fn close_all(&mut self) -> Result<()> {
        for (path, staged) in self.files.iter_mut().rev().map_while(|(path, file)| Some((path, file.take()?)))
        {
            self.ready.push(staged.finish().map_err(|error| cannot_write(path, &error))?);
        }
        Ok(())
    }

    /// Puts everything in place; streams first, as they are what may still fail.
    pub fn commit(mut self) -> Result<()> {
        self.close_all()?;
        let mut renames = Vec::new();
        for ready in self.ready.drain(..) {
            match ready {
                Ready::Stream(spool, path) => {
                    staged::send(spool, &path).map_err(|error| cannot_write(&path, &error))?
                }
                Ready::Rename(rename) => renames.push(rename),
            }
        }
        Temporary::rename_all(renames.iter().map(|rename| (&rename.temporary, rename.target.as_path())))
            .map_err(|(path, error)| cannot_write(path, &error))?;
        self.folders.clear();
        Ok(())
    }
}

impl Drop for Outputs {
    fn drop(&mut self) {
        self.files.clear();
        self.ready.clear();
        self.folders.iter().for_each(|folder| drop(fs::remove_dir(folder)));
    }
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

fn refuse_input(output: &Path, inputs: &[FileId]) -> Result<()> {
    let id = output.metadata().ok().and_then(|metadata| FileId::of(&metadata));
    if output != Path::new(STANDARD_STREAM) && id.is_some_and(|id| inputs.contains(&id)) {
        return Err(Error::new("the output is the same file as the input").in_file(output));
    }
    Ok(())
}

fn cannot_write(path: &Path, error: &io::Error) -> Error {
    let shown = if path == Path::new(STANDARD_STREAM) { Path::new("standard output") } else { path };
    io_error("cannot write", error).in_file(shown)
}
