//! Finding the pictures that a reader names, and putting them beside a writer's output.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use cadconv_core::{BString, ByteSlice, Picture, PictureId, Result, paths};
use cadconv_text::references::{find_anyhow, find_beside};
use cadconv_text::to_utf8;

use super::{Session, lock};

/// Of the output's stem, so that a picture's name fits any file system.
const MOST_STEM_BYTES: usize = 200;

/// The file of each picture that a writer has asked for; none if the output is a pipe.
pub(super) type Written = HashMap<u32, Option<BString>>;

impl Session<'_, '_> {
    pub(super) fn add_picture_file(&self, name: &[u8], named_in: &Path) -> Result<Option<PictureId>> {
        self.import(|importer| {
            let Some(pictures) = importer.pictures() else { return Ok(None) };
            let folder = named_in.parent().unwrap_or(Path::new(""));
            let as_named = folder.join(OsStr::from_bytes(&name.replace("\\", "/")));
            let path = match self.access.admit(&as_named) {
                Ok(()) => find_anyhow(name, folder).unwrap_or(as_named),
                // A download often names the folder of its author, and has the picture beside it.
                Err(forbidden) => find_beside(name, folder).ok_or(forbidden)?,
            };
            self.access.admit(&path)?;
            Ok(pictures.add_file(&path, &self.limits))
        })?
    }

    pub(super) fn add_picture(&self, name: &[u8], bytes: &[u8]) -> Result<Option<PictureId>> {
        self.import(|importer| importer.pictures()?.add(&to_utf8(name), bytes, &self.limits))
    }

    /// Returns the name of the file.
    pub(super) fn write_picture(&self, number: u32) -> Result<Option<BString>> {
        let mut written = lock(&self.written_pictures);
        if let Some(known) = written.get(&number) {
            return Ok(known.clone());
        }
        let output =
            self.options.list("output").first().map(|path| Path::new(OsStr::from_bytes(path.as_bytes())));
        let name = match output.filter(|output| paths::can_have_neighbours(output)) {
            Some(output) => {
                Some(self.export(|stream| self.write_beside(output, stream.pictures.get(number)?))?)
            }
            None if written.is_empty() => {
                log::warn!("dropping texture pictures, as they need files beside an output file");
                None
            }
            None => None,
        };
        Ok(written.entry(number).or_insert(name).clone())
    }

    fn write_beside(&self, output: &Path, picture: Picture) -> Result<BString> {
        let name = file_name(paths::stem(output), picture);
        let path = output.with_file_name(OsStr::from_bytes(&name));
        // A file that is right already may be the input's own picture, which no output can replace.
        let has_size =
            path.metadata().is_ok_and(|file| file.is_file() && file.len() == picture.bytes.len() as u64);
        if !(has_size && std::fs::read(&path).is_ok_and(|bytes| bytes == picture.bytes)) {
            let mut outputs = lock(&self.outputs);
            let file = outputs.create(&path)?;
            outputs.write(file, picture.bytes)?;
            outputs.close(file)?;
        }
        Ok(name)
    }
}

/// No name from the input is used, so that none can leave the folder or replace another picture.
fn file_name(stem: &[u8], picture: Picture) -> BString {
    let mut checksum = flate2::Crc::new();
    checksum.update(picture.bytes);
    let fits = stem.char_indices().map(|(_, end, _)| end).take_while(|&end| end <= MOST_STEM_BYTES);
    // In OBJ a leading `-` would start an option, and `\` parts folders.
    let plain = |(at, &byte): (usize, &u8)| match byte {
        ..=b' ' | b'\\' => b'_',
        b'-' if at == 0 => b'_',
        _ => byte,
    };
    let stem = stem[..fits.last().unwrap_or(0)].iter().enumerate().map(plain);
    Vec::from_iter(stem.chain(format!("_{:08x}.{}", checksum.sum(), picture.kind.extension()).bytes())).into()
}
