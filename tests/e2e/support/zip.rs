//! Makes and opens zip archives.

use std::io::{Cursor, Read, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::Sandbox;

/// An archive as a program writes it to a pipe: deflated, ZIP64, and with the sizes after the data.
pub fn deflated(entries: &[(&str, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut zip = ZipWriter::new_stream(Vec::new());
    for (name, content) in entries {
        zip.start_file(name, SimpleFileOptions::DEFAULT.large_file(true).compression_level(Some(2))).unwrap();
        zip.write_all(content.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// An archive in which the content can be seen.
pub fn stored(entries: &[(&str, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        zip.start_file(name, SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored))
            .unwrap();
        zip.write_all(content.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

impl Sandbox {
    /// The text of an entry of an archive.
    #[track_caller]
    pub fn entry(&self, archive: &str, name: &str) -> String {
        let (mut zip, mut text) = (ZipArchive::new(Cursor::new(self.read(archive))).unwrap(), String::new());
        zip.by_name(name).unwrap().read_to_string(&mut text).unwrap();
        text
    }
}
