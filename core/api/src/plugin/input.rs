//! An input file, whole in memory or mapped.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::abi::RemoteInput;
use crate::{BStr, Result};

/// An input file, already unpacked if it was gzipped.
#[derive(Clone, Copy)]
pub struct Input<'a>(pub(crate) RemoteInput<'a>);

impl<'a> Input<'a> {
    /// Its path as the user gave it; `-` for standard input.
    pub fn path(&self) -> &'a Path {
        Path::new(OsStr::from_bytes(self.0.path))
    }

    /// Whether it is standard input.
    pub fn is_stdin(&self) -> bool {
        self.0.path == b"-"
    }

    /// Its name without folders, `.gz` and the last extension; empty for standard input.
    pub fn stem(&self) -> &'a BStr {
        BStr::new(crate::paths::stem(self.path()))
    }

    /// Its bytes.
    pub fn bytes(&self) -> &'a [u8] {
        self.0.bytes
    }

    /// Its text: no byte-order mark or end padding, UTF-16 as UTF-8, and lines that end in LF or CRLF.
    ///
    /// Other bytes are as in the file, so the text need not be valid UTF-8.
    pub fn text(&self) -> Result<&'a [u8]> {
        self.0.text()
    }

    /// Says that a slice of the bytes or text has been read, to show progress and free memory.
    ///
    /// The slice stays readable. It is worth calling every few megabytes.
    pub fn consumed(&self, part: &[u8]) {
        self.0.consumed(part);
    }
}
