//! What is owed to a file that an output replaces.

use std::fs::{File, Permissions};
use std::io::{self, Read};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

use cadconv_core::{Result, bail};
use flate2::read::GzDecoder;
use rustix::fs::{XattrFlags, fremovexattr, fsetxattr, getxattr};

use super::gzip;

const ACCESS_CONTROL_LIST: &str = "system.posix_acl_access";
const MOST_LIST_BYTES: usize = 8 << 10;
/// Enough of a gzipped file to unpack its first bytes from.
const HEAD_BYTES: u64 = 4 << 10;

/// Gives a new file the owner, group and permissions of the one at `old`, if there is one.
///
/// Returns what could not be kept: only root may give a file away, or to a group that it is not in.
pub(super) fn inherit(new: &File, old: &Path) -> io::Result<Option<&'static str>> {
    let Ok(metadata) = old.metadata() else { return Ok(None) };
    let own = new.metadata()?;
    let has_group = own.gid() == metadata.gid() || fchown(new, None, Some(metadata.gid())).is_ok();
    let has_owner = own.uid() == metadata.uid() || fchown(new, Some(metadata.uid()), None).is_ok();
    let mut list = [0; MOST_LIST_BYTES];
    match getxattr(old, ACCESS_CONTROL_LIST, &mut list) {
        Ok(length) => fsetxattr(new, ACCESS_CONTROL_LIST, &list[..length], XattrFlags::empty())?,
        // The folder may have given the new file one.
        Err(_) => drop(fremovexattr(new, ACCESS_CONTROL_LIST)),
    }
    // The set-ID bits would lend the rights of another user or group than before.
    let bits = if has_owner && has_group { 0o7777 } else { 0o777 };
    new.set_permissions(Permissions::from_mode(metadata.mode() & bits))?;
    Ok(match (has_owner, has_group) {
        (true, true) => None,
        (true, false) => Some("group"),
        (false, true) => Some("owner"),
        (false, false) => Some("owner and group"),
    })
}

/// Whether a path leads to a regular file that is a database, gzipped or not.
pub(crate) fn is_database(path: &Path) -> bool {
    let head = |file: &mut dyn Read| {
        let mut bytes = Vec::new();
        // What came before a failure is enough.
        let _ = file.take(HEAD_BYTES).read_to_end(&mut bytes);
        bytes
    };
    let file = path.is_file().then(|| File::open(path).ok()).flatten();
    let mut bytes = file.map_or_else(Vec::new, |mut file| head(&mut file));
    if bytes.starts_with(&gzip::MARK) {
        bytes = head(&mut GzDecoder::new(&bytes[..]));
    }
    cadconv_database::is_database(&bytes)
}

/// Refuses to put anything else in a database's place. The usual cause is a forgotten operand.
pub(crate) fn refuse_database(path: &Path) -> Result<()> {
    if is_database(path) {
        bail!("it is a database, which is never replaced by a file of another format; remove it first");
    }
    Ok(())
}
