//! Where a primitive finds what it refers to: other objects, and data files.

use std::path::{Path, PathBuf};

use cadconv_core::{BStr, ByteSlice, Object, Result, bail};

/// The database that an object is in.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    /// Looks an object up by name.
    pub find: &'a dyn Fn(&[u8]) -> Option<&'a Object>,
    /// The folder of its file, if it has one.
    pub folder: Option<&'a Path>,
}

impl Sources<'_> {
    /// Finds a regular file in the working folder, or else in the database's.
    pub fn locate(&self, file: &[u8]) -> Result<PathBuf> {
        let path = file.to_path_lossy();
        let beside = self.folder.map(|folder| folder.join(&path));
        match std::iter::once(path.to_path_buf()).chain(beside).find(|place| place.is_file()) {
            Some(place) => Ok(place),
            None => bail!("there is no file '{}' in the working folder or the database's", BStr::new(file)),
        }
    }
}
