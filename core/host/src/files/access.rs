//! The one gate for the files that an input names: its data, includes, libraries and external parts.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use cadconv_core::{Result, bail};

use super::{FileId, Input, Ledger, STANDARD_STREAM, folder_of};

/// Which files the input of one conversion may name.
#[derive(Clone, Default)]
pub(crate) struct Access {
    reach: Reach,
    ledger: Arc<Ledger>,
}

#[derive(Clone, Default)]
enum Reach {
    #[default]
    Anywhere,
    /// These folders, whose paths have no links, and those below them.
    Within(Vec<PathBuf>),
    /// The input is confined, and is a stream, which has no folder.
    Nowhere,
}

impl Access {
    pub fn new(input: &Input, is_confined: bool, ledger: Arc<Ledger>) -> Self {
        let reach = match is_confined {
            true => own_folder(input).map_or(Reach::Nowhere, |folder| Reach::Within(vec![folder])),
            false => Reach::Anywhere,
        };
        Self { reach, ledger }
    }

    /// For a model that was merged from two inputs.
    pub fn joined(self, other: Self) -> Self {
        let reach = match (self.reach, other.reach) {
            (Reach::Within(own), Reach::Within(others)) => Reach::Within([own, others].concat()),
            (Reach::Nowhere, reach) | (reach, _) => reach,
        };
        Self { reach, ..self }
    }

    /// Refuses a forbidden path, whether or not a file is there. No output will replace a file that it admits.
    pub fn admit(&self, path: &Path) -> Result<()> {
        let shown = path.display();
        match &self.reach {
            Reach::Within(folders)
                if !resolved(path).is_some_and(|path| folders.iter().any(|it| path.starts_with(it))) =>
            {
                bail!("{shown} is outside the input's folder, which --confine forbids")
            }
            Reach::Nowhere => {
                bail!("{shown} is outside the input, and --confine lets a stream name no file")
            }
            _ => self.ledger.add_input(FileId::at(path)),
        }
    }
}

fn own_folder(input: &Input) -> Option<PathBuf> {
    let is_file = input.id().is_some() && input.path() != Path::new(STANDARD_STREAM);
    // `/dev/stdin` and `/dev/fd/3` can lead to a regular file too.
    let holds_descriptors = |folder: &PathBuf| {
        folder == Path::new("/dev") || folder == Path::new("/dev/fd") || folder.starts_with("/proc")
    };
    folder_of(input.path()).canonicalize().ok().filter(|folder| is_file && !holds_descriptors(folder))
}

/// A path without links; for one that leads to nothing, the last folder on its way. None for a broken link.
fn resolved(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    path.ancestors().find(|part| part.symlink_metadata().is_ok())?.canonicalize().ok()
}
