//! One input: a file or standard input, unpacked if gzipped, and its text on demand.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::ops::Range;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use cadconv_core::{Error, Limit, Limits, Result};

use super::map::Map;
use super::{FileId, STANDARD_STREAM, decode, gzip, io_error};

/// Below this, reading is quicker than mapping.
const LEAST_MAPPED_BYTES: u64 = 1 << 20;

enum Content {
    Read(Vec<u8>),
    Mapped(Map),
}

enum Text {
    Slice(Range<usize>),
    Decoded(Vec<u8>),
}

pub(crate) struct Input {
    path: PathBuf,
    id: Option<FileId>,
    content: Content,
    text: OnceLock<Text>,
}

impl Input {
    /// The input of a command that makes its model from its operands.
    pub fn none() -> Self {
        Self { path: PathBuf::new(), id: None, content: Content::Read(Vec::new()), text: OnceLock::new() }
    }

    /// Opens what the user named, which may be `-` or a pipe.
    pub fn open(path: &Path, limits: &Limits) -> Result<Self> {
        let is_stdin = path == Path::new(STANDARD_STREAM);
        let file = if is_stdin {
            io::stdin().as_fd().try_clone_to_owned().map(File::from)
        } else {
            File::open(path)
        };
        let loaded =
            file.map_err(|error| io_error("cannot open", &error)).and_then(|file| load(file, limits));
        let (id, content) = loaded.map_err(|error| error.in_file(shown(path)))?;
        Ok(Self { path: path.to_owned(), id, content, text: OnceLock::new() })
    }

    /// Opens what another input named. A device or pipe could keep the conversion waiting for ever.
    pub fn open_regular(path: &Path, limits: &Limits) -> Result<Self> {
        let metadata = path.metadata().map_err(|error| io_error("cannot open", &error).in_file(path))?;
        if !metadata.is_file() {
            return Err(Error::new("cannot open: not a regular file").in_file(path));
        }
        Self::open(if path == Path::new(STANDARD_STREAM) { "./-".as_ref() } else { path }, limits)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Its name in messages.
    pub fn shown(&self) -> &Path {
        shown(&self.path)
    }

    pub fn id(&self) -> Option<FileId> {
        self.id
    }

    pub fn bytes(&self) -> &[u8] {
        self.content.bytes()
    }

    pub fn text(&self) -> &[u8] {
        let bytes = self.bytes();
        let text = self.text.get_or_init(|| match decode::text(bytes) {
            Cow::Borrowed(slice) => {
                let start = slice.as_ptr() as usize - bytes.as_ptr() as usize;
                Text::Slice(start..start + slice.len())
            }
            Cow::Owned(decoded) => Text::Decoded(decoded),
        });
        match text {
            Text::Slice(range) => &bytes[range.clone()],
            Text::Decoded(decoded) => decoded,
        }
    }

    /// Frees the memory under a part that has been read.
    pub fn release(&self, part: &[u8]) {
        if let Content::Mapped(map) = &self.content {
            map.release(part);
        }
    }

    /// Refuses whatever was read from a file that was cut short meanwhile.
    pub fn check_whole(&self) -> Result<()> {
        match &self.content {
            Content::Mapped(map) if map.shrank() => {
                Err(Error::new("it was truncated while being read").in_file(self.shown()))
            }
            _ => Ok(()),
        }
    }
}

impl Content {
    fn bytes(&self) -> &[u8] {
        match self {
            Self::Read(bytes) => bytes,
            Self::Mapped(map) => map.bytes(),
        }
    }
}

/// A path as messages name it.
pub(crate) fn shown(path: &Path) -> &Path {
    if path == Path::new(STANDARD_STREAM) { Path::new("standard input") } else { path }
}

fn load(mut file: File, limits: &Limits) -> Result<(Option<FileId>, Content)> {
    let cannot_read = |error: io::Error| io_error("cannot read", &error);
    let metadata = file.metadata().map_err(cannot_read)?;
    let is_mappable = metadata.is_file()
        && metadata.len() >= LEAST_MAPPED_BYTES
        && file.stream_position().is_ok_and(|at| at == 0);
    let content = match is_mappable.then(|| Map::new(&file)).flatten() {
        Some(map) => Content::Mapped(map),
        None => {
            let mut bytes = Vec::with_capacity(metadata.len().min(LEAST_MAPPED_BYTES) as usize);
            file.take(limits.get(Limit::UnpackedBytes).saturating_add(1))
                .read_to_end(&mut bytes)
                .map_err(cannot_read)?;
            limits.check(Limit::UnpackedBytes, bytes.len() as u64)?;
            Content::Read(bytes)
        }
    };
    let is_gzip = content.bytes().starts_with(&gzip::MARK);
    Ok((
        FileId::of(&metadata),
        if is_gzip { Content::Read(gzip::unpack(content.bytes(), limits)?) } else { content },
    ))
}
