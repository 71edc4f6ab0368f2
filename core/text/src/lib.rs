//! The text handling that all formats share.
//!
//! A reader walks its text with a [`Scanner`]; a writer fills byte buffers through [`Print`]. Large inputs are
//! cut into [`chunks`] and parsed [`in_order`], and large outputs go through [`print_rows`], so that both use
//! every core and give the same result on any number of them. Text is bytes throughout: it need not be UTF-8.
//! The grammars that several formats share are in [`formats`], and [`references`] finds the files that a file names.
//!
//! ```
//! use cadconv_text::{Digits, Print, parse_number};
//!
//! let inches = parse_number(b"2.5e-1").unwrap();
//! let mut line = Vec::new();
//! line.put("length ").number(inches * 25.4, Digits::Significant(6));
//! assert_eq!(line, b"length 6.35");
//! ```

pub mod formats;
mod names;
mod numbers;
mod parallel;
mod precision;
mod print;
pub mod references;
mod scanner;
mod scientific;

pub use names::{alphanumeric, one_line, quote, to_utf8, xml_text};
pub use numbers::{leading_integer, parse_integer, parse_number, parse_ranges};
pub use parallel::{chunks, in_order, print_rows};
pub use precision::{Digits, fits_single};
pub use print::Print;
pub use scanner::{Scanner, is_space, line_at};
pub use scientific::scientific;

// Former paths.
#[doc(hidden)]
pub use formats::{
    cards, facets,
    formula::{Formula, Textures},
    scene,
};
