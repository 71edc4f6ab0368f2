//! From declarations to command lines, and from command lines and site defaults to the values in force.

mod arguments;
mod command_line;
mod in_force;
mod interface;
mod offered;
mod resolve;
mod threads;
mod value;

pub use arguments::Arguments;
pub use command_line::Parsed;
pub(crate) use in_force::Options;
pub use interface::{Interface, Operand};
pub use offered::{host_flags, is_reserved_flag};
pub(crate) use threads::thread_budget;
pub(crate) use value::check_defaults;
