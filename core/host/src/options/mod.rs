//! From declarations to command lines, and from command lines and site defaults to the values in force.

mod arguments;
mod command_line;
mod interface;
mod offered;
mod resolved;
mod value;

pub use arguments::Arguments;
pub use command_line::Parsed;
pub use interface::{Interface, Operand};
pub use offered::host_flags;
pub(crate) use resolved::{Options, thread_budget};
pub(crate) use value::check_defaults;
