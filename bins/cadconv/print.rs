//! Reports on standard output: tables, JSON and readable numbers.

use std::ffi::OsString;
use std::fs;
use std::io::{ErrorKind, Write, stdout};
use std::path::Path;

use cadconv_host::console::printable;
use cadconv_host::core::{BStr, Error, Result};

/// Prints a report. A reader that has seen enough, such as `head`, is no error.
pub fn text(text: &str) -> Result<()> {
    match stdout().write_all(text.as_bytes()).and_then(|()| stdout().flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::from(error).about("cannot write standard output"))
        }
        _ => Ok(()),
    }
}

pub fn json(value: &serde_json::Value) -> Result<()> {
    text(&format!("{value:#}\n"))
}

/// A name from an input, made safe for a terminal.
pub fn name(name: &(impl AsRef<[u8]> + ?Sized)) -> String {
    printable(&BStr::new(name).to_string())
}

/// A number to seven significant digits or all of its whole part, with no zeros at the end.
pub fn number(value: f64) -> String {
    let decimals = if value.is_normal() { (6.0 - value.abs().log10().floor()).clamp(0.0, 12.0) } else { 0.0 };
    let rounded: f64 = format!("{value:.*}", decimals as usize).parse().unwrap_or(value);
    (rounded + 0.0).to_string()
}

/// Rows in columns that line up. The last cell of a row may be of any length.
pub fn table(rows: &[Vec<String>]) -> String {
    let mut widths: Vec<usize> = Vec::new();
    for row in rows {
        widths.resize(widths.len().max(row.len()), 0);
        for (width, cell) in widths.iter_mut().zip(&row[..row.len().saturating_sub(1)]) {
            *width = cell.chars().count().max(*width);
        }
    }
    let line = |row: &Vec<String>| {
        let cells: String = row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        format!("{}\n", cells.trim_end())
    };
    rows.iter().map(line).collect()
}

/// Prints the documents that were asked for, or with a folder writes them there; by default all of them.
///
/// `make` returns a document's file name and text. Without a folder, the default is the first of `all`.
pub fn documents<'a>(
    asked: &[OsString],
    all: impl Iterator<Item = &'a str>,
    folder: Option<&Path>,
    make: impl Fn(&str) -> Result<(String, String)>,
) -> Result<()> {
    let mut names: Vec<String> = asked.iter().map(|name| name.to_string_lossy().into_owned()).collect();
    if names.is_empty() {
        names.extend(all.take(if folder.is_some() { usize::MAX } else { 1 }).map(str::to_owned));
    }
    // One faulty plugin must not keep the documents of all the others from being made.
    let made = names.iter().map(|name| (name, make(name))).filter_map(|(name, made)| match made {
        Err(error) if asked.is_empty() && folder.is_some() => {
            log::warn!("{name} is left out: {error}");
            None
        }
        made => Some(made),
    });
    for (file, content) in made.collect::<Result<Vec<_>>>()? {
        match folder.map(|folder| (folder, folder.join(file))) {
            Some((folder, path)) => fs::create_dir_all(folder)
                .and_then(|()| fs::write(&path, content))
                .map_err(|error| Error::from(error).about("cannot write").in_file(path))?,
            None => text(&content)?,
        }
    }
    Ok(())
}
