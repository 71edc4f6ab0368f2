//! The files that a run reads and writes, which all conversions of a batch share.

use std::collections::HashSet;
use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use cadconv_core::{Result, bail};
use serde::{Deserialize, Serialize};

use super::folder_of;
use crate::console::error_file;

/// Tells whether two paths lead to one file, by whatever links.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct FileId(u64, u64);

impl FileId {
    /// None for anything but a regular file.
    pub fn of(metadata: &Metadata) -> Option<Self> {
        metadata.is_file().then(|| Self(metadata.dev(), metadata.ino()))
    }

    pub fn at(path: &Path) -> Option<Self> {
        Self::of(&path.metadata().ok()?)
    }
}

/// Keeps an output from replacing an input, or another output.
#[derive(Default)]
pub(crate) struct Ledger {
    inputs: Mutex<HashSet<FileId>>,
    outputs: Mutex<HashSet<PathBuf>>,
}

impl Ledger {
    pub fn add_input(&self, input: Option<FileId>) -> Result<()> {
        self.inputs.lock().unwrap_or_else(PoisonError::into_inner).extend(input);
        input.map_or(Ok(()), error_file::spare)
    }

    pub fn inputs(&self) -> Vec<FileId> {
        self.inputs.lock().unwrap_or_else(PoisonError::into_inner).iter().copied().collect()
    }

    /// Takes a name that is no link for an output.
    pub(super) fn add_output(&self, target: &Path) -> Result<()> {
        let folder = folder_of(target);
        let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        let place = folder.join(target.file_name().unwrap_or_default());
        if !self.outputs.lock().unwrap_or_else(PoisonError::into_inner).insert(place) {
            bail!("two outputs of this run would be this file");
        }
        FileId::at(target).map_or(Ok(()), error_file::spare)
    }

    pub fn refuse_input(&self, output: &Path) -> Result<()> {
        let is_input = |id| self.inputs.lock().unwrap_or_else(PoisonError::into_inner).contains(&id);
        if FileId::at(output).is_some_and(is_input) {
            bail!("the output is the same file as the input, or as another file that this run reads");
        }
        Ok(())
    }
}
