//! What a cadconv plugin is written against: the model, errors and limits.

mod error;
mod limits;
mod model;
pub mod units;

pub use bstr::{self, BStr, BString, ByteSlice};
pub use error::{Error, Position, Result};
pub use limits::{Limit, Limits};
pub use log;
pub use model::*;
