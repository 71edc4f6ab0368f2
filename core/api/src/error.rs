//! The one error type: a cause, and where in which file it was found.

use std::fmt;
use std::path::{Path, PathBuf};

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
}

impl Error {
    /// An error with no place yet. The host adds the input's name to a reader's errors.
    #[cold]
    pub fn new(cause: impl fmt::Display) -> Self {
        Self(Box::new(Details { cause: cause.to_string(), file: None, position: None, status: 1 }))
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

    /// Sets the exit status that a command ends with, in place of 1.
    pub fn with_status(mut self, status: u8) -> Self {
        self.0.status = status.max(1);
        self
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
        error.downcast::<Self>().unwrap_or_else(Self::new)
    }
}

/// Returns early with an [`Error`] whose cause is formatted like `format!`.
#[macro_export]
macro_rules! bail {
    ($($cause:tt)+) => {
        return Err($crate::Error::new(format_args!($($cause)+)))
    };
}
