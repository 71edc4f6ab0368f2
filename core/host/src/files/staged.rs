//! One output while it is being written: a temporary file beside its target, or a spool for a stream.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Read, Seek, Write};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use cadconv_core::paths;
use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::SpooledTempFile;

use super::replace::inherit;
use super::temporary::Temporary;
use super::{STANDARD_STREAM, folder_of};

const SPOOL_MEMORY_BYTES: usize = 32 << 20;
const BUFFER_BYTES: usize = 64 << 10;
const MOST_LINKS: usize = 40;

pub(super) trait Sink: Write + Seek + Send {}
impl<T: Write + Seek + Send> Sink for T {}

pub(super) enum Staged {
    /// Written straight into the temporary file.
    Direct { file: BufWriter<File>, rename: Rename },
    /// Held back, to be compressed into the temporary file.
    Packed { spool: BufWriter<SpooledTempFile>, file: File, rename: Rename },
    /// Held back, because what has gone down a pipe cannot be recalled after a failure.
    Stream { spool: BufWriter<SpooledTempFile>, path: PathBuf },
}

/// A finished temporary file and its place.
pub(super) struct Rename {
    pub temporary: Temporary,
    pub target: PathBuf,
    /// Whether a file would be lost if the machine stopped before the new one had reached the disk.
    pub needs_sync: bool,
    /// Why it did not reach the disk.
    pub failure: Option<io::Error>,
}

impl Rename {
    /// Closes the file. Its target is looked at again, as another run may have made it meanwhile.
    fn close(mut self, file: File) -> io::Result<Ready> {
        self.needs_sync = self.target.exists();
        if let Some(lost) = inherit(&file, &self.target)? {
            log::warn!("{} cannot keep its {lost}, and takes this user's", self.target.display());
        }
        Ok(Ready::Rename(self))
    }

    /// Waits until the file is on the disk.
    pub fn sync(&mut self) {
        let path = self.temporary.path();
        let file = File::options().write(true).open(path).or_else(|_| File::open(path));
        // On macOS `sync_all` asks for more than some network file systems can do.
        let sync = |file: File| match file.sync_all() {
            Err(_) if cfg!(target_vendor = "apple") => Ok(rustix::fs::fsync(&file)?),
            synced => synced,
        };
        (self.needs_sync, self.failure) = (false, file.and_then(sync).err());
    }
}

/// An output that lacks only its last step.
pub(super) enum Ready {
    Rename(Rename),
    Stream(SpooledTempFile, PathBuf),
}

impl Staged {
    /// Fails now, before any work, if the path cannot be written.
    pub fn create(path: &Path) -> io::Result<Self> {
        let spool = || BufWriter::with_capacity(BUFFER_BYTES, SpooledTempFile::new(SPOOL_MEMORY_BYTES));
        let Some(target) = replaceable_target(path)? else {
            return Ok(Self::Stream { spool: spool(), path: path.to_owned() });
        };
        let (temporary, file) = Temporary::create_in(folder_of(&target))?;
        if target.exists() {
            // A rename would get past a file that is protected against writing.
            File::options().write(true).open(&target)?;
            // Done before anything is written, which others may have no right to read.
            inherit(&file, &target)?;
        }
        let rename = Rename { temporary, target, needs_sync: false, failure: None };
        Ok(if paths::is_gzip(path) {
            Self::Packed { spool: spool(), file, rename }
        } else {
            Self::Direct { file: BufWriter::with_capacity(BUFFER_BYTES, file), rename }
        })
    }

    pub fn sink(&mut self) -> &mut dyn Sink {
        match self {
            Self::Direct { file, .. } => file,
            Self::Packed { spool, .. } | Self::Stream { spool, .. } => spool,
        }
    }

    /// The file that it will become; none for a stream.
    pub fn target(&self) -> Option<&Path> {
        match self {
            Self::Direct { rename, .. } | Self::Packed { rename, .. } => Some(&rename.target),
            Self::Stream { .. } => None,
        }
    }

    /// Does all that a full disk could stop, and closes the file.
    pub fn finish(self) -> io::Result<Ready> {
        match self {
            Self::Direct { file, rename } => rename.close(file.into_inner()?),
            Self::Packed { spool, file, rename } => {
                pour(spool.into_inner()?, &file, true).and_then(|()| rename.close(file))
            }
            Self::Stream { spool, path } => Ok(Ready::Stream(spool.into_inner()?, path)),
        }
    }
}

/// Sends a finished spool to standard output, a pipe or a device.
pub(super) fn send(mut spool: SpooledTempFile, path: &Path) -> io::Result<()> {
    let stream = if path == Path::new(STANDARD_STREAM) {
        File::from(io::stdout().as_fd().try_clone_to_owned()?)
    } else {
        File::options().append(true).open(path)?
    };
    if stream.is_terminal() {
        let mut head = Vec::new();
        spool.rewind()?;
        Read::by_ref(&mut spool).take(1024).read_to_end(&mut head)?;
        if head.contains(&0) {
            return Err(io::Error::other(
                "the result is binary and this is a terminal; name a file or redirect it",
            ));
        }
    }
    pour(spool, &stream, paths::is_gzip(path))
}

fn pour(mut spool: SpooledTempFile, into: &File, compress: bool) -> io::Result<()> {
    spool.rewind()?;
    let mut into = BufWriter::with_capacity(BUFFER_BYTES, into);
    if compress {
        let mut encoder = GzEncoder::new(&mut into, Compression::default());
        io::copy(&mut spool, &mut encoder)?;
        encoder.finish()?;
    } else {
        io::copy(&mut spool, &mut into)?;
    }
    into.flush()
}

/// The regular file, existing or not, that a path leads to through its links; none for a stream.
fn replaceable_target(path: &Path) -> io::Result<Option<PathBuf>> {
    if path == Path::new(STANDARD_STREAM) {
        return Ok(None);
    }
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        // An open descriptor, such as /dev/stdout leads to, is written where it stands even if it is a file.
        if path.starts_with("/proc") || path.starts_with("/dev/fd") {
            return Ok(None);
        }
        match fs::symlink_metadata(&path) {
            Ok(found) if found.is_symlink() => path.set_file_name(fs::read_link(&path)?),
            Ok(found) if found.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Ok(found) => return Ok(found.is_file().then_some(path)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Some(path)),
            Err(error) => return Err(error),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}
