//! The name in an INCLUDE statement.

use cadconv_core::{ByteSlice, Error, Result};
use cadconv_text::formats::cards::{Card, Cards};

/// The name after INCLUDE. One in quotes may run over further lines.
pub fn name(card: &Card, further: &mut Cards) -> Result<Vec<u8>> {
    let rest = card.text().trim_ascii_start()["INCLUDE".len()..].trim_ascii_start();
    let rest = rest.strip_prefix(b",").unwrap_or(rest).trim_ascii_start();
    let [mark @ (b'\'' | b'"'), quoted @ ..] = rest else {
        let name = rest.split_str("$").next().unwrap_or_default().trim_ascii();
        return if name.is_empty() { Err(Error::new("it names no file")) } else { Ok(name.into()) };
    };
    let (mut name, mut piece) = (Vec::new(), quoted.to_vec());
    loop {
        let end = piece.find_byte(*mark);
        name.extend(piece[..end.unwrap_or(piece.len())].trim_ascii());
        if end.is_some() {
            return Ok(name);
        }
        piece = further.next().ok_or_else(|| Error::new("the name lacks its closing quote"))?.text().to_vec();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_may_be_bare_quoted_or_spread_over_lines() {
        let read = |text: &str| {
            let mut cards = Cards::new(text.as_bytes());
            name(&cards.next().unwrap(), &mut cards).map(|name| String::from_utf8(name).unwrap())
        };
        assert_eq!(read("include a b.inc $ note").unwrap(), "a b.inc");
        assert_eq!(read("INCLUDE, \"$a.inc\" more").unwrap(), "$a.inc");
        assert_eq!(read("INCLUDE 'mesh/  \n   a.inc'").unwrap(), "mesh/a.inc");
        assert!(read("INCLUDE 'a.inc").is_err() && read("INCLUDE $").is_err());
    }
}
