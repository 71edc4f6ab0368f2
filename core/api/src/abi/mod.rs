//! The C interface between host and plugin. `include/cadconv.h` is generated from it.
//!
//! - **Ownership.** Every pointer is a loan, and each side frees what it allocated. What a plugin passes
//!   is copied before the call returns. What the host returns lasts until the plugin's own function
//!   returns, except a part from `next_part`, which lasts until the next one is asked for.
//! - **Growth.** A struct that starts with `size` may gain fields at its end; whoever reads one takes
//!   the fields that it lacks as zero. The version changes only for a break.
#![allow(unsafe_code)]

mod data;
mod entry;
mod lend;
mod materials;
mod remote;
mod tables;
mod take;

pub use data::*;
pub use entry::{LinkedPlugin, panic_message, prepare_library};
pub use lend::Loan;
pub use materials::*;
pub(crate) use remote::{Remote, RemoteInput, RemoteParts};
pub use tables::*;
pub use take::{take_error, take_object, take_part, take_sized};
