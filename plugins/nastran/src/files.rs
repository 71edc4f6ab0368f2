//! The lines of bulk data in a deck and the files that it includes, and where each came from.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use cadconv_core::log::warn;
use cadconv_core::{Error, Host, Input, Limit, Position, Result, bail};
use cadconv_text::formats::cards::{Card, Cards};
use cadconv_text::{Scanner, quote, references};

use crate::includes;

/// What an include counts for, however small its file.
const LEAST_INCLUDE_BYTES: u64 = 4096;

/// A line of one of the files.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub file: u32,
    pub line: u32,
}

struct File<'a> {
    input: Input<'a>,
    text: &'a [u8],
    /// The same for every name of the file.
    identity: Option<PathBuf>,
}

pub struct Files<'a> {
    host: Host<'a>,
    /// The main one is first.
    files: Vec<File<'a>>,
    /// The size of all files, each counted once.
    file_bytes: u64,
    pub cursor: Cursor<'a>,
    /// While the start of the bulk data is looked for, the includes that were not found.
    missing: Option<Vec<(Place, Vec<u8>)>>,
    /// An ENDDATA in an included file, after which the files that include it go on.
    pub early_end: Option<Place>,
}

/// How far the files have been read. A copy lets them be read again from there.
#[derive(Clone)]
pub struct Cursor<'a> {
    /// The files that are being read, the innermost last.
    open: Vec<(u32, Cards<'a>)>,
    /// The size of the files each time that they were included, which a small deck can multiply.
    included_bytes: u64,
    /// A line that has been read and is to come once more.
    repeated: Option<(Place, Card<'a>)>,
}

impl<'a> Files<'a> {
    /// Starts at the bulk data, which is the whole deck if it has no control sections.
    pub fn new(host: &Host<'a>, input: &Input<'a>) -> Result<Self> {
        let (text, identity) = (input.text()?, input.path().canonicalize().ok());
        let top = Cursor { open: vec![(0, Cards::new(text))], included_bytes: 0, repeated: None };
        let mut files = Self {
            host: *host,
            files: vec![File { input: *input, text, identity }],
            file_bytes: text.len() as u64,
            cursor: top.clone(),
            missing: Some(Vec::new()),
            early_end: None,
        };
        let (has_control, missing) = (files.pass_control_sections()?, files.missing.take());
        if !has_control {
            return Ok(Self { cursor: top, ..files });
        }
        for (place, name) in missing.into_iter().flatten() {
            files.warn(
                place,
                format_args!("{}; it comes before the bulk data, so it is skipped", not_found(&name)),
            );
        }
        Ok(files)
    }

    /// Reads up to `BEGIN BULK`, or up to a superelement or module after `CEND`. Returns whether there is one.
    fn pass_control_sections(&mut self) -> Result<bool> {
        let mut has_case_control = false;
        while let Some((place, mut card)) = self.next_line()? {
            let mut words = Scanner::new(card.text());
            has_case_control |= words.keyword("CEND");
            if !words.keyword("BEGIN") {
                continue;
            }
            // A DMAP program in the executive section has a BEGIN too.
            let (is_bulk, rest) = (words.keyword("BULK"), words.rest_of_line().to_ascii_uppercase());
            let is_partition = rest.starts_with(b"SUPER") || rest.starts_with(b"MODULE");
            if is_bulk || is_partition {
                card.unindent();
                self.cursor.repeated = Some((place, card));
                return Ok(has_case_control || !is_partition);
            }
        }
        Ok(false)
    }

    /// The next line before `ENDDATA` that has more than a comment, without that.
    pub fn next_line(&mut self) -> Result<Option<(Place, Card<'a>)>> {
        if self.cursor.repeated.is_some() {
            return Ok(self.cursor.repeated.take());
        }
        while let Some((file, cards)) = self.cursor.open.last_mut() {
            let Some(mut card) = cards.next() else {
                self.cursor.open.pop();
                continue;
            };
            let place = Place { file: *file, line: card.line() as u32 };
            if card.starts_with("ENDDATA") {
                self.cursor.open.pop();
                let mut rest = self.cursor.open.drain(..).rev().flat_map(|(_, cards)| cards);
                let next = rest.find(|card| !card.starts_with("$"));
                self.early_end = next.filter(|card| !card.starts_with("ENDDATA")).map(|_| place);
            } else if card.starts_with("INCLUDE") {
                let included = includes::name(&card, cards).and_then(|name| self.include(&name, place));
                included.map_err(|error| self.locate(place, error))?;
            } else {
                card.drop_comment(b'$');
                if !card.text().is_empty() {
                    return Ok(Some((place, card)));
                }
            }
        }
        Ok(None)
    }

    fn include(&mut self, name: &[u8], place: Place) -> Result<()> {
        let folder = |file: u32| self.files[file as usize].input.path().parent().unwrap_or(Path::new(""));
        let folders = [folder(place.file), folder(0)];
        let found = references::find(name, &folders);
        let is_moved = found.is_none();
        let Some(path) = found.or_else(|| references::find_moved(name, &folders)) else {
            self.missing.as_mut().ok_or_else(|| not_found(name))?.push((place, name.into()));
            return self.count_include(0);
        };
        let identity = Some(path.canonicalize()?);
        let file = self.files.iter().position(|file| file.identity == identity).unwrap_or(self.files.len());
        if self.cursor.open.iter().any(|&(open, _)| open as usize == file) {
            bail!("{} includes itself", quote(name));
        } else if file == self.files.len() {
            let input =
                self.host.open(&path).map_err(|error| Error::new(error.cause()).about(quote(name)))?;
            if is_moved {
                let stand_in = path.display();
                self.warn(place, format_args!("{}; reading {stand_in} in its place", not_found(name)));
            }
            self.file_bytes += input.bytes().len() as u64;
            self.files.push(File { input, text: input.text()?, identity });
        }
        self.count_include(self.files[file].text.len())?;
        self.cursor.open.push((file as u32, Cards::new(self.files[file].text)));
        Ok(())
    }

    fn count_include(&mut self, bytes: usize) -> Result<()> {
        self.cursor.included_bytes += LEAST_INCLUDE_BYTES.max(bytes as u64);
        let (limits, repeated) =
            (self.host.limits(), self.cursor.included_bytes.saturating_sub(self.file_bytes));
        limits.check(Limit::Nesting, self.cursor.open.len() as u64)?;
        limits.check_unpacked(self.file_bytes, repeated).map_err(|error| error.about("repeated includes"))
    }

    /// Gives an error the file, line and card of a place. One that has a line of its own keeps that.
    #[cold]
    pub fn locate(&self, place: Place, error: Error) -> Error {
        let line = if let Some(Position::Line(line)) = error.position() { line } else { place.line.into() };
        let cards = Cards::new(self.files[place.file as usize].text);
        self.name_file(place, cards.locate(line as usize, Error::new(error.cause())))
    }

    pub fn warn(&self, place: Place, cause: impl Display) {
        warn!("{}", self.name_file(place, Error::new(cause).at_line(place.line as usize)));
    }

    /// The host names the main file.
    fn name_file(&self, place: Place, error: Error) -> Error {
        if place.file == 0 { error } else { error.in_file(self.files[place.file as usize].input.path()) }
    }
}

fn not_found(name: &[u8]) -> Error {
    Error::new(format_args!("the included file {} was not found", quote(name)))
}
