//! What became of each file, and the lines of `--report`.

use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use cadconv_core::{Error, Result};
use cadconv_text::to_utf8;
use serde::Serialize;
use serde_json::json;

use super::plan::Entry;
use crate::conversion::Written;

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Status {
    Converted,
    Skipped,
    Current,
    Failed,
}

pub(super) struct Record {
    pub input: PathBuf,
    output: Option<PathBuf>,
    pub status: Status,
    pub written: Option<Written>,
    pub seconds: f64,
    pub warnings: Vec<String>,
    pub error: Option<Error>,
}

impl Record {
    /// The record of an entry to which nothing more happens.
    pub fn of(entry: &Entry) -> Self {
        Self {
            input: entry.input.clone(),
            output: entry.settled.is_none().then(|| entry.output.clone()),
            status: if entry.settled.is_some() { Status::Skipped } else { Status::Converted },
            written: None,
            seconds: 0.0,
            warnings: Vec::new(),
            error: None,
        }
    }

    pub fn fail(&mut self, error: Error) {
        (self.status, self.error) = (Status::Failed, Some(error.in_file(&self.input)));
    }
}

/// A line of JSON for each record, sorted by input.
pub(super) fn write(records: &[Record], out: &mut impl Write) -> Result<()> {
    let mut sorted = Vec::from_iter(records);
    sorted.sort_by_key(|record| record.input.as_os_str());
    let text = |path: &Path| to_utf8(path.as_os_str().as_bytes()).into_owned();
    for record in sorted {
        let line = json!({
            "input": text(&record.input),
            "output": record.output.as_deref().map(text),
            "status": record.status,
            "parts": record.written.map(|written| written.parts),
            "triangles": record.written.map(|written| written.triangles),
            "seconds": (record.seconds * 1000.0).round() / 1000.0,
            "warnings": record.warnings,
            "error": record.error.as_ref().map(ToString::to_string),
        });
        out.write_all(format!("{line}\n").as_bytes())?;
    }
    Ok(())
}
