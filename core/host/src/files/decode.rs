//! Text as people save it, brought to one form: no byte-order mark or padding, no UTF-16, no lone CR.
//!
//! Other bytes stay as they are, because a code page cannot be told from a file and names match by bytes.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// How far in to look for the kind of line end, so that a huge file need not be read twice.
const HEAD_BYTES: usize = 256 << 10;
const END_OF_FILE_MARK: u8 = 0x1a;

/// The text in some bytes; a slice of them unless something had to change.
pub(crate) fn text(bytes: &[u8]) -> Cow<'_, [u8]> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let body = &bytes[mark..];
    let mut text = if encoding == UTF_8 {
        Cow::Borrowed(unpadded(body))
    } else {
        // An odd last byte can only be padding.
        let decoded = encoding.decode_without_bom_handling(&body[..body.len() & !1]).0;
        Cow::Owned(unpadded(decoded.as_bytes()).to_vec())
    };
    if lone_returns(&text, HEAD_BYTES).next().is_some() {
        let returns: Vec<usize> = lone_returns(&text, text.len()).collect();
        let text = text.to_mut();
        returns.into_iter().for_each(|at| text[at] = b'\n');
    }
    text
}

/// UTF-16 without a mark shows as ASCII with every other byte zero.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let pairs = bytes[..bytes.len().min(32)].as_chunks::<2>().0;
    let is_text = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let all =
        |low: usize| pairs.len() >= 4 && pairs.iter().all(|pair| is_text(pair[low]) && pair[1 - low] == 0);
    [(0, UTF_16LE), (1, UTF_16BE)]
        .into_iter()
        .find(|&(low, _)| all(low))
        .map_or(UTF_8, |(_, encoding)| encoding)
}

fn unpadded(text: &[u8]) -> &[u8] {
    &text[..text.iter().rposition(|&byte| byte != 0 && byte != END_OF_FILE_MARK).map_or(0, |last| last + 1)]
}

/// A CR before CRLF is not lone: that is one line end, converted twice.
fn lone_returns(text: &[u8], within: usize) -> impl Iterator<Item = usize> + '_ {
    memchr::memchr_iter(b'\r', &text[..text.len().min(within)])
        .filter(|&at| !matches!(text[at + 1..], [b'\n', ..] | [b'\r', b'\n', ..]))
}
