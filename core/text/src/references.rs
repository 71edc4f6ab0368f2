//! Finding the file that another file names, which was often written on another machine.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use cadconv_core::ByteSlice;
use percent_encoding::{percent_decode, percent_decode_str};

use crate::to_utf8;

/// The file of this name in the first folder that has one, as it is written or else as Windows reads it.
pub fn find(name: &[u8], folders: &[&Path]) -> Option<PathBuf> {
    let exact = folders.iter().map(|folder| folder.join(OsStr::from_bytes(name))).find(|path| path.exists());
    exact.or_else(|| folders.iter().find_map(|folder| as_on_windows(folder, &name.replace(b"\\", b"/"))))
}

/// For a name that starts at a root, a drive or a symbol of another machine, the longest end of it that leads
/// from one of the folders to a file.
pub fn find_moved(name: &[u8], folders: &[&Path]) -> Option<PathBuf> {
    const DEEPEST: usize = 8;
    let is_absolute = matches!(name, [b'/' | b'\\', ..]) || name.contains(&b':');
    let cuts = (0..name.len()).rev().filter(|&at| is_absolute && b"/\\:".contains(&name[at]));
    let ends = Vec::from_iter(cuts.map(|at| &name[at + 1..]).take(DEEPEST));
    let mut relative = ends.into_iter().rev().filter(|end| !matches!(end, [] | [b'/' | b'\\', ..]));
    relative.find_map(|end| find(end, folders))
}

/// The file that a URL names from a folder; none for one on a server.
///
/// The escapes are decoded, but some programs write a name as it is, so that is tried too.
pub fn find_url(url: &str, folder: &Path) -> Option<PathBuf> {
    let path = url.strip_prefix("file://").or(url.strip_prefix("file:")).unwrap_or(url);
    if path.contains("://") {
        return None;
    }
    find(&Cow::from(percent_decode_str(path)), &[folder]).or_else(|| find(path.as_bytes(), &[folder]))
}

/// The file that a name stands for which may be a path of any machine, or a URL. One on a server is not fetched.
///
/// Where the name leads to nothing, the file is looked for in the folder itself, by [`find_beside`].
pub fn find_anyhow(name: &[u8], folder: &Path) -> Option<PathBuf> {
    let is_file = |path: &PathBuf| path.is_file();
    (find(name, &[folder]).filter(is_file))
        .or_else(|| find_url(name.to_str().ok()?, folder).filter(is_file))
        .or_else(|| find_moved(name, &[folder]).filter(is_file))
        .or_else(|| find_beside(name, folder))
}

/// The file in a folder that has the last component of a name, in any case and with or without URL escapes.
pub fn find_beside(name: &[u8], folder: &Path) -> Option<PathBuf> {
    let last = name.rsplit(|byte| b"/\\".contains(byte)).next()?;
    let exact = folder.join(OsStr::from_bytes(last));
    if exact.is_file() {
        return Some(exact);
    }
    let folded = |name: &[u8]| to_utf8(name).to_lowercase();
    let wanted = [folded(last), folded(&Cow::from(percent_decode(last)))];
    let names = Path::new(".").join(folder).read_dir().ok()?.flatten().map(|entry| entry.file_name());
    let alike = names.filter(|name| wanted.contains(&folded(name.as_bytes())));
    alike.map(|name| folder.join(name)).filter(|path| path.is_file()).min()
}

/// Follows a name without regard to case, as long as only one file fits at each step.
fn as_on_windows(folder: &Path, name: &[u8]) -> Option<PathBuf> {
    Path::new(OsStr::from_bytes(name)).iter().try_fold(folder.to_owned(), |folder, step| {
        if folder.join(step).exists() {
            return Some(folder.join(step));
        }
        let names = Path::new(".").join(&folder).read_dir().ok()?.flatten().map(|entry| entry.file_name());
        let mut alike = names.filter(|name| name.eq_ignore_ascii_case(step));
        alike.next().filter(|_| alike.next().is_none()).map(|name| folder.join(name))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(find: impl FnOnce(&Path) -> Option<PathBuf>) -> Option<PathBuf> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
        find(folder).map(|path| path.strip_prefix(folder).unwrap().to_owned())
    }

    #[test]
    fn a_name_from_windows_is_found() {
        let lib = Some("src/lib.rs".into());
        assert_eq!(found(|folder| find(b"src\\lib.rs", &[folder])), lib);
        assert_eq!(found(|folder| find_moved(b"C:\\text\\src\\lib.rs", &[folder])), lib);
        assert_eq!(found(|folder| find_moved(b"text/src/lib.rs", &[folder])), None);
    }

    #[test]
    fn a_name_that_leads_nowhere_is_looked_for_beside_its_file() {
        for name in ["maps\\CARGO.toml", "https://example.invalid/a/Cargo%2Etoml"] {
            let path = found(|folder| find_anyhow(name.as_bytes(), folder)).unwrap();
            assert!(path.as_os_str().eq_ignore_ascii_case("Cargo.toml"), "{name}");
        }
        assert_eq!(found(|folder| find_anyhow(b"src", folder)), None);
    }

    #[test]
    fn a_url_is_a_path_unless_it_names_a_server() {
        assert_eq!(found(|folder| find_url("file:src\\lib%2Ers", folder)), Some("src/lib.rs".into()));
        assert_eq!(found(|folder| find_url("https://example.invalid/src/lib.rs", folder)), None);
    }
}
