//! The bytes of buffers: the GLB's chunk, a `data:` URI or a file. Each is loaded when it is first used.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::path::Path;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use cadconv_core::{Error, Host, Input, Result, bail};
use cadconv_text::{quote, references};
use percent_encoding::percent_decode_str;

use crate::schema::{Buffer, Integer};

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// Gives the bytes of the file that a relative URI names.
pub type Open<'a> = &'a dyn Fn(&'a str) -> Result<&'a [u8]>;

pub struct Buffers<'a> {
    declared: &'a [Buffer],
    chunk: Option<&'a [u8]>,
    open: Open<'a>,
    loaded: Vec<OnceCell<Cow<'a, [u8]>>>,
    file_bytes: Cell<usize>,
}

impl<'a> Buffers<'a> {
    /// `file_bytes` is the size of the main file.
    pub fn new(declared: &'a [Buffer], chunk: Option<&'a [u8]>, open: Open<'a>, file_bytes: usize) -> Self {
        let loaded = vec![OnceCell::new(); declared.len()];
        Self { declared, chunk, open, loaded, file_bytes: file_bytes.into() }
    }

    /// The size of all files that have been opened.
    pub fn file_bytes(&self) -> usize {
        self.file_bytes.get()
    }

    /// A range of a buffer.
    pub fn slice(&self, index: Integer, offset: Integer, length: Integer) -> Result<&[u8]> {
        let buffer = index.of(self.declared, "buffer")?;
        let bytes = get_or_try(&self.loaded[index.0], || {
            self.load(index, buffer).map_err(|error| error.about(format_args!("buffer {index}")))
        })?;
        let end = offset.0 + length.0;
        let Some(slice) = bytes.get(offset.0..end) else {
            bail!("buffer {index} is truncated: it has {} bytes, and a view runs to {end}", bytes.len());
        };
        Ok(slice)
    }

    fn load(&self, index: Integer, buffer: &'a Buffer) -> Result<Cow<'a, [u8]>> {
        let bytes = match (buffer.uri.as_deref(), self.chunk) {
            (None, Some(chunk)) if index.0 == 0 => chunk.into(),
            (None, _) => bail!("it has no URI, and no binary chunk holds it"),
            (Some(uri), _) => match scheme(uri) {
                Some(_) if is_data_uri(uri) => decode_data_uri(uri)?.into(),
                Some(_) => bail!("{} is not a file, and nothing is fetched", quote(uri.as_bytes())),
                None => {
                    let bytes = (self.open)(uri)?;
                    self.file_bytes.update(|sum| sum + bytes.len());
                    bytes.into()
                }
            },
        };
        let bytes: Cow<[u8]> = bytes;
        if bytes.len() < buffer.byte_length.0 {
            bail!("it is truncated: it has {} of its {} bytes", bytes.len(), buffer.byte_length);
        }
        Ok(bytes)
    }
}

/// The value of a cell, which is made first if need be.
pub fn get_or_try<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

/// Opens a file by its URI, from the input's folder.
pub fn open_beside<'a>(host: &Host<'a>, input: &Input, uri: &str) -> Result<&'a [u8]> {
    let folder = input.path().parent().filter(|_| !input.is_stdin()).unwrap_or(Path::new("."));
    let path = references::find_url(uri, folder).unwrap_or_else(|| folder.join(uri));
    if path.exists() && !path.is_file() {
        bail!("{} is not a file", quote(uri.as_bytes()));
    }
    host.open(&path).map(|file| file.bytes()).map_err(|error| {
        Error::new(format_args!("{}: {}", quote(uri.as_bytes()), error.cause())).with_kind(error.kind())
    })
}

/// What stands before the colon of an absolute URI, by RFC 3986.
fn scheme(uri: &str) -> Option<&str> {
    let (scheme, _) = uri.split_once(':')?;
    let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || "+-.".contains(letter);
    let is_scheme = scheme.starts_with(char::is_alphabetic) && scheme.chars().all(is_allowed);
    is_scheme.then_some(scheme)
}

pub fn is_data_uri(uri: &str) -> bool {
    scheme(uri).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data"))
}

pub fn decode_data_uri(uri: &str) -> Result<Vec<u8>> {
    match uri.split_once(',') {
        Some((kind, text)) if kind.to_ascii_lowercase().ends_with(";base64") => {
            let broken = |error| Error::new(format_args!("its data is not Base64: {error}"));
            BASE64.decode(Cow::from(percent_decode_str(text))).map_err(broken)
        }
        _ => bail!("its `data:` URI is not in Base64"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_word_before_the_first_slash_is_a_scheme() {
        assert_eq!(["urn:a:b", "a/b:c.bin", "12:30.bin"].map(scheme), [Some("urn"), None, None]);
    }

    #[test]
    fn data_may_be_padded_escaped_or_neither() {
        for uri in ["data:;base64,YQ==", "data:a/b;base64,YQ", "data:;BASE64,YQ%3D%3D"] {
            assert_eq!(decode_data_uri(uri).unwrap(), b"a");
        }
    }
}
