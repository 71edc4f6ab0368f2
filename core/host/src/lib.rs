//! The host: everything that a conversion needs besides its formats.
//!
//! ```text
//! file ──reader plugin──▶ import: units, weld, names, idents ──▶ model ──▶ .g database
//! model ──export: tree walk, facets, booleans──▶ parts ──writer plugin──▶ file
//! ```
//!
//! [`Config`] says which formats exist, the [`Registry`] loads them, an [`Interface`] turns a command line
//! into [`Arguments`], and a [`Conversion`] runs the pipeline, with any `steps` such as repairing and uniting.
//! An [`Archive`] runs many.

mod archive;
mod capabilities;
pub mod config;
pub mod console;
mod content;
mod conversion;
mod export;
mod files;
mod import;
pub mod inspect;
mod interface;
mod materials;
pub mod memory;
mod pictures;
mod registry;
mod selection;
mod session;
mod settings;
mod steps;
mod suggest;

pub use archive::Archive;
pub use cadconv_core as core;
pub use cadconv_core::catch_panic;
pub use config::Config;
pub use conversion::{Batch, Conversion};
pub use files::clean_up_on_signals;
pub use interface::{Arguments, Interface, Operand, Parsed, Section, host_flags, is_reserved_flag};
pub use registry::{Format, Linked, Origin, Registry};
