//! The free-form parameters of the global section and of an entity.

use cadconv_core::{Error, Result, bail};
use cadconv_text::{parse_integer, parse_number, quote};
use glam::DVec3;

/// What parts parameters, and what ends them.
#[derive(Clone, Copy)]
pub struct Marks {
    separator: u8,
    end: u8,
}

impl Default for Marks {
    fn default() -> Self {
        Self { separator: b',', end: b';' }
    }
}

impl Marks {
    /// The marks that the first two global parameters choose, and what follows those.
    pub fn of(global: &[u8]) -> (Self, &[u8]) {
        let (mut marks, mut rest) = (Self::default(), global);
        for mark in [&mut marks.separator, &mut marks.end] {
            if let [b'1', b'H' | b'h', own, after @ ..] = rest.trim_ascii_start() {
                (*mark, rest) = (*own, after);
            }
            rest = rest.trim_ascii_start().get(1..).unwrap_or_default();
        }
        (marks, rest)
    }
}

/// Reads parameters in turn. Those that are empty or past the end have their defaults.
pub struct Parameters<'a> {
    rest: &'a [u8],
    marks: Marks,
    /// Millimetres in a length of 1.
    length: f64,
}

impl<'a> Parameters<'a> {
    pub fn new(rest: &'a [u8], marks: Marks, length: f64) -> Self {
        Self { rest, marks, length }
    }

    /// The next parameter as it is written; of a string, which is like `5Hhello`, only the characters.
    pub fn text(&mut self) -> Result<&'a [u8]> {
        let mut rest = self.rest.trim_ascii_start();
        let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let mut string = None;
        if digits > 0 && matches!(rest.get(digits), Some(b'H' | b'h')) {
            let count = parse_integer(&rest[..digits]).and_then(|count| usize::try_from(count).ok());
            let parts = count.and_then(|count| rest[digits + 1..].split_at_checked(count));
            let Some((characters, after)) = parts else { bail!("a string runs past the end of its section") };
            (string, rest) = (Some(characters), after);
        }
        let Marks { separator, end } = self.marks;
        let length = rest.iter().position(|&byte| byte == separator || byte == end).unwrap_or(rest.len());
        self.rest = if rest.get(length) == Some(&separator) { &rest[length + 1..] } else { &[] };
        Ok(string.unwrap_or(rest[..length].trim_ascii()))
    }

    pub fn real_or(&mut self, default: f64) -> Result<f64> {
        match self.text()? {
            [] => Ok(default),
            word => parse_number(word)
                .filter(|number| number.is_finite())
                .ok_or_else(|| Error::new(format_args!("{} is not a number", quote(word)))),
        }
    }

    pub fn integer(&mut self) -> Result<i64> {
        match self.text()? {
            [] => Ok(0),
            word => {
                parse_integer(word).ok_or_else(|| Error::new(format_args!("{} is no integer", quote(word))))
            }
        }
    }

    /// A count, and then so many integers.
    pub fn list(&mut self) -> Result<Vec<i64>> {
        let count = self.integer()?;
        let next = |_| {
            if self.rest.is_empty() {
                bail!("it ends within a list of {count}");
            }
            self.integer()
        };
        (0..count).map(next).collect()
    }

    /// In millimetres.
    pub fn length(&mut self) -> Result<f64> {
        Ok(self.real_or(0.0)? * self.length)
    }

    /// A length that must be above 0.
    pub fn size(&mut self) -> Result<f64> {
        Some(self.length()?).filter(|&size| size > 0.0).ok_or_else(|| Error::new("a size is not positive"))
    }

    pub fn point(&mut self) -> Result<DVec3> {
        Ok(DVec3::new(self.length()?, self.length()?, self.length()?))
    }

    pub fn direction_or(&mut self, default: DVec3) -> Result<DVec3> {
        let vector = DVec3::new(self.real_or(default.x)?, self.real_or(default.y)?, self.real_or(default.z)?);
        vector.try_normalize().ok_or_else(|| Error::new("an axis has no length"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_may_choose_its_marks_and_a_string_may_hold_them() {
        let (marks, rest) = Marks::of(b"1H//1H#/4Ha/#b/ 1.5D1 //7#9/");
        let mut parameters = Parameters::new(rest, marks, 2.0);
        assert_eq!(parameters.text().unwrap(), b"a/#b");
        assert_eq!(parameters.length().unwrap(), 30.0);
        assert_eq!(parameters.real_or(3.0).unwrap(), 3.0);
        assert_eq!([parameters.integer().unwrap(), parameters.integer().unwrap()], [7, 0]);
    }
}
