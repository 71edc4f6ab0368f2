//! Chunks and the little-endian values in them.
//!
//! A chunk is a code and a length. One whose code has bit 15 set ends with the CRC-32 of its own bytes, which
//! leaves out the chunks within it. So a reader sums what it reads, and each nested chunk gets a reader of its own.

use cadconv_core::{Error, Result, bail};
use flate2::Crc;
use glam::DVec3;

use crate::geometry::Interval;

/// The code of a chunk that only groups values.
pub const ANONYMOUS: u32 = 0x4000_8000;
const OBJECT: u32 = 0x0002_7FFA;
const OBJECT_CLASS: u32 = 0x0002_FFFB;
const OBJECT_DATA: u32 = 0x0002_FFFC;
/// With this bit in its code, a chunk's length is its only value.
const IS_SHORT: u32 = 1 << 31;
const HAS_CRC: u32 = 1 << 15;

/// Far beyond any model, and small enough for products of coordinates. An unset number is beyond it too.
const LARGEST: f64 = 1e30;

/// An identifier, as its bytes are stored.
pub type Uuid = [u8; 16];

/// The contents of one chunk, or of the whole archive.
#[derive(Clone)]
pub struct Reader<'a> {
    /// The archive up to the end of the contents, so that offsets are the file's.
    bytes: &'a [u8],
    start: usize,
    at: usize,
    /// The bytes in a chunk's length.
    length_width: usize,
    stored_crc: Option<u32>,
    /// Where the chunks lie that have been read within it.
    nested: Vec<[usize; 2]>,
}

/// An instance of one of openNURBS's classes.
#[derive(Clone)]
pub struct Object<'a> {
    /// The first 32 bits of its class's UUID, which tell the classes apart.
    pub class: u32,
    pub data: Reader<'a>,
    /// The chunks after the data.
    pub extras: Reader<'a>,
}

impl<'a> Reader<'a> {
    /// For the chunks of an archive, which start at some offset.
    pub fn new(bytes: &'a [u8], start: usize, length_width: usize) -> Self {
        Self { bytes, start, at: start, length_width, stored_crc: None, nested: Vec::new() }
    }

    pub fn offset(&self) -> usize {
        self.at
    }

    /// How many bytes are left.
    pub fn left(&self) -> usize {
        self.bytes.len() - self.at
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(cause).at_byte(self.at)
    }

    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        if count > self.left() {
            return Err(self.error("the data end too soon: the archive is cut or damaged"));
        }
        self.at += count;
        Ok(&self.bytes[self.at - count..self.at])
    }

    pub fn skip(&mut self, count: usize) -> Result<()> {
        self.take(count).map(drop)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        Ok(self.take(N)?.as_chunks().0[0])
    }

    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    pub fn flag(&mut self) -> Result<bool> {
        Ok(self.byte()? != 0)
    }

    pub fn int(&mut self) -> Result<i32> {
        self.array().map(i32::from_le_bytes)
    }

    /// The major and the minor version, from one byte.
    pub fn version(&mut self) -> Result<(u8, u8)> {
        self.byte().map(|version| (version >> 4, version & 15))
    }

    pub fn real(&mut self) -> Result<f64> {
        match f64::from_le_bytes(self.array()?) {
            number if number.abs() <= LARGEST => Ok(number),
            _ => Err(self.error("a number is unset, or far too large")),
        }
    }

    pub fn point(&mut self) -> Result<DVec3> {
        Ok(DVec3::new(self.real()?, self.real()?, self.real()?))
    }

    pub fn interval(&mut self) -> Result<Interval> {
        Ok([self.real()?, self.real()?])
    }

    /// An interval that rises.
    pub fn domain(&mut self) -> Result<Interval> {
        match self.interval()? {
            [from, to] if from < to => Ok([from, to]),
            [from, to] => Err(self.error(format_args!("a domain runs from {from} to {to}"))),
        }
    }

    /// The number of some items that follow, each of at least so many bytes.
    pub fn count(&mut self, width: usize) -> Result<usize> {
        let count = self.int()?;
        let fits = usize::try_from(count).ok().filter(|&count| count <= self.left() / width);
        fits.ok_or_else(|| self.error(format_args!("a count of {count} is out of range")))
    }

    /// A count and as many items, each of at least so many bytes.
    pub fn list<T>(&mut self, width: usize, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.count(width)?).map(|_| item(self)).collect()
    }

    /// UTF-16 with a count before it.
    pub fn text(&mut self) -> Result<String> {
        let units = self.list(2, |reader| reader.array().map(u16::from_le_bytes))?;
        Ok(String::from_utf16_lossy(units.split(|&unit| unit == 0).next().unwrap_or_default()))
    }

    /// The code and the contents of the next chunk.
    pub fn chunk(&mut self) -> Result<(u32, Self)> {
        let (head, code) = (self.at, u32::from_le_bytes(self.array()?));
        let mut length = [0; 8];
        length[..self.length_width].copy_from_slice(self.take(self.length_width)?);
        let length = if code & IS_SHORT == 0 { u64::from_le_bytes(length) } else { 0 };
        let (start, mut contents) = (self.at, self.take(length.try_into().unwrap_or(usize::MAX))?);
        let mut stored_crc = None;
        if let Some((own, &crc)) = contents.split_last_chunk().filter(|_| code & HAS_CRC != 0) {
            (contents, stored_crc) = (own, Some(u32::from_le_bytes(crc)));
        }
        self.nested.extend(self.stored_crc.map(|_| [head, self.at]));
        Ok((
            code,
            Self { stored_crc, ..Self::new(&self.bytes[..start + contents.len()], start, self.length_width) },
        ))
    }

    /// The contents of the next chunk, which must have this code.
    pub fn expect(&mut self, code: u32) -> Result<Self> {
        let head = self.at;
        match self.chunk()? {
            (found, contents) if found == code => Ok(contents),
            (found, _) => {
                Err(Error::new(format_args!("chunk {found:08X} is where {code:08X} belongs")).at_byte(head))
            }
        }
    }

    /// The contents of the next chunk that has this code, past any others; none if there is no more.
    pub fn find(&mut self, code: u32) -> Result<Option<Self>> {
        while self.left() > 0 {
            let (found, contents) = self.chunk()?;
            if found == code {
                return Ok(Some(contents));
            }
        }
        Ok(None)
    }

    pub fn object(&mut self) -> Result<Object<'a>> {
        self.expect(OBJECT)?.into_object()
    }

    /// The next object, past any other chunks.
    pub fn find_object(&mut self) -> Result<Object<'a>> {
        self.find(OBJECT)?.ok_or_else(|| self.error("a record holds no object"))?.into_object()
    }

    fn into_object(mut self) -> Result<Object<'a>> {
        let class = self.expect(OBJECT_CLASS)?.checked(Self::int)? as u32;
        Ok(Object { class, data: self.expect(OBJECT_DATA)?, extras: self })
    }

    /// Reads the start of the contents, and refuses them if their CRC is wrong. An error is placed in the file.
    pub fn checked<T>(mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let value = read(&mut self).map_err(|error| error.at_byte(self.start))?;
        let start = self.start;
        self.check_crc().map_err(|error| error.at_byte(start))?;
        Ok(value)
    }

    fn check_crc(mut self) -> Result<()> {
        if self.has_right_crc() || cfg!(feature = "fuzzing") {
            return Ok(());
        }
        // Later versions append values, and among them chunks, which can only be told by their look.
        while self.left() > 0 {
            let (next, rest) = (self.at + 1, &self.bytes[self.at..]);
            let is_chunk = [ANONYMOUS, OBJECT].iter().any(|code| rest.starts_with(&code.to_le_bytes()));
            if !is_chunk || self.chunk().is_err() {
                self.at = next;
            }
        }
        if !self.has_right_crc() {
            bail!("the checksum of a chunk is wrong: the archive is damaged");
        }
        Ok(())
    }

    fn has_right_crc(&self) -> bool {
        let (mut crc, mut from) = (Crc::new(), self.start);
        for &[start, end] in &self.nested {
            crc.update(&self.bytes[from..start]);
            from = end;
        }
        crc.update(&self.bytes[from..]);
        self.stored_crc.is_none_or(|stored| stored == crc.sum())
    }
}
