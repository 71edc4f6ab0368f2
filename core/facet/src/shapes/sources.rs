//! Where a primitive finds what it refers to: other objects, and data files.

use std::io::Read;
use std::path::{Path, PathBuf};

use cadconv_core::{BStr, Body, ByteSlice, Error, Limits, Object, Primitive, Result, bail};
use cadconv_primitives::{Binunif, DataSource, kind_name};

/// Is asked before a file that a model names is looked for, and may forbid it.
pub type Admit<'a> = &'a (dyn Fn(&Path) -> Result<()> + Sync);

/// The database that an object is in.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    /// Looks an object up by name.
    pub find: &'a dyn Fn(&[u8]) -> Option<&'a Object>,
    /// The folder of its file, if it has one.
    pub folder: Option<&'a Path>,
    /// Which files it may name.
    pub admit: Admit<'a>,
    /// How many threads one primitive may use.
    pub threads: usize,
    /// How large a trial of its facets may be.
    pub limits: Limits,
}

impl Sources<'_> {
    /// Finds a regular file in the working folder, or else in the database's. A forbidden place is passed over.
    pub fn locate(&self, file: &[u8]) -> Result<PathBuf> {
        let (path, mut refusal) = (file.to_path_lossy(), None);
        let beside = self.folder.map(|folder| folder.join(&path));
        for place in std::iter::once(path.to_path_buf()).chain(beside) {
            match (self.admit)(&place) {
                Ok(()) if place.is_file() => return Ok(place),
                Ok(()) => {}
                Err(error) => refusal = Some(error),
            }
        }
        match (refusal, BStr::new(file)) {
            (Some(refusal), name) => bail!("there is no file '{name}' in the database's folder: {refusal}"),
            (None, name) => bail!("there is no file '{name}' in the working folder or the database's"),
        }
    }

    pub(super) fn primitive(&self, name: &[u8]) -> Option<&Primitive> {
        if let Body::Primitive(primitive) = &(self.find)(name)?.body { Some(primitive) } else { None }
    }

    /// Reads the start of a file.
    pub(super) fn read(&self, file: &[u8], most_bytes: u64) -> Result<Vec<u8>> {
        let (path, mut bytes) = (self.locate(file)?, Vec::new());
        let outcome =
            std::fs::File::open(&path).and_then(|file| file.take(most_bytes).read_to_end(&mut bytes));
        outcome.map(|_| bytes).map_err(|error| Error::from(error).about(path.display()))
    }

    /// The bytes of a grid that has so many samples along each axis, of `width` bytes each.
    pub(super) fn samples(&self, source: &DataSource, counts: &[u32], width: u64) -> Result<Vec<u8>> {
        let (name, needed) =
            (&source.name, counts.iter().fold(width, |size, &n| size.saturating_mul(n.into())));
        let bytes = match self.primitive(name).filter(|array| kind_name(array) == "binunif") {
            _ if !source.is_object => self.read(name, needed)?,
            Some(array) if Binunif::unsigned_width(array.minor) != Some(width) => {
                let (found, bits) = (Binunif::element_name(array.minor), 8 * width);
                bail!("the binunif '{name}' holds {found}, and its grid needs unsigned {bits}-bit integers")
            }
            Some(array) => array.bytes[..needed.min(array.bytes.len() as u64) as usize].to_vec(),
            None => bail!("there is no binunif named '{name}'"),
        };
        if (bytes.len() as u64) < needed {
            bail!("'{name}' has {} bytes, and its grid needs {needed}", bytes.len());
        }
        Ok(bytes)
    }
}
