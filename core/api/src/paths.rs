//! The parts of a file name, seen through a final `.gz`.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// Whether the name ends in `.gz`, in any case.
pub fn is_gzip(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

/// The name without folders and `.gz`; empty for `-`, which is a standard stream.
pub fn name(path: &Path) -> &[u8] {
    let name = if is_gzip(path) { path.file_stem() } else { path.file_name() };
    name.filter(|_| path != Path::new("-")).unwrap_or_default().as_bytes()
}

/// The [`name`] without its last extension.
pub fn stem(path: &Path) -> &[u8] {
    let name = name(path);
    &name[..name.iter().rposition(|&byte| byte == b'.').filter(|&dot| dot > 0).unwrap_or(name.len())]
}

/// The [`name`] up to its first dot; none if that leaves nothing.
pub fn first_word(path: &Path) -> Option<&[u8]> {
    name(path).split(|&byte| byte == b'.').next().filter(|word| !word.is_empty())
}

/// Whether an output is a file beside which others can be written, as opposed to a pipe or a device.
pub fn can_have_neighbours(output: &Path) -> bool {
    let is_device = ["/dev", "/dev/fd"].iter().any(|folder| output.parent() == Some(Path::new(folder)));
    !is_device && !output.metadata().is_ok_and(|file| !file.is_file())
}
