//! The keywords of a file and of those that it includes, and what their cards say.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use cadconv_core::log::warn;
use cadconv_core::{ByteSlice, Error, Host, Input, Limit, Point, Result, bail};
use cadconv_text::formats::cards::{Card, Cards};
use cadconv_text::references::find_anyhow;
use cadconv_text::{Scanner, quote};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::fields::Fields;

/// The options of `*PART` that only add cards after the usual two.
const PART_OPTIONS: [&str; 4] = ["*PART_CONTACT", "*PART_INERTIA", "*PART_PRINT", "*PART_REPOSITION"];

#[derive(Default)]
pub struct Deck<'a> {
    pub nodes: FxHashMap<i64, Point>,
    /// By id, in the order in which they are first named.
    pub parts: IndexMap<i64, Part<'a>>,
    /// By the id of their section.
    pub thicknesses: FxHashMap<i64, f64>,
    warned: HashSet<String>,
    files: HashSet<&'a Path>,
    /// The bytes of all files, once each and as often as they are included.
    sizes: [u64; 2],
}

#[derive(Default)]
pub struct Part<'a> {
    /// Its title and its section, unless only elements name it.
    pub definition: Option<(Vec<u8>, i64)>,
    pub shells: Vec<Element<'a, 4>>,
    pub solids: Vec<Element<'a, 8>>,
}

pub struct Element<'a, const N: usize> {
    pub id: i64,
    pub nodes: [i64; N],
    pub file: &'a Path,
    pub line: usize,
}

/// The cards of one file, without its comments.
struct File<'a> {
    path: &'a Path,
    cards: Cards<'a>,
    /// The line that was read last.
    line: usize,
    /// Whether a blank line came just before that.
    follows_blank: bool,
    /// The keyword that ended the last block.
    keyword: Option<Card<'a>>,
}

impl<'a> File<'a> {
    /// The next card before the next keyword.
    fn card(&mut self) -> Option<Card<'a>> {
        self.follows_blank = false;
        while self.keyword.is_none() {
            let card = self.cards.next()?;
            self.follows_blank |= card.line() > std::mem::replace(&mut self.line, card.line()) + 1;
            match card.text().trim_ascii_start().first() {
                Some(b'$') => {}
                Some(b'*') if card.text()[0] == b'*' => self.keyword = Some(card),
                _ => return Some(card),
            }
        }
        None
    }

    /// The card that must follow another.
    fn next_after(&mut self, before: &Card) -> Result<Card<'a>> {
        self.card().ok_or_else(|| before.locate(Error::new("truncated: its next card is missing")))
    }

    /// Passes over what is left of a block.
    fn next_keyword(&mut self) -> Option<Card<'a>> {
        while self.card().is_some() {}
        self.keyword.take()
    }

    fn for_each_card(&mut self, mut read: impl FnMut(&mut Self, &Card<'a>) -> Result<()>) -> Result<()> {
        while let Some(card) = self.card() {
            read(self, &card).map_err(|error| card.locate(error))?;
        }
        Ok(())
    }

    /// A title, which may be a blank line, and the card after it, which starts with an id.
    fn titled(&mut self, first: &Card<'a>) -> Result<(Vec<u8>, Card<'a>)> {
        if self.follows_blank && Fields::of(first).integers::<2>(10).is_ok() {
            return Ok((Vec::new(), first.clone()));
        }
        Ok((first.text().trim_ascii().to_vec(), self.next_after(first)?))
    }
}

impl<'a> Deck<'a> {
    /// Reads a file, which so many others include in turn.
    pub fn read(&mut self, host: &Host<'a>, input: &Input<'a>, depth: u64) -> Result<()> {
        let (path, text) = (input.path(), input.text()?);
        self.sizes[0] += if self.files.insert(path) { text.len() as u64 } else { 0 };
        self.sizes[1] += text.len() as u64;
        host.limits().check(Limit::Nesting, depth)?;
        host.limits().check_unpacked(self.sizes[0], self.sizes[1])?;
        let mut file = File { path, cards: Cards::new(text), line: 0, follows_blank: false, keyword: None };
        while let Some(card) = file.next_keyword() {
            match keyword_of(&card).map_err(|error| card.locate(error))?.as_str() {
                "*END" => break,
                "*INCLUDE" => file.for_each_card(|file, card| self.include(host, file, card, depth))?,
                keyword => self.read_block(keyword, &mut file)?,
            }
        }
        Ok(())
    }

    fn read_block(&mut self, keyword: &str, file: &mut File<'a>) -> Result<()> {
        match keyword {
            "*NODE" => file.for_each_card(|_, card| self.node(card)),
            "*ELEMENT_SHELL" => file.for_each_card(|file, card| self.shell(file, card)),
            "*ELEMENT_SOLID" => file.for_each_card(|file, card| self.solid(file, card)),
            "*PART" => file.for_each_card(|file, card| self.part(file, card)),
            _ if PART_OPTIONS.iter().any(|option| keyword.starts_with(option)) => {
                file.card().map_or(Ok(()), |card| self.part(file, &card))
            }
            "*SECTION_SHELL" => file.for_each_card(|file, card| self.section(file, card)),
            "*SECTION_SHELL_TITLE" => file.for_each_card(|file, title| {
                let (_, card) = file.titled(title)?;
                self.section(file, &card).map_err(|error| card.locate(error))
            }),
            _ if keyword.starts_with("*ELEMENT_") || keyword.starts_with("*INCLUDE_") => {
                self.warn_once(format!("leaving out {}, which is not converted", quote(keyword.as_bytes())));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn include(&mut self, host: &Host<'a>, file: &mut File<'a>, card: &Card<'a>, depth: u64) -> Result<()> {
        let mut name = card.text().trim_ascii().to_vec();
        while let Some(start) = name.strip_suffix(b" +") {
            name = [start, file.next_after(card)?.text().trim_ascii()].concat();
        }
        let folder = file.path.parent().unwrap_or(Path::new(""));
        let path = find_anyhow(&name, folder).unwrap_or_else(|| folder.join(OsStr::from_bytes(&name)));
        let input = host.open(&path).map_err(|error| Error::new(error.cause()).with_kind(error.kind()))?;
        let read = self.read(host, &input, depth + 1);
        read.map_err(|error| if error.position().is_some() { error.in_file(&path) } else { error })
    }

    fn node(&mut self, card: &Card) -> Result<()> {
        let mut fields = Fields::of(card);
        let (id, mut coordinate) = (fields.integer(8)?, || fields.take(16).real());
        let point = [coordinate()?, coordinate()?, coordinate()?];
        if self.nodes.insert(id, point).is_some_and(|earlier| earlier != point) {
            bail!("node {id} is defined a second time, in another place");
        }
        Ok(())
    }

    fn shell(&mut self, file: &File<'a>, card: &Card) -> Result<()> {
        let [id, part, nodes @ ..] = Fields::of(card).integers::<6>(8)?;
        self.parts.entry(part).or_default().shells.push(Element {
            id,
            nodes,
            file: file.path,
            line: card.line(),
        });
        Ok(())
    }

    fn solid(&mut self, file: &mut File<'a>, card: &Card) -> Result<()> {
        let [id, part, mut nodes @ ..] = Fields::of(card).integers::<10>(8)?;
        if nodes == [0; 8] {
            let second = file.next_after(card)?;
            let [first @ .., ninth, _] =
                Fields::of(&second).integers::<10>(8).map_err(|error| second.locate(error))?;
            nodes = first;
            // Of a tetrahedron's ten nodes, six are on its edges.
            nodes[if ninth == 0 { 8 } else { 4 }..].fill(0);
        }
        if let [a, b, c, d, rest @ ..] = nodes
            && (rest == [0; 4] || rest == [d; 4])
        {
            nodes = [a, b, c, c, d, d, d, d];
        }
        self.parts.entry(part).or_default().solids.push(Element {
            id,
            nodes,
            file: file.path,
            line: card.line(),
        });
        Ok(())
    }

    fn part(&mut self, file: &mut File<'a>, first: &Card<'a>) -> Result<()> {
        let (title, card) = file.titled(first)?;
        let [id, section] = Fields::of(&card).integers(10).map_err(|error| card.locate(error))?;
        if self.parts.entry(id).or_default().definition.replace((title, section)).is_some() {
            card.warn(format_args!("part {id} is defined again, and this definition counts"));
        }
        Ok(())
    }

    fn section(&mut self, file: &mut File<'a>, card: &Card) -> Result<()> {
        let mut fields = Fields::of(card);
        let id = fields.integer(10)?;
        let [_, _, layers, _, _, is_composite] = [(); 6].map(|()| fields.take(10).real().unwrap_or(0.0));
        let Some(second) = file.card() else { return Ok(()) };
        self.thicknesses
            .insert(id, Fields::of(&second).take(10).real().map_err(|error| second.locate(error))?);
        // A composite has the angles of its layers, eight to a card.
        let angle_cards = if is_composite == 1.0 { (layers.max(1.0) / 8.0).ceil() as usize } else { 0 };
        std::iter::from_fn(|| file.card()).take(angle_cards).for_each(drop);
        Ok(())
    }

    fn warn_once(&mut self, message: String) {
        if self.warned.insert(message.clone()) {
            warn!("{message}");
        }
    }
}

/// In capitals. It is an error if the card asks for wider fields.
fn keyword_of(card: &Card) -> Result<String> {
    let text = card.text().to_ascii_uppercase();
    let keyword = Scanner::new(&text).word().unwrap_or_default();
    let options = text.replace(" ", "");
    let is_long =
        keyword == b"*KEYWORD" && ["LONG=Y", "I10=Y"].iter().any(|option| options.contains_str(option));
    if is_long || options.ends_with(b"+") || options.ends_with(b"%") {
        bail!("the long format (LONG=Y, I10=Y, + or %) cannot be read");
    }
    Ok(keyword.strip_suffix(b"-").unwrap_or(keyword).to_str_lossy().into_owned())
}
