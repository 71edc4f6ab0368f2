//! Makes runs that add to one file take turns.
//!
//! The file itself cannot hold the lock: it may not exist yet, and each run replaces it by another. So the lock
//! is that of an empty file beside it, which its holder removes before letting go. Whoever waited for it then
//! finds that it holds the lock of a file without a name, and starts again.

use std::fs::{File, Permissions, TryLockError};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::Path;

use super::FileId;
use super::temporary::Temporary;

/// The turn to replace a file, which lasts until it is dropped.
pub(super) struct Lock {
    // Fields are dropped in this order.
    _name: Temporary,
    _file: File,
}

impl Lock {
    /// Waits for the turn to replace `target`, which is no link.
    pub fn take(target: &Path) -> io::Result<Self> {
        // The name itself might leave no room for a prefix.
        let mut checksum = flate2::Crc::new();
        checksum.update(target.file_name().unwrap_or_default().as_bytes());
        let path = target.with_file_name(format!(".cadconv-lock-{:08x}", checksum.sum()));
        loop {
            let file = open(&path)?;
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => {
                    log::info!("waiting for another run to finish with {}", target.display());
                    file.lock()?;
                }
                Err(TryLockError::Error(error)) => {
                    log::warn!("cannot lock {} ({error}); let no other run add to it now", target.display())
                }
                Ok(()) => {}
            }
            if FileId::at(&path) == FileId::of(&file.metadata()?) {
                return Ok(Self { _name: Temporary::adopt(path), _file: file });
            }
        }
    }
}

/// Opens or makes the lock's file, so that other users can open it too.
fn open(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    options.write(true).custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK);
    loop {
        match options.clone().create_new(true).open(path) {
            Ok(file) => {
                // A file system without permissions refuses, and needs none.
                let _ = file.set_permissions(Permissions::from_mode(0o666));
                return Ok(file);
            }
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => return Err(error),
            Err(_) => {}
        }
        // Its maker may not have opened it to others yet.
        match options.open(path).or_else(|_| options.clone().write(false).read(true).open(path)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            opened => return opened,
        }
    }
}
