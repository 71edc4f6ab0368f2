//! Users' names and words, made fit for a file or a message.

use std::borrow::Cow;

/// The characters of Windows-1252 from 0x80 to 0x9F, where it departs from Latin-1. `_` fills its five gaps.
const WINDOWS_1252: [char; 32] = [
    '€', '_', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '_', 'Ž', '_', '_', '‘', '’', '“', '”',
    '•', '–', '—', '˜', '™', 'š', '›', 'œ', '_', 'ž', 'Ÿ',
];

/// A name as UTF-8. One that is not valid UTF-8 is read as Windows-1252.
pub fn to_utf8(name: &[u8]) -> Cow<'_, str> {
    let character = |&byte: &u8| match byte {
        0x80..0xA0 => WINDOWS_1252[usize::from(byte - 0x80)],
        _ => char::from(byte),
    };
    str::from_utf8(name).map_or_else(|_| name.iter().map(character).collect(), Cow::Borrowed)
}

/// A name with `_` for each control character, so that it cannot break a line. Other bytes stay.
pub fn one_line(name: &[u8]) -> Vec<u8> {
    name.iter().map(|&byte| if byte.is_ascii_control() { b'_' } else { byte }).collect()
}

/// A name as BRL-CAD's importers of CAD files make it: apostrophes go, and all else but letters and digits of any
/// script becomes `_`. A CR goes too, as it is from a broken line.
///
/// ```
/// assert_eq!(cadconv_text::alphanumeric("Bob's Träger-2\r (Стены)".as_bytes()), "Bobs_Träger_2__Стены_");
/// ```
pub fn alphanumeric(name: &[u8]) -> String {
    to_utf8(name).replace(['\'', '\r'], "").replace(|character: char| !character.is_alphanumeric(), "_")
}

/// A word in quotes, for a message: characters that cannot be seen are escaped, and a very long word is cut.
pub fn quote(word: &[u8]) -> String {
    const LONGEST: usize = 120;
    let mut quoted = String::from("'");
    for (index, character) in to_utf8(word).chars().take(LONGEST + 1).enumerate() {
        match character {
            _ if index == LONGEST => quoted.push_str("..."),
            _ if character.is_control() || character.is_whitespace() && character != ' ' => {
                quoted.extend(character.escape_default())
            }
            _ => quoted.push(character),
        }
    }
    quoted + "'"
}

/// A name as the content or attribute value of XML. What XML cannot hold at all becomes `_`.
pub fn xml_text(name: &[u8]) -> String {
    to_utf8(name).chars().fold(String::new(), |mut text, character| {
        match character {
            '<' => text.push_str("&lt;"),
            '>' => text.push_str("&gt;"),
            '&' => text.push_str("&amp;"),
            '"' => text.push_str("&quot;"),
            '\t' | '\n' | '\r' => text.push_str(&format!("&#{};", character as u32)),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => text.push('_'),
            _ => text.push(character),
        }
        text
    })
}
