//! The record form: the text image of a version 4 file, one record a line.

mod lines;
mod read;
mod write;

use cadconv_core::{Result, bail};

pub use self::read::read;
pub use self::write::write;

/// The bytes of an NMG that one line holds, in hexadecimal.
const NMG_LINE: usize = 32;

/// Whether a line is the letter of a record and a blank.
pub fn starts_record(line: &[u8]) -> bool {
    matches!(line, [letter, b' ', ..] if b"ImSCMABPQnwpctdesNbD".contains(letter))
}

pub fn to_hexadecimal(bytes: &[u8]) -> Vec<u8> {
    bytes
        .iter()
        .flat_map(|byte| [byte >> 4, byte & 15])
        .map(|digit| b"0123456789abcdef"[usize::from(digit)])
        .collect()
}

/// Decodes pairs of digits, with any blanks between them.
pub fn from_hexadecimal(text: &[u8]) -> Result<Vec<u8>> {
    let mut digits =
        text.iter().filter(|byte| !byte.is_ascii_whitespace()).map(|&byte| char::from(byte).to_digit(16));
    let byte =
        || Some(digits.next()?.zip(digits.next().flatten()).map(|(high, low)| (16 * high + low) as u8));
    let Some(bytes) = std::iter::from_fn(byte).collect() else {
        bail!("its data are not pairs of hexadecimal digits")
    };
    Ok(bytes)
}
