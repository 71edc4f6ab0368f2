//! What a worker is asked and what it answers: lines of JSON on a socket, which is also its standard error.

use std::ffi::OsString;
use std::io::{self, Write};

use cadconv_core::{Error, Position};
use serde::{Deserialize, Serialize};

use crate::conversion::Written;
use crate::files::FileId;

/// Set for a worker.
pub(super) const VARIABLE: &str = "CADCONV_WORKER";
/// Starts a line of JSON. Messages have no control characters.
pub(super) const MARK: u8 = 1;

#[derive(Serialize, Deserialize)]
pub(super) struct Request {
    pub task: Task,
    /// Starts the names of its temporary files, so that they can be found after a crash.
    pub prefix: String,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Task {
    /// Whether any format recognises this file.
    Identify(OsString),
    Convert {
        input: OsString,
        output: OsString,
        threads: usize,
    },
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Reply {
    pub is_known: bool,
    pub read: Vec<FileId>,
    /// Each finished output's temporary file, and its place.
    pub staged: Vec<[OsString; 2]>,
    pub written: Written,
    /// The parts that failed under `--keep-going`.
    pub failures: Vec<Failure>,
    pub error: Option<Failure>,
}

/// An error on its way from one process to the other.
#[derive(Serialize, Deserialize)]
pub(super) struct Failure {
    file: Option<OsString>,
    /// The position and the cause.
    text: String,
    status: u8,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let place = |position: Position| Error::new(error.cause()).at(position).to_string();
        let text = error.position().map_or_else(|| error.cause().to_owned(), place);
        Self { file: error.file().map(OsString::from), text, status: error.status() }
    }
}

impl From<Failure> for Error {
    fn from(Failure { file, text, status }: Failure) -> Self {
        Self::new(text).with_status(status).in_file(file.unwrap_or_default())
    }
}

pub(super) fn send(mut socket: impl Write, message: &impl Serialize) -> io::Result<()> {
    // A plugin may have left a line of its own unfinished.
    socket.write_all(&[&[b'\n', MARK], &serde_json::to_vec(message)?[..], b"\n"].concat())
}
