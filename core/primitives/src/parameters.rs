//! The `key=value` text in which the grid primitives and submodels keep their parameters.

use std::io::Write;

use cadconv_core::{BString, ByteSlice, Error, Result, bail};

/// Pairs in the order written. Of two with one key, the later counts.
pub(crate) struct Parameters(Vec<(BString, BString)>);

impl Parameters {
    pub fn parse(text: &[u8]) -> Result<Self> {
        let mut pairs = Vec::new();
        let mut rest = text.trim_ascii();
        while !rest.is_empty() {
            let Some((key, after)) = rest.split_once_str("=") else {
                bail!("{:?} is not KEY=VALUE", rest.as_bstr());
            };
            let (value, after) = split_value(after);
            pairs.push((key.trim_ascii().into(), value));
            rest = after.trim_ascii_start();
        }
        Ok(Self(pairs))
    }

    /// The value under any of these synonyms, or nothing.
    pub fn text(&self, keys: &[&str]) -> BString {
        let pair = self.0.iter().rfind(|(key, _)| keys.iter().any(|wanted| key == wanted));
        pair.map(|(_, value)| value.clone()).unwrap_or_default()
    }

    /// Numbers joined by commas. Those missing or empty keep their default, as BRL-CAD 7.28 cuts the last.
    pub fn numbers<const N: usize>(&self, key: &str, mut numbers: [f64; N]) -> Result<[f64; N]> {
        let text = self.text(&[key]);
        for (number, word) in numbers.iter_mut().zip(text.split_str(",")) {
            if !word.is_empty() {
                let parsed = word.to_str().ok().and_then(|word| word.trim().parse().ok());
                *number = parsed.ok_or_else(|| Error::new(format_args!("{key}={text} is not a number")))?;
            }
        }
        Ok(numbers)
    }

    pub fn number(&self, key: &str, default: f64) -> Result<f64> {
        self.numbers(key, [default]).map(|[number]| number)
    }

    pub fn count(&self, key: &str, default: u32) -> Result<u32> {
        let number = self.number(key, default.into())?;
        if f64::from(number as u32) != number {
            bail!("{key}={number} is not a count");
        }
        Ok(number as u32)
    }
}

/// Splits off a value, which ends at a blank or is in double quotes. A backslash keeps a quote inside.
fn split_value(text: &[u8]) -> (BString, &[u8]) {
    let Some(mut rest) = text.strip_prefix(b"\"") else {
        let (value, rest) =
            text.split_at(text.iter().position(u8::is_ascii_whitespace).unwrap_or(text.len()));
        return (value.into(), rest);
    };
    let mut value = Vec::new();
    loop {
        match rest {
            [] => return (value.into(), rest),
            [b'"', after @ ..] => return (value.into(), after),
            [b'\\', byte @ b'"', after @ ..] | [byte, after @ ..] => {
                value.push(*byte);
                rest = after;
            }
        }
    }
}

/// Writes pairs, and the closing NUL when it is done.
pub(crate) struct ParameterWriter<'a> {
    body: &'a mut Vec<u8>,
}

impl<'a> ParameterWriter<'a> {
    pub fn new(body: &'a mut Vec<u8>) -> Self {
        Self { body }
    }

    pub fn text(self, key: &str, value: &[u8]) -> Self {
        self.body.extend([key.as_bytes(), b"=\"", &value.replace("\"", "\\\""), b"\" "].concat());
        self
    }

    pub fn numbers(self, key: &str, numbers: &[f64]) -> Self {
        let words: Vec<String> = numbers.iter().map(|number| format!("{number:?}")).collect();
        let words: Vec<&str> = words.iter().map(|word| word.strip_suffix(".0").unwrap_or(word)).collect();
        write!(self.body, "{key}={} ", words.join(",")).expect("a vector takes any bytes");
        self
    }

    pub fn number(self, key: &str, number: impl Into<f64>) -> Self {
        self.numbers(key, &[number.into()])
    }

    pub fn finish(self) {
        self.body.pop();
        self.body.push(0);
    }
}
