//! What a cadconv plugin is written against.
//!
//! A plugin implements [`Converter`] and calls [`export!`]. Its reader hands meshes, primitives and
//! combinations to a [`Builder`]; its writer takes faceted [`Parts`] and prints them to an [`Output`].
//! The host does the rest: flags, units, welding, names, idents, gzip, text decoding and atomic output.
//! Between the two lies the C interface in [`abi`], which a Rust plugin never has to touch.

pub mod abi;
#[cfg(feature = "declaration")]
pub mod declaration;
mod error;
mod limits;
mod model;
pub mod paths;
mod plugin;
pub mod units;

pub use bstr::{self, BStr, BString, ByteSlice};
pub use error::{Error, ErrorKind, Position, Result, catch_panic};
pub use limits::{Limit, Limits};
pub use log;
pub use model::*;
pub use plugin::*;
