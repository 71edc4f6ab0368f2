//! The one error type: a kind, a cause, and where in which file it was found.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use crate::abi::{CADCONV_STATUS_BUG, panic_message};

/// The result of anything that can refuse its input.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A place in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    /// A line of text, counted from 1.
    Line(u64),
    /// An offset in binary data, counted from 0.
    Byte(u64),
}

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is malformed, or cannot be converted.
    #[default]
    Input = 0,
    /// The command line or the configuration is wrong.
    Usage = 1,
    /// The system would not read or write a file.
    Io = 2,
    /// The job is over one of the [`Limits`](crate::Limits).
    Limit = 3,
    /// cadconv or a plugin has a bug. The exit status is 70.
    Bug = 4,
}

/// Why a conversion stopped. It prints as `FILE: line N: CAUSE`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

// Boxed so that a `Result` in a parser's inner loop stays two words wide.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    cause: String,
    file: Option<PathBuf>,
    position: Option<Position>,
    status: u8,
    kind: ErrorKind,
}

impl Error {
    /// An error with no place yet. The host adds the input's name to a reader's errors.
    #[cold]
    pub fn new(cause: impl fmt::Display) -> Self {
        let (cause, kind) = (cause.to_string(), ErrorKind::Input);
        Self(Box::new(Details { cause, file: None, position: None, status: 1, kind }))
    }

    /// The report of a bug, worded alike wherever it was caught.
    #[cold]
    pub fn bug(cause: impl fmt::Display) -> Self {
        Self::new(format_args!("internal error: {cause}; please report this, with the input"))
            .with_kind(ErrorKind::Bug)
    }

    /// Says whose fault it is. A bug stays one.
    pub fn with_kind(mut self, kind: ErrorKind) -> Self {
        if kind == ErrorKind::Bug {
            self.0.status = CADCONV_STATUS_BUG;
        }
        self.0.kind = if self.0.kind == ErrorKind::Bug { ErrorKind::Bug } else { kind };
        self
    }

    /// Blames the command line or the configuration.
    pub fn usage(self) -> Self {
        self.with_kind(ErrorKind::Usage)
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Places the error, unless it already has a position.
    pub fn at(mut self, position: Position) -> Self {
        self.0.position.get_or_insert(position);
        self
    }

    /// Places the error on a line, counted from 1, unless it already has a position.
    pub fn at_line(self, line: usize) -> Self {
        self.at(Position::Line(line as u64))
    }

    /// Places the error at a byte offset, unless it already has a position.
    pub fn at_byte(self, offset: usize) -> Self {
        self.at(Position::Byte(offset as u64))
    }

    /// Names the file, unless one is named already or the name is empty.
    pub fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        if self.0.file.is_none() && !file.as_ref().as_os_str().is_empty() {
            self.0.file = Some(file.as_ref().to_owned());
        }
        self
    }

    /// Puts the object or step that failed before the cause: `SUBJECT: CAUSE`.
    pub fn about(mut self, subject: impl fmt::Display) -> Self {
        self.0.cause = format!("{subject}: {}", self.0.cause);
        self
    }

    /// Sets the exit status that a command ends with, in place of 1. With 70 it is a bug.
    pub fn with_status(mut self, status: u8) -> Self {
        self.0.status = status.max(1);
        if status == CADCONV_STATUS_BUG { self.with_kind(ErrorKind::Bug) } else { self }
    }

    /// The cause alone, without file or position.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// The file at fault, if known.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// The place in that file, if known.
    pub fn position(&self) -> Option<Position> {
        self.0.position
    }

    /// The exit status that a command ends with; never 0.
    pub fn status(&self) -> u8 {
        self.0.status
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = self.file() {
            write!(f, "{}: ", file.display())?;
        }
        match self.position() {
            Some(Position::Line(line)) => write!(f, "line {line}: ")?,
            Some(Position::Byte(byte)) => write!(f, "byte {byte}: ")?,
            None => {}
        }
        f.write_str(self.cause())
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    /// An [`Error`] that travelled inside an I/O error comes back whole.
    fn from(error: std::io::Error) -> Self {
        error.downcast::<Self>().unwrap_or_else(|error| Self::new(error).with_kind(ErrorKind::Io))
    }
}

/// Runs some work, and turns a panic in it into an error of the kind [`ErrorKind::Bug`].
pub fn catch_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| Err(Error::bug(panic_message(&*panic))))
}

/// Returns early with an [`Error`] whose cause is formatted like `format!`.
#[macro_export]
macro_rules! bail {
    ($($cause:tt)+) => {
        return Err($crate::Error::new(format_args!($($cause)+)))
    };
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::abi::{Loan, take_error};
    use crate::{Limit, Limits};

    #[test]
    fn a_panic_is_a_bug_whatever_is_said_of_it_later() {
        let error = catch_panic::<()>(|| panic!("lost")).unwrap_err().usage().about("part");
        assert_eq!((error.kind(), error.status()), (ErrorKind::Bug, 70));
        assert_eq!(error.cause(), "part: internal error: lost; please report this, with the input");
    }

    #[test]
    #[allow(unsafe_code)]
    fn every_kind_crosses_the_abi() {
        let (io, limit) = (std::io::Error::other("full"), Limits::default().check(Limit::Nesting, u64::MAX));
        let errors = [
            Error::new("bad"),
            Error::new("typo").usage(),
            io.into(),
            limit.unwrap_err(),
            Error::bug("lost"),
        ];
        for (number, error) in errors.into_iter().enumerate() {
            // SAFETY: the loan lasts to the end of the statement.
            assert_eq!(unsafe { take_error(Loan::default().error(&error)) }, error);
            assert_eq!(error.kind() as usize, number);
        }
    }
}
