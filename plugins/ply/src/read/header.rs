//! The header: the encoding, and the elements with their properties.

use cadconv_core::{ByteSlice, Error, Position, Result, bail};
use cadconv_text::{Scanner, line_at, parse_integer, quote, to_utf8};

use crate::Encoding;

const TEXTURE_FILE: &[u8] = b"TextureFile";

pub struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    /// The names of the pictures that faces pick from.
    pub pictures: Vec<Vec<u8>>,
    /// Where the data starts.
    pub length: usize,
}

pub struct Element {
    /// In lower case, like the names of properties.
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
    pub line: usize,
}

pub struct Property {
    pub name: String,
    /// The type of its length, if it is a list.
    pub length: Option<Scalar>,
    pub scalar: Scalar,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Scalar {
    fn named(word: &[u8]) -> Result<Self> {
        Ok(match word.to_ascii_lowercase().as_slice() {
            b"char" | b"int8" => Self::I8,
            b"uchar" | b"uint8" => Self::U8,
            b"short" | b"int16" => Self::I16,
            b"ushort" | b"uint16" => Self::U16,
            b"int" | b"int32" => Self::I32,
            b"uint" | b"uint32" => Self::U32,
            b"int64" => Self::I64,
            b"uint64" => Self::U64,
            b"float" | b"float32" => Self::F32,
            b"double" | b"float64" => Self::F64,
            _ => bail!("{} is not a PLY type", quote(word)),
        })
    }

    fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }
}

/// What follows the first word, if that is `ply`.
pub fn after_magic(bytes: &[u8]) -> Option<&[u8]> {
    let mut scanner = Scanner::new(bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes));
    scanner.keyword("ply").then(|| scanner.rest())
}

impl Header {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let Some(mut rest) = after_magic(bytes) else {
            bail!(
                "{}",
                if bytes.is_empty() {
                    "the file is empty"
                } else {
                    "not a PLY file: it does not start with `ply`"
                }
            );
        };
        // Binary data may start with a byte that looks like a line end, so only the file's own kind ends a line.
        let blanks = rest.iter().take_while(|byte| b" \t".contains(byte)).count();
        let has_lone_returns = rest[blanks..].starts_with(b"\r")
            && !rest[blanks..].trim_start_with(|c| c == '\r').starts_with(b"\n");
        let line_end = if has_lone_returns { b"\r" } else { b"\n" };
        let (mut encoding, mut elements) = (None, Vec::new());
        let mut pictures = Vec::new();
        for line in line_at(bytes, bytes.len() - rest.len()).. {
            let is_last = !rest.contains(&line_end[0]);
            let text;
            (text, rest) = rest.split_once_str(line_end).unwrap_or((rest, b""));
            let words: Vec<&[u8]> = Scanner::new(text).words().take(6).collect();
            match words.first().map(|word| word.to_ascii_lowercase()).unwrap_or_default().as_slice() {
                b"end_header" => break,
                _ if is_last => Err(Error::new("truncated: the header has no end_header")),
                b"format" => parse_format(&words[1..]).map(|format| encoding = Some(format)),
                b"element" => Element::parse(&words[1..], line).map(|element| elements.push(element)),
                b"property" => match elements.last_mut() {
                    Some(Element { properties, .. }) => {
                        Property::parse(&words[1..]).map(|property| properties.push(property))
                    }
                    None => Err(Error::new("a property comes before any element")),
                },
                b"comment" if words.get(1).is_some_and(|word| word.eq_ignore_ascii_case(TEXTURE_FILE)) => {
                    let after_comment = text.trim_ascii_start()[words[0].len()..].trim_ascii_start();
                    pictures.push(after_comment[TEXTURE_FILE.len()..].trim_ascii().to_vec());
                    Ok(())
                }
                // To skip a mangled declaration would shift every value after it.
                word if !word.starts_with(b"comment")
                    && (word.contains_str("property") || word.contains_str("element")) =>
                {
                    Err(Error::new(format_args!("expected property or element, found {}", quote(words[0]))))
                }
                _ => Ok(()),
            }
            .map_err(|error| error.at_line(line))?;
        }
        let Some(encoding) = encoding else { bail!("the header has no format line") };
        Ok(Self { encoding, elements, pictures, length: bytes.len() - rest.len() })
    }

    /// Refuses counts that the file is too short for, even with its lists empty and its numbers of one digit.
    pub fn check_size(&self, file: &[u8]) -> Result<()> {
        let is_text = self.encoding == Encoding::Text;
        // The last number of a text needs no blank after it.
        let mut room = file.len() - self.length + usize::from(is_text);
        for element in &self.elements {
            let least = |property: &Property| {
                if is_text { 2 } else { property.length.unwrap_or(property.scalar).bytes() }
            };
            let needed = element.count.saturating_mul(element.properties.iter().map(least).sum());
            room = room.checked_sub(needed).ok_or_else(|| {
                element.truncated().at(match is_text {
                    true => Position::Line(element.line as u64),
                    false => Position::Byte(file.len() as u64),
                })
            })?;
        }
        Ok(())
    }
}

fn parse_format(words: &[&[u8]]) -> Result<Encoding> {
    let word = words.first().copied().unwrap_or_default();
    let encoding =
        Encoding::ALL.into_iter().find(|encoding| word.eq_ignore_ascii_case(encoding.word().as_bytes()));
    encoding.ok_or_else(|| Error::new(format_args!("{} is not a PLY format", quote(word))))
}

impl Element {
    fn parse(words: &[&[u8]], line: usize) -> Result<Self> {
        let &[name, count, ..] = words else { bail!("an element needs a name and a count") };
        let Some(count) = parse_integer(count).and_then(|count| count.try_into().ok()) else {
            bail!("{} is not a count", quote(count));
        };
        Ok(Self { name: to_utf8(name).to_lowercase(), count, properties: Vec::new(), line })
    }

    pub fn truncated(&self) -> Error {
        let (count, name) = (self.count, quote(self.name.as_bytes()));
        Error::new(format_args!("truncated: the data ends before the {count} rows of element {name} do"))
    }
}

impl Property {
    fn parse(words: &[&[u8]]) -> Result<Self> {
        let is_list = words.first().is_some_and(|word| word.eq_ignore_ascii_case(b"list"));
        let (length, scalar, name) = match *words {
            [_, length, scalar, name, ..] if is_list => (Some(Scalar::named(length)?), scalar, name),
            [scalar, name, ..] if !is_list => (None, scalar, name),
            _ => bail!("a property needs a type and a name"),
        };
        Ok(Self { name: to_utf8(name).to_lowercase(), length, scalar: Scalar::named(scalar)? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEADER: &str = "ply\nformat binary_big_endian 1.0\ncomment an element\nelement Face 2\nproperty list uchar int32 V\nproperty short q\nend_header\n";

    #[test]
    fn data_starts_after_the_files_own_kind_of_line_end() {
        for end in ["\n", "\r\n", "\r"] {
            let text = HEADER.replace('\n', end);
            let header = Header::parse(format!("{text}\n\r").as_bytes()).unwrap();
            let Element { name, count, properties, .. } = &header.elements[0];
            assert_eq!((header.length, &**name, *count, &*properties[0].name), (text.len(), "face", 2, "v"));
            assert!(properties[0].length == Some(Scalar::U8) && properties[0].scalar == Scalar::I32);
        }
    }

    #[test]
    fn counts_must_fit_the_file() {
        let header = Header::parse(HEADER.as_bytes()).unwrap();
        let fits =
            |bytes: usize| header.check_size((HEADER.to_owned() + &"x".repeat(bytes)).as_bytes()).is_ok();
        assert_eq!([fits(5), fits(6)], [false, true]);
    }

    #[test]
    fn a_bad_declaration_is_refused_at_its_line() {
        for (old, new, line) in
            [("big", "middle", 2), (" 2", " -2", 4), ("int32", "int24", 5), ("property s", "xproperty s", 6)]
        {
            let error = Header::parse(HEADER.replace(old, new).as_bytes()).err().unwrap();
            assert_eq!(error.position(), Some(Position::Line(line)), "{error}");
        }
    }
}
