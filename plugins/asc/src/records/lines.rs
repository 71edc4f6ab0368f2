//! Walks the lines of the record form, and the fields of each.

use cadconv_core::{BString, Point, Result, bail};
use cadconv_text::{Scanner, parse_integer, parse_number, quote};

pub struct Lines<'a> {
    rest: Scanner<'a>,
    /// What is left of the current line.
    fields: Scanner<'a>,
    /// The number of the current line.
    pub number: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { rest: Scanner::new(text), fields: Scanner::new(b""), number: 0 }
    }

    /// The next line as it stands, even if it is blank.
    pub fn verbatim(&mut self) -> Result<&'a [u8]> {
        let Some(line) = self.rest.line() else { bail!("the file ends inside a record: it is truncated") };
        (self.fields, self.number) = (Scanner::new(line), self.number + 1);
        Ok(line)
    }

    /// The next line that is neither blank nor a comment, without moving to it.
    pub fn peek(&mut self) -> Option<&'a [u8]> {
        loop {
            let mut ahead = Scanner::new(self.rest.rest());
            let line = ahead.line()?;
            if line.trim_ascii().first().is_some_and(|&first| first != b'#') {
                return Some(line);
            }
            self.verbatim().ok()?;
        }
    }

    /// Moves to the next line that is neither blank nor a comment, which must be there.
    pub fn advance(&mut self) -> Result<&mut Self> {
        self.peek();
        self.verbatim().map(|_| self)
    }

    /// Moves to the next line if it starts with this word, and past the word.
    pub fn next_is(&mut self, word: &str) -> bool {
        let is_next = self.peek().is_some_and(|line| Scanner::new(line).word() == Some(word.as_bytes()));
        is_next && self.verbatim().is_ok() && self.fields.word().is_some()
    }

    /// Moves past the first word of the next line, which must be this one.
    pub fn expect(&mut self, word: &str) -> Result<&mut Self> {
        if !self.next_is(word) {
            bail!("a line that starts with '{word}' is missing before {}", quote(self.advance()?.word()?));
        }
        Ok(self)
    }

    pub fn has_field(&mut self) -> bool {
        self.fields.has_word()
    }

    pub fn rest_of_line(&mut self) -> &'a [u8] {
        self.fields.rest_of_line()
    }

    pub fn word(&mut self) -> Result<&'a [u8]> {
        let Some(word) = self.fields.word() else { bail!("the record is cut short") };
        Ok(word)
    }

    pub fn name(&mut self) -> Result<BString> {
        match self.word()? {
            name if name.contains(&0) => bail!("the name {} holds a NUL", quote(name)),
            name => Ok(name.into()),
        }
    }

    pub fn integer<T: TryFrom<i64>>(&mut self) -> Result<T> {
        let word = self.word()?;
        match parse_integer(word).map(T::try_from) {
            Some(Ok(integer)) => Ok(integer),
            Some(_) => bail!("{} is out of range", quote(word)),
            None => bail!("{} is not an integer", quote(word)),
        }
    }

    pub fn integers<T: TryFrom<i64> + Copy + Default, const N: usize>(&mut self) -> Result<[T; N]> {
        self.array(Self::integer)
    }

    pub fn real(&mut self) -> Result<f64> {
        let word = self.word()?;
        let Some(real) = parse_number(word) else { bail!("{} is not a number", quote(word)) };
        Ok(real)
    }

    pub fn reals<const N: usize>(&mut self) -> Result<[f64; N]> {
        self.array(Self::real)
    }

    pub fn points<const N: usize>(&mut self) -> Result<[Point; N]> {
        self.array(Self::reals)
    }

    fn array<T: Copy + Default, const N: usize>(
        &mut self,
        read: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<[T; N]> {
        let mut array = [T::default(); N];
        for item in &mut array {
            *item = read(self)?;
        }
        Ok(array)
    }

    /// Reads so many items. Memory grows only as they are found, so a false count costs nothing.
    pub fn list<T>(&mut self, count: usize, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..count).map(|_| read(self)).collect()
    }
}
