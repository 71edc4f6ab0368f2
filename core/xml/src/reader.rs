//! XML read as a stream, element by element. No entity is expanded, and nothing outside the file is opened.

use std::borrow::Cow;
use std::io::{BufRead, Read};

use cadconv_core::log::warn;
use cadconv_core::{Error, Input, Limit, Limits, Result, bail};
use cadconv_text::quote;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::attributes::Attributes;
use quick_xml::events::{BytesRef, Event};
use quick_xml::name::{NamespaceResolver, QName, ResolveResult};
use quick_xml::{Reader, XmlVersion};

use crate::decode::{Decoded, Reporting};

/// The first line of a file that a writer makes.
pub const XML_DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// Many programs write a name such as `nuts & bolts` unescaped. What they mean is clear.
pub(crate) const BARE_AMPERSAND: &str = "an '&' that is not written '&amp;' is read as plain text";

/// A place in a document: just inside the element that was opened last.
///
/// Take its name and attributes first, then either its [`Xml::text`] or its [`Xml::children`].
pub struct Xml<'a> {
    reader: Reader<Decoded<'a>>,
    buffer: Vec<u8>,
    limits: Limits,
    namespaces: NamespaceResolver,
    /// The name and attributes of the element.
    tag: String,
    name_length: usize,
    /// Whether all of the element has been read into `text`, and it has yet to be counted as closed.
    is_read: bool,
    /// Whether the parser stands just after a tag, and so has begun nothing that follows.
    is_after_tag: bool,
    depth: u16,
    text: String,
    /// The line of the first `&` that starts no reference.
    bare_ampersand: Option<usize>,
}

#[derive(PartialEq)]
enum Step {
    Opened,
    Other,
    End,
}

impl Xml<'_> {
    /// Gives `root` the root element of a plain file. Every error gets its line.
    pub fn read<T>(input: &Input, limits: &Limits, root: impl FnOnce(&mut Xml) -> Result<T>) -> Result<T> {
        Xml::read_stream(&mut Reporting { input: *input, unreported: input.bytes(), read: 0 }, limits, root)
    }

    /// Gives `root` the root element of any stream of bytes. Every error gets its line.
    pub fn read_stream<T>(
        source: &mut dyn Read,
        limits: &Limits,
        root: impl FnOnce(&mut Xml) -> Result<T>,
    ) -> Result<T> {
        let mut bare_ampersand = None;
        let content = Xml::parse(source, limits, &mut bare_ampersand, root)?;
        if let Some(line) = bare_ampersand {
            warn!("line {line}: {BARE_AMPERSAND}");
        }
        Ok(content)
    }

    pub(crate) fn parse<T>(
        source: &mut dyn Read,
        limits: &Limits,
        bare_ampersand: &mut Option<usize>,
        root: impl FnOnce(&mut Xml) -> Result<T>,
    ) -> Result<T> {
        let mut xml = Xml {
            reader: Reader::from_reader(Decoded::new(source)?),
            buffer: Vec::new(),
            limits: *limits,
            namespaces: NamespaceResolver::default(),
            tag: String::new(),
            name_length: 0,
            is_read: false,
            is_after_tag: false,
            depth: 0,
            text: String::new(),
            bare_ampersand: None,
        };
        xml.reader.config_mut().allow_dangling_amp = true;
        let content = xml.document(root).map_err(|error| error.at_line(xml.line()));
        *bare_ampersand = xml.bare_ampersand;
        content
    }

    fn document<T>(&mut self, root: impl FnOnce(&mut Xml) -> Result<T>) -> Result<T> {
        if !self.next_root()? {
            bail!("it is empty, or has no XML element");
        }
        let content = root(self)?;
        while self.depth > 0 {
            self.step(false)?;
        }
        if self.next_root()? {
            bail!("broken XML: {} follows the end of the root element", quote(self.name().as_bytes()));
        }
        Ok(content)
    }

    fn next_root(&mut self) -> Result<bool> {
        loop {
            match self.step(false)? {
                Step::Other => {}
                step => return Ok(step == Step::Opened),
            }
        }
    }

    /// The line that has been reached.
    pub fn line(&mut self) -> usize {
        self.reader.get_mut().line()
    }

    /// The element's name, with any prefix.
    #[inline]
    pub fn name(&self) -> &str {
        &self.tag[..self.name_length]
    }

    /// The element's namespace, which is empty if it has none, and its name without a prefix.
    pub fn resolved_name(&self) -> (&str, &str) {
        let (namespace, name) = self.namespaces.resolve_element(QName(self.name()));
        (uri(namespace), name.into_inner())
    }

    /// The namespace that a prefix stands for here; empty if none.
    pub fn namespace_of(&self, prefix: &str) -> &str {
        uri(self.namespaces.resolve_attribute(QName(&format!("{prefix}:_"))).0)
    }

    /// The element's attributes: each name, with any prefix, and its value.
    #[inline]
    pub fn attributes(&self) -> impl Iterator<Item = Result<(&str, Cow<'_, str>)>> {
        let mut attributes = Attributes::new(&self.tag, self.name_length);
        attributes.with_checks(false);
        attributes.map(|attribute| {
            let attribute = attribute.map_err(broken)?;
            Ok((attribute.key.0, attribute.normalized_value(XmlVersion::Implicit1_0).map_err(broken)?))
        })
    }

    /// The value of an attribute with no prefix, trimmed; empty if it is absent.
    pub fn attribute(&self, name: &str) -> Result<String> {
        self.attribute_in("", name)
    }

    /// The value of an attribute in a namespace, trimmed; empty if it is absent.
    pub fn attribute_in(&self, namespace: &str, name: &str) -> Result<String> {
        for attribute in self.attributes() {
            let (key, value) = attribute?;
            let (own, local) = self.namespaces.resolve_attribute(QName(key));
            if local.into_inner() == name && uri(own) == namespace {
                return Ok(value.trim().to_owned());
            }
        }
        Ok(String::new())
    }

    /// Reads to the element's end, and shows `visit` each child. What it leaves unread is skipped.
    #[inline]
    pub fn children(&mut self, mut visit: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        let depth = self.depth;
        while self.depth >= depth {
            if (self.open_leaf() || self.open_next()?) && self.depth - 1 == depth {
                visit(self)?;
            }
        }
        Ok(())
    }

    /// Reads to the element's end, and returns its own text, trimmed.
    pub fn text(&mut self) -> Result<&str> {
        let depth = self.depth;
        while self.depth >= depth {
            self.step(self.depth == depth)?;
        }
        Ok(self.text.trim())
    }

    /// Takes one step, and returns whether it opened an element, which then has no text yet.
    #[inline]
    fn open_next(&mut self) -> Result<bool> {
        self.text.clear();
        Ok(self.step(false)? == Step::Opened)
    }

    /// Opens the next element if it is as plain as `<x>1.5</x>`. Nearly all of an AMF file is, and would cost the
    /// parser three events each.
    #[inline]
    fn open_leaf(&mut self) -> bool {
        let is_deepest = u64::from(self.depth) >= self.limits.get(Limit::Nesting).min(u16::MAX.into());
        if self.is_read || !self.is_after_tag || is_deepest {
            return false;
        }
        let source = self.reader.get_mut();
        source.consume(source.ready().len() - source.ready().trim_ascii_start().len());
        let Some((name, text)) = leaf(source.ready()) else { return false };
        name.clone_into(&mut self.tag);
        text.clone_into(&mut self.text);
        source.consume(2 * self.tag.len() + self.text.len() + "<></>".len());
        (self.name_length, self.is_read, self.depth) = (self.tag.len(), true, self.depth + 1);
        true
    }

    fn step(&mut self, keeps_text: bool) -> Result<Step> {
        if std::mem::take(&mut self.is_read) {
            return Ok(self.close());
        }
        self.buffer.clear();
        let event = self.reader.read_event_into(&mut self.buffer).map_err(|error| match error {
            quick_xml::Error::Io(error) => Error::new(error),
            other => broken(other),
        })?;
        self.is_after_tag = matches!(event, Event::Start(_) | Event::Empty(_) | Event::End(_));
        let mut note_ampersand = || {
            self.bare_ampersand.get_or_insert_with(|| self.reader.get_mut().line());
        };
        // The parser gives an `&` with no `;` as the start of a text.
        if matches!(&event, Event::Text(text) if text.starts_with('&')) {
            note_ampersand();
        }
        match &event {
            Event::Start(start) | Event::Empty(start) => {
                self.limits.check(Limit::Nesting, u64::from(self.depth) + 1)?;
                self.depth = self.depth.checked_add(1).ok_or_else(|| broken("it is nested too deeply"))?;
                self.tag.clear();
                self.tag.push_str(start);
                if let Some(escaped) = escape_bare_ampersands(&self.tag, start.name().0.len()) {
                    self.tag = escaped;
                    note_ampersand();
                }
                (self.name_length, self.is_read) = (start.name().0.len(), matches!(event, Event::Empty(_)));
                if self.tag[self.name_length..].contains("xmlns") {
                    self.namespaces.set_level(self.depth - 1);
                    self.namespaces.push(start).map_err(broken)?;
                }
                return Ok(Step::Opened);
            }
            Event::End(_) => return Ok(self.close()),
            Event::Text(text) if keeps_text => self.text.push_str(text),
            Event::Text(text) if self.depth == 0 && !text.trim_matches(is_padding).is_empty() => {
                bail!("not XML: {} is outside any element", quote(text.trim().as_bytes()))
            }
            Event::CData(text) if keeps_text => self.text.push_str(text),
            Event::GeneralRef(reference) => match character(reference) {
                Some(character) => self.text.extend(keeps_text.then_some(character)),
                None => {
                    self.text.extend(keeps_text.then(|| format!("&{};", &**reference)));
                    note_ampersand();
                }
            },
            Event::DocType(text) if text.contains("<!ENTITY") => {
                bail!("its DOCTYPE declares entities, which are never expanded")
            }
            Event::Eof if self.depth > 0 => bail!("broken XML: it is truncated, with elements still open"),
            Event::Eof => return Ok(Step::End),
            _ => {}
        }
        Ok(Step::Other)
    }

    #[inline]
    fn close(&mut self) -> Step {
        self.depth -= 1;
        if self.namespaces.level() > self.depth {
            self.namespaces.set_level(self.depth);
        }
        Step::Other
    }
}

/// The name and the text of an element with no attribute, markup or reference, if a text starts with one.
#[inline]
fn leaf(xml: &str) -> Option<(&str, &str)> {
    let rest = xml.strip_prefix('<')?;
    let (name, rest) = rest.split_at(rest.bytes().position(|byte| !byte.is_ascii_alphanumeric())?);
    let rest = rest.strip_prefix('>')?;
    let (text, rest) = rest.split_at(rest.bytes().position(|byte| matches!(byte, b'<' | b'&'))?);
    rest.strip_prefix("</")?.strip_prefix(name)?.starts_with('>').then_some((name, text))
}

fn uri(namespace: ResolveResult<'_>) -> &str {
    match namespace {
        ResolveResult::Bound(namespace) => namespace.0,
        ResolveResult::Unbound => "",
        ResolveResult::Unknown(_) => "undeclared",
    }
}

/// White space, a stray byte-order mark, or what old systems fill the end of a file with.
fn is_padding(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\0' | '\u{1a}' | '\u{feff}')
}

/// The character that the text between `&` and `;` stands for.
fn character(reference: &str) -> Option<char> {
    let numbered = BytesRef::new(reference).resolve_char_ref().ok()?;
    numbered.or_else(|| resolve_xml_entity(reference)?.chars().next())
}

/// A tag with `&amp;` for each `&` after its name that starts no reference; none if it has no such `&`.
#[inline]
fn escape_bare_ampersands(tag: &str, name_length: usize) -> Option<String> {
    let first = name_length + memchr::memchr(b'&', &tag.as_bytes()[name_length..])?;
    let mut escaped = tag[..first].to_owned();
    for rest in tag[first + 1..].split('&') {
        let is_reference = rest.split_once(';').is_some_and(|(name, _)| character(name).is_some());
        escaped.extend([if is_reference { "&" } else { "&amp;" }, rest]);
    }
    (escaped.len() > tag.len()).then_some(escaped)
}

fn broken(cause: impl std::fmt::Display) -> Error {
    Error::new(cause).about("broken XML")
}
