//! The lines of bulk data in a deck and the files that it includes, and where each came from.

use std::ffi::OsStr;
use std::fmt::Display;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use cadconv_core::log::warn;
use cadconv_core::{ByteSlice, Error, Host, Input, Limit, Position, Result, bail};
use cadconv_text::cards::{Card, Cards};
use cadconv_text::{Scanner, quote};

/// What an include counts for, however small its file.
const LEAST_INCLUDE_BYTES: u64 = 4096;

/// A line of one of the files.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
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
}

/// How far the files have been read. A copy lets them be read again from there.
#[derive(Clone)]
pub struct Cursor<'a> {
    /// The files that are being read, the innermost last.
    open: Vec<(u32, Cards<'a>)>,
    /// The size of the files each time that they were included, which a small deck can multiply.
    included_bytes: u64,
}

impl<'a> Files<'a> {
    /// Starts after `BEGIN BULK`, or at the top if there is none.
    pub fn new(host: &Host<'a>, input: &Input<'a>) -> Result<Self> {
        let (text, identity) = (input.text()?, input.path().canonicalize().ok());
        let top = Cursor { open: vec![(0, Cards::new(text))], included_bytes: 0 };
        let main = File { input: *input, text, identity };
        let mut files =
            Self { host: *host, files: vec![main], file_bytes: text.len() as u64, cursor: top.clone() };
        while let Some((_, card)) = files.next_line()? {
            let mut words = Scanner::new(card.text());
            if words.keyword("BEGIN") && words.keyword("BULK") {
                return Ok(files);
            }
        }
        Ok(Self { cursor: top, ..files })
    }

    /// The next line before `ENDDATA` that has more than a comment, without that.
    pub fn next_line(&mut self) -> Result<Option<(Place, Card<'a>)>> {
        while let Some((file, cards)) = self.cursor.open.last_mut() {
            let Some(mut card) = cards.next() else {
                self.cursor.open.pop();
                continue;
            };
            let place = Place { file: *file, line: card.line() as u32 };
            if card.starts_with("ENDDATA") {
                self.cursor.open.clear();
            } else if card.starts_with("INCLUDE") {
                let included = included_name(&card, cards).and_then(|name| self.include(&name, place.file));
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

    fn include(&mut self, name: &[u8], within: u32) -> Result<()> {
        let beside = |file: u32| {
            let folder = self.files[file as usize].input.path().parent().unwrap_or(Path::new(""));
            folder.join(OsStr::from_bytes(name))
        };
        let found =
            [within, 0].into_iter().map(beside).find_map(|path| Some((path.canonicalize().ok()?, path)));
        let Some((identity, path)) = found else { bail!("the included file {} was not found", quote(name)) };
        let (identity, limits) = (Some(identity), self.host.limits());
        let file = self.files.iter().position(|file| file.identity == identity).unwrap_or(self.files.len());
        if self.cursor.open.iter().any(|&(open, _)| open as usize == file) {
            bail!("{} includes itself", quote(name));
        } else if file == self.files.len() {
            let input =
                self.host.open(&path).map_err(|error| Error::new(error.cause()).about(quote(name)))?;
            self.file_bytes += input.bytes().len() as u64;
            self.files.push(File { input, text: input.text()?, identity });
        }
        self.cursor.included_bytes += LEAST_INCLUDE_BYTES.max(self.files[file].text.len() as u64);
        limits.check(Limit::Nesting, self.cursor.open.len() as u64)?;
        limits
            .check_unpacked(self.file_bytes, self.cursor.included_bytes)
            .map_err(|error| error.about("repeated includes"))?;
        self.cursor.open.push((file as u32, Cards::new(self.files[file].text)));
        Ok(())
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

/// The name after INCLUDE. One in quotes may run over further lines.
fn included_name(card: &Card, further: &mut Cards) -> Result<Vec<u8>> {
    let rest = card.text().trim_ascii_start()["INCLUDE".len()..].trim_ascii_start();
    let [mark @ (b'\'' | b'"'), quoted @ ..] = rest else {
        let name = rest.split_str("$").next().unwrap_or_default().trim_ascii();
        return if name.is_empty() { Err(Error::new("it names no file")) } else { Ok(name.into()) };
    };
    let (mut name, mut piece) = (Vec::new(), quoted.to_vec());
    loop {
        let end = piece.find_byte(*mark);
        name.extend(piece[..end.unwrap_or(piece.len())].trim_ascii());
        if end.is_some() {
            return Ok(name);
        }
        piece = further.next().ok_or_else(|| Error::new("the name lacks its closing quote"))?.text().to_vec();
    }
}
