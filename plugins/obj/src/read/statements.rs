//! The statements of OBJ and MTL text: lines, joined at backslashes and without their comments.

use std::borrow::Cow;
use std::ops::Range;

use cadconv_text::{Scanner, is_space};

/// Statements in whose names `#` is an ordinary character.
const NAMING: [&[u8]; 6] = [b"g", b"o", b"usemtl", b"newmtl", b"mtllib", b"map_Kd"];

pub struct Statement<'a> {
    text: Cow<'a, [u8]>,
    keyword_length: usize,
    may_have_comment: bool,
    /// Where it starts in its file.
    pub offset: usize,
    /// Whether the file ends before the statement's line does.
    pub is_unended: bool,
}

/// The statements that are frequent, or that number vertices.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Vertex,
    Texcoord,
    Normal,
    Face,
    Line,
    Point,
    Call,
    Other,
}

impl Statement<'_> {
    #[inline]
    pub fn keyword(&self) -> &[u8] {
        &self.text[..self.keyword_length]
    }

    #[inline]
    pub fn kind(&self) -> Kind {
        match self.keyword() {
            [b'v' | b'V'] => Kind::Vertex,
            [b'v' | b'V', b't' | b'T'] => Kind::Texcoord,
            [b'v' | b'V', b'n' | b'N'] => Kind::Normal,
            [b'f' | b'F'] | [b'f' | b'F', b'o' | b'O'] => Kind::Face,
            [b'l' | b'L'] => Kind::Line,
            [b'p' | b'P'] => Kind::Point,
            keyword if keyword.eq_ignore_ascii_case(b"call") => Kind::Call,
            _ => Kind::Other,
        }
    }

    /// What follows the keyword, up to any comment.
    #[inline]
    pub fn arguments(&self) -> &[u8] {
        let rest = &self.text[self.keyword_length..];
        match self.may_have_comment.then(|| memchr::memchr(b'#', rest)).flatten() {
            Some(comment) if !is_naming(self.keyword()) => rest[..comment].trim_ascii(),
            _ => rest.trim_ascii(),
        }
    }
}

/// The statements in a range of whole lines.
#[inline]
pub fn statements(text: &[u8], range: Range<usize>) -> impl Iterator<Item = Statement<'_>> {
    // One search tells for most of a large file that no line of it needs another.
    let may_have_comment = memchr::memchr(b'#', &text[range.clone()]).is_some();
    let mut scanner = Scanner::within(text, range);
    std::iter::from_fn(move || {
        loop {
            scanner.has_word();
            let offset = scanner.offset();
            let line = scanner.line()?;
            // Files that were joined end to end have their byte-order marks in the middle.
            let line = line.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(line);
            let joined = if ends_in_backslash(line) { join(line, &mut scanner) } else { Cow::Borrowed(line) };
            let keyword_length = keyword_of(&joined).len();
            if keyword_length > 0 {
                let is_unended = text[scanner.offset() - 1] != b'\n';
                return Some(Statement {
                    text: joined,
                    keyword_length,
                    may_have_comment,
                    offset,
                    is_unended,
                });
            }
        }
    })
}

/// Whether a statement is sure to start after this text, which ends a line.
pub fn may_cut(before: &[u8], _after: &[u8]) -> bool {
    !ends_in_backslash(before[..before.len() - 1].rsplit(|&byte| byte == b'\n').next().unwrap_or_default())
}

#[inline]
fn keyword_of(line: &[u8]) -> &[u8] {
    &line[..line.iter().position(|&byte| is_space(byte) || byte == b'#').unwrap_or(line.len())]
}

fn is_naming(keyword: &[u8]) -> bool {
    NAMING.iter().any(|naming| keyword.eq_ignore_ascii_case(naming))
}

#[inline]
fn ends_in_backslash(line: &[u8]) -> bool {
    line.trim_ascii_end().ends_with(b"\\")
}

/// A line and those that continue it. A backslash in a comment continues nothing.
#[cold]
fn join<'a>(mut line: &'a [u8], scanner: &mut Scanner<'a>) -> Cow<'a, [u8]> {
    let has_names = is_naming(keyword_of(line));
    let mut joined = Vec::new();
    while let Some(part) =
        line.trim_ascii().strip_suffix(b"\\").filter(|part| has_names || !part.contains(&b'#'))
    {
        joined.extend(part.trim_ascii_end());
        joined.extend((!joined.is_empty()).then_some(b' '));
        line = scanner.line().unwrap_or_default();
    }
    joined.extend(line.trim_ascii());
    Cow::Owned(joined)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(text: &str) -> Vec<String> {
        let line = |it: Statement| String::from_utf8([it.keyword(), b"|", it.arguments()].concat()).unwrap();
        statements(text.as_bytes(), 0..text.len()).map(line).collect()
    }

    #[test]
    fn a_backslash_continues_a_line_but_not_a_comment() {
        assert_eq!(split("f 1 \\\r\n 2 3\n# c \\\nv 1 # d \\\nv 2"), ["f|1 2 3", "v|1", "v|2"]);
        assert_eq!([may_cut(b"f 1 \\\n", b"2"), may_cut(b"f 1\n", b"f")], [false, true]);
    }

    #[test]
    fn a_name_may_hold_a_hash() {
        assert_eq!(split("g part #2\n\u{feff}s 1 #2\n"), ["g|part #2", "s|1"]);
    }
}
