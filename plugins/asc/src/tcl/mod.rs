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

#[cfg(test)]
mod tests {
    use cadconv_core::{Limit, Limits, Position};

    use super::*;

    /// Keeps the word that the command `say` was last given.
    struct Said(Vec<u8>);

    impl Commands for Said {
        fn call(&mut self, name: &[u8], words: &[Value], _: &mut Budget) -> Option<Result<Vec<u8>, Error>> {
            (name == b"say").then(|| Ok(std::mem::replace(&mut self.0, words[words.len() - 1].to_vec())))
        }
    }

    fn said(script: &str) -> Result<String, Error> {
        let (mut said, mut limits) = (Said(Vec::new()), Limits::default());
        limits.set(Limit::ScriptSteps, 1000);
        run(script.as_bytes(), limits, &mut said).map(|()| String::from_utf8(said.0).unwrap())
    }

    #[test]
    fn scripts_have_loops_lists_and_arithmetic() {
        for (script, result) in [
            ("say [expr {1 + 2 * 3 - -7 / 2}]", "11"),
            ("set n 0; foreach x {1 2 3 4} {if {$x == 3} continue; incr n $x}; say \"n=$n\"", "n=7"),
            ("lappend a {b c} d; say [llength $a][lindex $a end]", "2d"),
            ("say [catch {nothing}]", "1"),
        ] {
            assert_eq!(said(script).unwrap(), result, "{script}");
        }
    }

    #[test]
    fn an_endless_loop_cannot_be_caught_and_an_unknown_command_has_its_line() {
        assert!(said("catch {while 1 {}}").unwrap_err().cause().contains("runs away"));
        assert_eq!(said("say 1\n\nputs 2").unwrap_err().position(), Some(Position::Line(3)));
    }
}
