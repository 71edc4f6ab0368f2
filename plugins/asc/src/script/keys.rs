//! The `KEY VALUE` words of a `put`, and the numbers and lists in them.

use std::borrow::Cow;
use std::collections::BTreeMap;

use cadconv_core::{BString, Result, bail};
use cadconv_text::{parse_integer, parse_number, quote};

use crate::tcl::elements;

/// A value that is written as one Tcl word.
pub trait Parse: Sized {
    fn parse(word: &[u8]) -> Result<Self>;
}

impl Parse for f64 {
    fn parse(word: &[u8]) -> Result<Self> {
        let Some(number) = parse_number(word.trim_ascii()) else { bail!("{} is not a number", quote(word)) };
        Ok(number)
    }
}

macro_rules! parse_integers {
    ($($integer:ty),+) => {$(
        impl Parse for $integer {
            fn parse(word: &[u8]) -> Result<Self> {
                match parse_integer(word.trim_ascii()).map(Self::try_from) {
                    Some(Ok(integer)) => Ok(integer),
                    Some(_) => bail!("{} is not from {} to {}", quote(word), Self::MIN, Self::MAX),
                    None => bail!("{} is not an integer", quote(word)),
                }
            }
        }
    )+};
}
parse_integers!(u8, u16, u32, i64);

impl Parse for bool {
    fn parse(word: &[u8]) -> Result<Self> {
        match &word.trim_ascii().to_ascii_lowercase()[..] {
            b"yes" | b"y" | b"true" | b"on" | b"r" => Ok(true),
            b"no" | b"n" | b"false" | b"off" | b"" => Ok(false),
            _ => i64::parse(word)
                .map(|number| number != 0)
                .or_else(|_| bail!("{} is neither yes nor no", quote(word))),
        }
    }
}

impl Parse for BString {
    fn parse(word: &[u8]) -> Result<Self> {
        if word.contains(&0) { bail!("{} holds a NUL", quote(word)) } else { Ok(word.into()) }
    }
}

impl<T: Parse> Parse for Vec<T> {
    fn parse(word: &[u8]) -> Result<Self> {
        elements(word).map(|element| T::parse(&element?)).collect()
    }
}

impl<T: Parse + Copy + Default, const N: usize> Parse for [T; N] {
    fn parse(word: &[u8]) -> Result<Self> {
        let (mut array, mut list) = ([T::default(); N], elements(word));
        let mut count = 0;
        for (item, element) in array.iter_mut().zip(&mut list) {
            (*item, count) = (T::parse(&element?)?, count + 1);
        }
        if count < N || list.next().is_some() {
            bail!("{} is not a list of {N} numbers", quote(word));
        }
        Ok(array)
    }
}

/// The pairs that have not been taken yet. Of two with one key, the later counts.
pub struct Keys<'a>(BTreeMap<Cow<'a, [u8]>, Cow<'a, [u8]>>);

impl<'a> Keys<'a> {
    /// Reads pairs with `read`, which must know every key.
    pub fn read<T>(
        words: impl IntoIterator<Item = Result<Cow<'a, [u8]>>>,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let (mut keys, mut words) = (Self(BTreeMap::new()), words.into_iter());
        while let Some(key) = words.next().transpose()? {
            let Some(value) = words.next() else { bail!("key {} has no value", quote(&key)) };
            keys.0.insert(key, value?);
        }
        let result = read(&mut keys)?;
        match keys.0.keys().next() {
            Some(key) => bail!("it has no key {}", quote(key)),
            None => Ok(result),
        }
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Takes a value, and decodes it with `parse`.
    pub fn with<T>(&mut self, key: &str, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<Option<T>> {
        self.0.remove(key.as_bytes()).map(|value| parse(&value).map_err(|error| error.about(key))).transpose()
    }

    pub fn optional<T: Parse>(&mut self, key: &str) -> Result<Option<T>> {
        self.with(key, T::parse)
    }

    /// A value that is 0 or empty if it is left out.
    pub fn get<T: Parse + Default>(&mut self, key: &str) -> Result<T> {
        self.optional(key).map(Option::unwrap_or_default)
    }

    /// Makes all keys lower case.
    pub fn ignore_case(&mut self) {
        self.0 = std::mem::take(&mut self.0)
            .into_iter()
            .map(|(key, value)| (key.to_ascii_lowercase().into(), value))
            .collect();
    }
}
