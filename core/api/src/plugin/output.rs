//! An output file, which the host stages until the whole conversion has succeeded.

use std::io::{self, Seek, SeekFrom, Write};

use crate::Result;
use crate::abi::Remote;

const BUFFER_BYTES: usize = 128 << 10;

/// A buffered output. It can seek even when it is bound for a pipe, so a count can be filled in last.
pub struct Output<'a> {
    host: &'a Remote,
    file: usize,
    buffer: Vec<u8>,
    /// Where the buffer starts in the file.
    offset: u64,
    length: u64,
}

impl<'a> Output<'a> {
    pub(crate) fn new(host: &'a Remote, file: usize) -> Self {
        Self { host, file, buffer: Vec::with_capacity(BUFFER_BYTES), offset: 0, length: 0 }
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        Ok(self.flush()?)
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.host.write(self.file, bytes).map_err(io::Error::other)?;
        self.offset += bytes.len() as u64;
        self.length = self.length.max(self.offset);
        Ok(())
    }
}

impl Write for Output<'_> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.buffer.len() + bytes.len() > BUFFER_BYTES {
            self.flush()?;
        }
        if bytes.len() > BUFFER_BYTES {
            self.send(bytes)?;
        } else {
            self.buffer.extend_from_slice(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.buffer.is_empty() {
            return Ok(());
        }
        let buffer = std::mem::take(&mut self.buffer);
        let sent = self.send(&buffer);
        self.buffer = buffer;
        self.buffer.clear();
        sent
    }
}

impl Seek for Output<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.flush()?;
        let offset = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(step) => self.offset.checked_add_signed(step),
            SeekFrom::End(step) => self.length.checked_add_signed(step),
        };
        self.offset = offset.ok_or(io::ErrorKind::InvalidInput)?;
        self.host.seek(self.file, self.offset).map_err(io::Error::other)?;
        Ok(self.offset)
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.offset + self.buffer.len() as u64)
    }
}
