//! As much of Tcl as real databases use. It has no command that reaches outside, and every script ends.

mod budget;
mod builtins;
mod expression;
mod interpreter;
mod lists;

use std::ops::Deref;
use std::rc::Rc;

use cadconv_core::Error;

pub use self::budget::Budget;
pub use self::interpreter::{Commands, run};
pub use self::lists::{elements, push_braced, push_element};

/// A string. Words of a script, which can be megabytes long, and variables are passed without a copy.
#[derive(Clone)]
pub enum Value<'a> {
    Borrowed(&'a [u8]),
    Shared(Rc<Vec<u8>>),
}

impl Value<'_> {
    const EMPTY: Value<'static> = Value::Borrowed(b"");

    fn shared(&self) -> Rc<Vec<u8>> {
        match self {
            Self::Borrowed(text) => Rc::new(text.to_vec()),
            Self::Shared(text) => text.clone(),
        }
    }
}

impl From<Vec<u8>> for Value<'_> {
    fn from(text: Vec<u8>) -> Self {
        if text.is_empty() { Value::EMPTY } else { Self::Shared(Rc::new(text)) }
    }
}

impl Deref for Value<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Borrowed(text) => text,
            Self::Shared(text) => text,
        }
    }
}

/// Why a script did not reach its end.
enum Stop {
    Error(Error),
    Break,
    Continue,
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

type Outcome<T = Value<'static>> = Result<T, Stop>;

fn fail<T>(cause: impl std::fmt::Display) -> Outcome<T> {
    Err(Error::new(cause).into())
}
