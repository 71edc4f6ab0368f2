//! The tokens of the text syntaxes, which X3D's XML also uses inside its attributes.

use cadconv_core::{Result, bail};
use cadconv_text::{parse_number, quote, to_utf8};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    /// A name, keyword or number.
    Word(&'a [u8]),
    /// What stands between the quotes, with its escapes.
    String(&'a [u8]),
    /// A bracket or brace; in VRML 1.0 also a parenthesis or bar.
    Mark(u8),
    End,
}

#[derive(Clone, Copy)]
pub struct Tokens<'a> {
    rest: &'a [u8],
    /// The line of the last token.
    pub line: usize,
    has_masks: bool,
}

impl<'a> Tokens<'a> {
    /// `has_masks` is for VRML 1.0's `(SIDES | TOP)`. Later versions allow those marks in names.
    pub fn new(text: &'a [u8], has_masks: bool) -> Self {
        Self { rest: text, line: 1, has_masks }
    }

    pub fn peek(&self) -> Result<Token<'a>> {
        { *self }.take()
    }

    pub fn take(&mut self) -> Result<Token<'a>> {
        self.skip_blanks();
        let Some(&first) = self.rest.first() else { return Ok(Token::End) };
        let (token, length) = if first == b'"' {
            let mut end = 1;
            loop {
                match self.rest.get(end) {
                    None => bail!("it is truncated, inside a string"),
                    Some(b'"') => break,
                    Some(byte) => end += 1 + usize::from(*byte == b'\\'),
                }
            }
            self.line += self.rest[..end].iter().filter(|&&byte| byte == b'\n').count();
            (Token::String(&self.rest[1..end]), end + 1)
        } else if self.is_mark(first) {
            (Token::Mark(first), 1)
        } else {
            let ends = |&byte: &u8| is_blank(byte) || self.is_mark(byte) || matches!(byte, b'"' | b'#');
            let length = self.rest.iter().position(ends).unwrap_or(self.rest.len());
            (Token::Word(&self.rest[..length]), length)
        };
        self.rest = &self.rest[length..];
        Ok(token)
    }

    /// Takes the next token if it is this one.
    pub fn accept(&mut self, token: Token) -> Result<bool> {
        let is_next = self.peek()? == token;
        if is_next {
            self.take()?;
        }
        Ok(is_next)
    }

    /// Takes numbers until something else comes.
    pub fn numbers(&mut self) -> Result<Vec<f64>> {
        let mut numbers = Vec::new();
        loop {
            self.skip_blanks();
            if !matches!(self.rest.first(), Some(b'0'..=b'9' | b'+' | b'-' | b'.')) {
                return Ok(numbers);
            }
            let token = self.take()?;
            match token.number() {
                Some(number) => numbers.push(number),
                None if self.rest.is_empty() => bail!("it is truncated, or {token} is not a number"),
                None => bail!("{token} is not a finite number"),
            }
        }
    }

    fn is_mark(&self, byte: u8) -> bool {
        matches!(byte, b'{' | b'}' | b'[' | b']') || (self.has_masks && matches!(byte, b'(' | b'|' | b')'))
    }

    fn skip_blanks(&mut self) {
        let mut is_comment = false;
        while let [byte, rest @ ..] = self.rest {
            match byte {
                b'\n' => (self.line, is_comment) = (self.line + 1, false),
                b'#' => is_comment = true,
                _ if is_comment || is_blank(*byte) => {}
                _ => return,
            }
            self.rest = rest;
        }
    }
}

fn is_blank(byte: u8) -> bool {
    byte <= b' ' || byte == b','
}

impl Token<'_> {
    fn number(self) -> Option<f64> {
        let Self::Word(word) = self else { return None };
        match word {
            [b'0', b'x' | b'X', digits @ ..] => {
                u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok().map(|bits| f64::from(bits as i32))
            }
            _ => parse_number(word).filter(|number| number.is_finite()),
        }
    }
}

impl std::fmt::Display for Token<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Word(text) | Self::String(text) => formatter.write_str(&quote(text)),
            Self::Mark(mark) => formatter.write_str(&quote(&[*mark])),
            Self::End => formatter.write_str("the end"),
        }
    }
}

/// A string's text. A backslash before anything but a quote or another stays, as in a path from Windows.
pub fn unescape(string: &[u8]) -> String {
    let text = to_utf8(string);
    text.split("\\\\").map(|part| part.replace("\\\"", "\"")).collect::<Vec<_>>().join("\\")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_and_comments_need_no_blank() {
        let mut tokens = Tokens::new(b"a(1)[+1.,.5 0x1F#]\n-2e1]\"x\n\\\"#\"", false);
        assert_eq!(tokens.take().unwrap(), Token::Word(b"a(1)"));
        assert!(tokens.accept(Token::Mark(b'[')).unwrap());
        assert_eq!(tokens.numbers().unwrap(), [1.0, 0.5, 31.0, -20.0]);
        assert!(tokens.accept(Token::Mark(b']')).unwrap());
        let Token::String(string) = tokens.take().unwrap() else { panic!("no string") };
        assert_eq!((unescape(string).as_str(), tokens.line), ("x\n\"#", 3));
        assert_eq!(tokens.take().unwrap(), Token::End);
    }
}
