//! Zip archives of XML. An entry is unpacked only as it is parsed, and never to a file.

use std::io::{self, BufWriter, Cursor, Read, Seek, Write};

use cadconv_core::log::warn;
use cadconv_core::{Error, Input, Limits, Result};
use cadconv_text::{one_line, to_utf8};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::decode::Decoded;
use crate::reader::{BARE_AMPERSAND, Xml};

/// On the XML of meshes, higher levels take twice the time to save a few per cent.
const LEVEL: i64 = 3;

/// An archive that is being read.
pub struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    limits: Limits,
    /// The size of the whole, and what all entries have given so far.
    total: Tally,
}

#[derive(Clone, Copy)]
struct Tally {
    packed: u64,
    unpacked: u64,
}

impl<'a> Archive<'a> {
    /// The archive that an input is; none if it does not start like one.
    pub fn open(input: &Input<'a>, limits: &Limits) -> Result<Option<Self>> {
        Self::from_bytes(input.bytes(), limits)
    }

    /// The archive that some bytes are; none if they do not start like one.
    pub fn from_bytes(bytes: &'a [u8], limits: &Limits) -> Result<Option<Self>> {
        if !bytes.starts_with(b"PK") {
            return Ok(None);
        }
        let zip = ZipArchive::new(Cursor::new(bytes))
            .map_err(|error| Error::new(error).about("the zip archive is truncated or damaged"))?;
        Ok(Some(Self { zip, limits: *limits, total: Tally { packed: bytes.len() as u64, unpacked: 0 } }))
    }

    /// The name of each entry, by number, with `/` between folders.
    pub fn names(&self) -> Vec<String> {
        self.zip.file_names_raw().map(|name| to_utf8(&one_line(name)).replace('\\', "/")).collect()
    }

    /// Gives `root` the root element of the entry with a number. Every error gets the entry's name.
    pub fn read<T>(&mut self, entry: usize, root: impl FnOnce(&mut Xml) -> Result<T>) -> Result<T> {
        let (limits, mut bare_ampersand) = (self.limits, None);
        let content = self.unpack(entry, |source| Xml::parse(source, &limits, &mut bare_ampersand, root))?;
        if let Some(line) = bare_ampersand {
            warn!("{}: line {line}: {BARE_AMPERSAND}", self.names()[entry]);
        }
        Ok(content)
    }

    /// The whole of an entry that is text but not XML, decoded in the same way. Every error gets the entry's name.
    pub fn text(&mut self, entry: usize) -> Result<String> {
        self.unpack(entry, |source| Ok(io::read_to_string(Decoded::new(source)?)?))
    }

    /// The whole of an entry as it is. Every error gets the entry's name.
    pub fn bytes(&mut self, entry: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.unpack(entry, |source| Ok(source.read_to_end(&mut bytes)?)).map(|_| bytes)
    }

    fn unpack<T>(&mut self, entry: usize, read: impl FnOnce(&mut dyn Read) -> Result<T>) -> Result<T> {
        self.unpack_unnamed(entry, read).map_err(|error| error.about(&self.names()[entry]))
    }

    fn unpack_unnamed<T>(
        &mut self,
        entry: usize,
        read: impl FnOnce(&mut dyn Read) -> Result<T>,
    ) -> Result<T> {
        let file = self.zip.by_index(entry).map_err(Error::new)?;
        let own = Tally { packed: file.compressed_size(), unpacked: 0 };
        let mut source = Counted { file, limits: &self.limits, tallies: [own, self.total], fault: None };
        let read = read(&mut source);
        // Damage shows first as broken XML, and only at the end as what it is.
        if read.is_err() && source.fault.is_none() {
            io::copy(&mut source, &mut io::sink()).ok();
        }
        self.total = source.tallies[1];
        source.fault.map_or(read, Err)
    }
}

/// An entry whose bytes are counted as they come, since its header may claim anything.
struct Counted<'a, R> {
    file: R,
    limits: &'a Limits,
    /// Of the entry, and of the archive.
    tallies: [Tally; 2],
    fault: Option<Error>,
}

impl<R: Read> Counted<'_, R> {
    fn unpack(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let count = self.file.read(buffer).map_err(|error| Error::new(error).about("it is damaged"))?;
        for Tally { packed, unpacked } in &mut self.tallies {
            *unpacked += count as u64;
            self.limits.check_unpacked(*packed, *unpacked)?;
        }
        Ok(count)
    }
}

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.unpack(buffer).map_err(|error| io::Error::other(self.fault.insert(error).clone()))
    }
}

/// An entry to be written: its name, and what prints it.
pub type Entry<'a> = (&'a str, &'a dyn Fn(&mut dyn Write) -> Result<()>);

/// Writes an archive with no date in it. It is ZIP64, which not all programs read, only if `max_bytes`, a bound on
/// the size of the entries, needs that.
pub fn write_zip(output: impl Write + Seek, max_bytes: u64, entries: &[Entry]) -> Result<()> {
    let options = SimpleFileOptions::DEFAULT
        .compression_method(CompressionMethod::Deflated)
        .compression_level(Some(LEVEL))
        .large_file(max_bytes > u64::from(u32::MAX));
    let mut zip = ZipWriter::new(output);
    for (name, print) in entries {
        zip.start_file(name, options).map_err(io::Error::from)?;
        let mut buffered = BufWriter::with_capacity(64 << 10, &mut zip);
        print(&mut buffered)?;
        buffered.into_inner().map_err(io::IntoInnerError::into_error)?;
    }
    zip.finish().map_err(io::Error::from)?;
    Ok(())
}
