//! The name in an INCLUDE statement, and the file that it means.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use cadconv_core::{ByteSlice, Error, Result};
use cadconv_text::formats::cards::{Card, Cards};

/// The name after INCLUDE. One in quotes may run over further lines.
pub fn name(card: &Card, further: &mut Cards) -> Result<Vec<u8>> {
    let rest = card.text().trim_ascii_start()["INCLUDE".len()..].trim_ascii_start();
    let rest = rest.strip_prefix(b",").unwrap_or(rest).trim_ascii_start();
    let [mark @ (b'\'' | b'"'), quoted @ ..] = rest else {
        let name = rest.split_str("$").next().unwrap_or_default().trim_ascii();
        return if name.is_empty() { Err(Error::new("it names no file")) } else { Ok(name.into()) };
    };
    let (mut name, mut piece) = (Vec::new(), quoted.to_vec());
    loop {
        let end = piece.find_byte(*mark);
        name.extend(piece[..end.unwrap_or(piece.len())].trim_ascii());
        if end.is_some() {
            return Ok(name);
        }
        piece = further.next().ok_or_else(|| Error::new("the name lacks its closing quote"))?.text().to_vec();
    }
}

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

    #[test]
    fn a_name_may_be_bare_quoted_or_spread_over_lines() {
        let read = |text: &str| {
            let mut cards = Cards::new(text.as_bytes());
            name(&cards.next().unwrap(), &mut cards).map(|name| String::from_utf8(name).unwrap())
        };
        assert_eq!(read("include a b.inc $ note").unwrap(), "a b.inc");
        assert_eq!(read("INCLUDE, \"$a.inc\" more").unwrap(), "$a.inc");
        assert_eq!(read("INCLUDE 'mesh/  \n   a.inc'").unwrap(), "mesh/a.inc");
        assert!(read("INCLUDE 'a.inc").is_err() && read("INCLUDE $").is_err());
    }
}
