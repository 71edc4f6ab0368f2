//! The names of layers and blocks, which a drawing spells in its code page and with escapes.

use std::borrow::Cow;
use std::fmt::Write;

use cadconv_text::to_utf8;
use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, IBM866, SHIFT_JIS};

/// The encoding that `$DWGCODEPAGE` names, such as `ANSI_1251`, if it is a known one.
pub fn code_page(name: &[u8]) -> Option<&'static Encoding> {
    let name = name.to_ascii_uppercase();
    match name.strip_prefix(b"ANSI_").or(name.strip_prefix(b"DOS")) {
        Some(b"866") => Some(IBM866),
        Some(b"932") => Some(SHIFT_JIS),
        Some(b"936") => Some(GBK),
        Some(b"949") => Some(EUC_KR),
        Some(b"950") => Some(BIG5),
        Some(number) => Encoding::for_label(&[b"windows-", number].concat()),
        None if name == b"KSC5601" => Some(EUC_KR),
        None => Encoding::for_label_no_replacement(&name).map(Encoding::output_encoding),
    }
}

/// How a drawing spells its names.
#[derive(Clone, Copy, Default)]
pub struct Spelling {
    /// Whether the drawing is of AutoCAD 2007 or later, which writes UTF-8 whatever the code page.
    pub is_unicode: bool,
    pub code_page: Option<&'static Encoding>,
}

impl Spelling {
    pub fn decode(&self, name: &[u8]) -> String {
        unescape(&self.characters(name))
    }

    /// Many programs write UTF-8 into old versions too, and text in a code page is seldom valid as that.
    fn characters<'a>(&self, name: &'a [u8]) -> Cow<'a, str> {
        let Some(page) = self.code_page else { return to_utf8(name) };
        // One Chinese character may well be a two-byte sequence of UTF-8, but hardly a longer one.
        let is_credible =
            |text: &str| self.is_unicode || page.is_single_byte() || text.chars().any(|c| c.len_utf8() > 2);
        match str::from_utf8(name) {
            Ok(text) if is_credible(text) => text.into(),
            _ => page
                .decode_without_bom_handling_and_without_replacement(name)
                .unwrap_or_else(|| to_utf8(name)),
        }
    }
}

/// Replaces `\U+XXXX`, a unit of UTF-16, and `\M+NXXXX`, two bytes in the Nth Asian code page.
fn unescape(text: &str) -> String {
    let (mut units, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let length = match escape_at(rest) {
            Some((unit, length)) => {
                units.push(unit);
                length
            }
            None => {
                units.extend_from_slice(first.encode_utf16(&mut [0; 2]));
                first.len_utf8()
            }
        };
        rest = &rest[length..];
    }
    String::from_utf16_lossy(&units)
}

/// The unit of UTF-16 that an escape at the start of a text stands for, and its length.
fn escape_at(text: &str) -> Option<(u16, usize)> {
    let hex = |start: usize| {
        let digits = text.get(start..start + 4).filter(|digits| !digits.starts_with('+'))?;
        u16::from_str_radix(digits, 16).ok()
    };
    let page = match text.as_bytes() {
        [b'\\', b'U' | b'u', b'+', ..] => return Some((hex(3)?, 7)),
        [b'\\', b'M' | b'm', b'+', b'1', ..] => SHIFT_JIS,
        [b'\\', b'M' | b'm', b'+', b'2', ..] => BIG5,
        [b'\\', b'M' | b'm', b'+', b'3', ..] => EUC_KR,
        [b'\\', b'M' | b'm', b'+', b'5', ..] => GBK,
        _ => return None,
    };
    let bytes = hex(4)?.to_be_bytes();
    Some((page.decode_without_bom_handling_and_without_replacement(&bytes)?.encode_utf16().next()?, 8))
}

/// A name in ASCII, which reads the same in every version and code page.
pub fn escape(name: &str) -> String {
    let mut escaped = String::new();
    for (at, character) in name.char_indices() {
        if character.is_ascii() && escape_at(&name[at..]).is_none() {
            escaped.push(character);
            continue;
        }
        for unit in character.encode_utf16(&mut [0; 2]) {
            write!(escaped, "\\U+{unit:04X}").expect("a string takes any text");
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(page: &str, name: &[u8]) -> String {
        Spelling { is_unicode: false, code_page: code_page(page.as_bytes()) }.decode(name)
    }

    #[test]
    fn names_are_read_in_their_code_page() {
        assert_eq!(decode("ANSI_1251", b"\xce\xf1\xfc"), "Ось");
        assert_eq!(decode("ansi_1250", b"\x8cciana"), "Ściana");
        assert_eq!(decode("dos866", b"\x8e\xe1\xec"), "Ось");
        assert_eq!(decode("ANSI_932", b"\x95\x5c"), "表");
        assert_eq!(decode("ISO8859-2", b"\xa6ciana"), "Ściana");
        assert_eq!(decode("", b"T\xfcr"), "Tür");
    }

    #[test]
    fn utf8_is_recognized_under_any_code_page() {
        assert_eq!(decode("ANSI_1252", "Tür".as_bytes()), "Tür");
        assert_eq!(decode("ANSI_936", "图".as_bytes()), "图");
        // Also valid as UTF-8, for a Greek letter.
        assert_eq!(decode("ANSI_936", b"\xcd\xbc"), "图");
    }

    #[test]
    fn escapes_are_replaced_and_malformed_ones_kept() {
        assert_eq!(decode("", br"T\U+00fcr \M+5CDBC \U+D83D\U+DE00"), "Tür 图 😀");
        for text in [r"\U+12", r"\U++123", r"a\b", r"\M+9CDBC", r"\U+00ü"] {
            assert_eq!(decode("", text.as_bytes()), text);
        }
    }

    #[test]
    fn an_escaped_name_is_ascii_and_reads_back() {
        for name in ["Tür", "图😀", r"\U+0041", r"a\b"] {
            assert!(escape(name).is_ascii());
            assert_eq!(decode("ANSI_1251", escape(name).as_bytes()), name);
        }
    }
}
