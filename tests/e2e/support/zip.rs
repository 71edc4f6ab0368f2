//! Makes and opens zip archives.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::Sandbox;

/// An archive as a program writes it to a pipe: deflated, ZIP64, and with the sizes after the data.
pub fn deflated(entries: &[(impl ToString, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut zip = ZipWriter::new_stream(Vec::new());
    for (name, content) in entries {
        zip.start_file(
            name.to_string(),
            SimpleFileOptions::DEFAULT.large_file(true).compression_level(Some(2)),
        )
        .unwrap();
        zip.write_all(content.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// An archive in which the content can be seen.
pub fn stored(entries: &[(impl ToString, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        zip.start_file(
            name.to_string(),
            SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored),
        )
        .unwrap();
        zip.write_all(content.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// The name and the text of each entry of an archive.
#[track_caller]
pub fn entries(archive: &[u8]) -> Vec<(String, String)> {
    let mut zip = ZipArchive::new(Cursor::new(archive)).unwrap();
    let count = zip.len();
    let entry = |number: usize| {
        let (mut file, mut bytes) = (zip.by_index(number).unwrap(), Vec::new());
        std::io::copy(&mut file, &mut bytes).unwrap();
        (file.name().unwrap().into_owned(), String::from_utf8_lossy(&bytes).into_owned())
    };
    (0..count).map(entry).collect()
}

impl Sandbox {
    /// The text of an entry of an archive.
    #[track_caller]
    pub fn entry(&self, archive: &str, name: &str) -> String {
        entries(&self.read(archive)).into_iter().find(|entry| entry.0 == name).unwrap().1
    }
}

/// An archive with one more entry.
pub fn with_entry(archive: &[u8], name: &str, text: &str) -> Vec<u8> {
    let mut zip = ZipWriter::new_append(Cursor::new(archive.to_vec())).unwrap();
    zip.start_file(name, SimpleFileOptions::default()).unwrap();
    zip.write_all(text.as_bytes()).unwrap();
    zip.finish().unwrap().into_inner()
}
