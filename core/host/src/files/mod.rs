//! Files in and out: mapping, gzip and text decoding; staging and all-or-nothing replacement.

pub(crate) mod decode;
mod gzip;
mod input;
mod map;
mod outputs;
mod staged;
mod temporary;

use std::io;

use cadconv_core::Error;

pub(crate) use input::{FileId, Input, shown};
pub(crate) use outputs::Outputs;
pub use temporary::clean_up_on_signals;

/// The name that stands for standard input or output.
pub(crate) const STANDARD_STREAM: &str = "-";

/// What was being done, and the system's reason without its number.
pub(crate) fn io_error(doing: &str, error: &io::Error) -> Error {
    let reason = error.to_string();
    Error::new(format_args!("{doing}: {}", reason.split(" (os error").next().unwrap_or_default()))
}
