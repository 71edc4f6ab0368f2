//! Files in and out: mapping, gzip and text decoding; staging and all-or-nothing replacement.

mod access;
pub(crate) mod decode;
mod gzip;
mod input;
mod ledger;
mod lock;
mod map;
mod outputs;
mod replace;
mod staged;
mod temporary;

use std::io;
use std::path::Path;

use cadconv_core::{Error, ErrorKind};

pub(crate) use access::Access;
pub(crate) use input::{Input, shown};
pub(crate) use ledger::{FileId, Ledger};
pub(crate) use outputs::Outputs;
pub(crate) use replace::refuse_database;
pub use temporary::clean_up_on_signals;
pub(crate) use temporary::{TEMPORARY_PREFIX, remove_all_for_good, set_temporary_prefix};

/// The name that stands for standard input or output.
pub(crate) const STANDARD_STREAM: &str = "-";

/// The folder that a path names a file in.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// What was being done, and the system's reason without its number.
pub(crate) fn io_error(doing: &str, error: &io::Error) -> Error {
    let reason = error.to_string();
    Error::new(format_args!("{doing}: {}", reason.split(" (os error").next().unwrap_or_default()))
        .with_kind(ErrorKind::Io)
}
