//! Tcl's braces, backslashes and lists, read and written.

use std::borrow::Cow;

use cadconv_core::{Result, bail};
use cadconv_text::{is_space, quote};

/// Splits a text that starts with `{` into what its braces hold and what follows them.
pub(super) fn split_braced(text: &[u8]) -> Result<(&[u8], &[u8])> {
    let (mut depth, mut at) = (0usize, 0);
    while let Some(&byte) = text.get(at) {
        match byte {
            b'{' => depth += 1,
            b'}' if depth == 1 => return Ok((&text[1..at], &text[at + 1..])),
            b'}' => depth -= 1,
            b'\\' => at += 1,
            _ => {}
        }
        at += 1;
    }
    bail!("a brace is never closed")
}

/// Appends what the escape at the start of a text stands for, and returns what follows it.
pub(super) fn unescape<'a>(text: &'a [u8], out: &mut Vec<u8>) -> &'a [u8] {
    let number = |start: usize, radix: u32, most: usize| {
        let digits = text[start..].iter().take(most).map_while(|&digit| char::from(digit).to_digit(radix));
        digits.fold((0, start), |(number, end), digit| (number * radix + digit, end + 1))
    };
    let has_digit = text.get(2).is_some_and(u8::is_ascii_hexdigit);
    let (byte, end) = match text.get(1) {
        None => (u32::from(b'\\'), 1),
        Some(b'\n') => {
            (u32::from(b' '), 2 + text[2..].iter().take_while(|byte| b" \t".contains(byte)).count())
        }
        Some(b'0'..=b'7') => number(1, 8, 3),
        Some(b'x') if has_digit => number(2, 16, 2),
        Some(b'u') if has_digit => {
            let (code, end) = number(2, 16, 4);
            out.extend(
                char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER).encode_utf8(&mut [0; 4]).bytes(),
            );
            return &text[end..];
        }
        Some(&other) => {
            (b"abtnvfr".iter().position(|&c| c == other).map_or(other, |at| 7 + at as u8).into(), 2)
        }
    };
    out.push(byte as u8);
    &text[end..]
}

/// The elements of a list, one at a time.
#[derive(Clone)]
pub struct Elements<'a> {
    rest: &'a [u8],
    /// How many inner lists have been entered and not left.
    depth: usize,
}

pub fn elements(list: &[u8]) -> Elements<'_> {
    Elements { rest: list, depth: 0 }
}

impl<'a> Elements<'a> {
    fn skip_space(&mut self) {
        self.rest = &self.rest[self.rest.iter().take_while(|&&byte| is_space(byte)).count()..];
    }

    /// Goes on inside the next element, if it is in braces. A deep tree is read this way in one pass.
    pub fn enter(&mut self) -> bool {
        self.skip_space();
        let inside = self.rest.strip_prefix(b"{");
        (self.rest, self.depth) = (inside.unwrap_or(self.rest), self.depth + usize::from(inside.is_some()));
        inside.is_some()
    }

    /// Leaves the list entered last, or ends the whole. There must be nothing more in it.
    pub fn leave(&mut self) -> Result<()> {
        if let Some(extra) = self.next() {
            bail!("{} is one word too many", quote(&extra?));
        } else if self.depth > 0 {
            let Some(rest) = self.rest.strip_prefix(b"}") else { bail!("a brace is never closed") };
            (self.rest, self.depth) = (rest, self.depth - 1);
        }
        Ok(())
    }

    fn element(&mut self) -> Result<Cow<'a, [u8]>> {
        if self.rest[0] == b'{' {
            let inside;
            (inside, self.rest) = split_braced(self.rest)?;
            return Ok(inside.into());
        }
        let is_quoted = self.rest[0] == b'"';
        let (mut rest, mut unescaped, mut open) = (&self.rest[usize::from(is_quoted)..], Vec::new(), 0usize);
        loop {
            let ends = |&byte: &u8| match byte {
                b'\\' => true,
                _ if is_quoted => byte == b'"',
                b'}' if open == 0 => self.depth > 0,
                _ => {
                    open = open + usize::from(byte == b'{') - usize::from(byte == b'}');
                    is_space(byte)
                }
            };
            let (plain, after) = rest.split_at(rest.iter().position(ends).unwrap_or(rest.len()));
            if after.first() == Some(&b'\\') {
                unescaped.extend(plain);
                rest = unescape(after, &mut unescaped);
                continue;
            } else if is_quoted && after.is_empty() {
                bail!("a quote is never closed");
            }
            self.rest = &after[usize::from(is_quoted)..];
            return Ok(if unescaped.is_empty() { plain.into() } else { [&unescaped, plain].concat().into() });
        }
    }
}

impl<'a> Iterator for Elements<'a> {
    type Item = Result<Cow<'a, [u8]>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.skip_space();
        let is_end = self.rest.first().is_none_or(|&byte| byte == b'}' && self.depth > 0);
        (!is_end).then(|| self.element().inspect_err(|_| self.rest = &[]))
    }
}

/// Appends a word that reads back as exactly this text: in braces, or with backslashes where those would not do.
pub fn push_braced(out: &mut Vec<u8>, text: &[u8]) {
    let start = out.len();
    out.extend([b"{", text, b"}"].concat());
    // A reader of text may change a CR, and in braces nothing keeps a backslash from joining two lines.
    let is_fragile = text.contains(&b'\r') || text.windows(2).any(|pair| pair == b"\\\n");
    if !is_fragile && split_braced(&out[start..]).is_ok_and(|(_, rest)| rest.is_empty()) {
        return;
    }
    out.truncate(start);
    for &byte in text {
        match byte {
            ..b' ' => out.extend(format!("\\{byte:03o}").bytes()),
            _ if is_special(byte) => out.extend([b'\\', byte]),
            _ => out.push(byte),
        }
    }
}

/// Appends a word like [`push_braced`], but bare if that will do.
pub fn push_element(out: &mut Vec<u8>, text: &[u8]) {
    if text.is_empty() || text.iter().any(|&byte| is_special(byte)) {
        push_braced(out, text)
    } else {
        out.extend(text)
    }
}

fn is_special(byte: u8) -> bool {
    byte <= b' ' || b"{}[]$\"\\;#".contains(&byte)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(list: &[u8]) -> Result<Vec<Vec<u8>>> {
        elements(list).map(|element| Ok(element?.into_owned())).collect()
    }

    #[test]
    fn braces_keep_backslashes_and_quotes_do_not() {
        assert_eq!(
            split(br#"a\ b {c {d} \n} "e\x41\101\n" {}"#).unwrap(),
            [&b"a b"[..], br"c {d} \n", b"eAA\n", b""]
        );
        assert!(split(b"{a").is_err() && split(b"\"a").is_err());
    }

    #[test]
    fn any_text_reads_back() {
        let texts = [&b"plain"[..], b"", b"}{", b"a\\", b"a\\\nb", b"\r", b"[exit] $x;", b"\xff \""];
        let mut list = Vec::new();
        for text in texts {
            push_element(&mut list, text);
            list.push(b' ');
        }
        assert_eq!(split(&list).unwrap(), texts);
    }
}
