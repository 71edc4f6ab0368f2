//! The arguments of `map_Kd`: options, and then the name of a picture.

use cadconv_core::Wrap;
use cadconv_text::{Scanner, is_space};

const ONE_WORD_OPTIONS: [&[u8]; 9] =
    [b"-blendu", b"-blendv", b"-bm", b"-boost", b"-cc", b"-clamp", b"-imfchan", b"-texres", b"-type"];

#[derive(Clone, Debug, PartialEq)]
pub struct Map {
    pub name: Vec<u8>,
    pub wrap: Wrap,
    scale: [f64; 2],
    offset: [f64; 2],
}

impl Map {
    /// None if it names no file.
    pub fn parse(arguments: &[u8]) -> Option<Self> {
        let mut map = Self { name: Vec::new(), wrap: Wrap::Repeat, scale: [1.0; 2], offset: [0.0; 2] };
        let mut rest = arguments.trim_ascii();
        loop {
            let (option, mut after) = split_word(rest);
            match &option.to_ascii_lowercase()[..] {
                b"-o" => take_numbers(&mut after, &mut map.offset, 3),
                b"-s" => take_numbers(&mut after, &mut map.scale, 3),
                b"-t" => take_numbers(&mut after, &mut [], 3),
                b"-mm" => take_numbers(&mut after, &mut [], 2),
                option if ONE_WORD_OPTIONS.contains(&option) => {
                    let value;
                    (value, after) = split_word(after);
                    if option == b"-clamp" && value.eq_ignore_ascii_case(b"on") {
                        map.wrap = Wrap::Clamp;
                    }
                }
                _ => break,
            }
            rest = after;
        }
        map.name = unquoted(rest).to_vec();
        (!map.name.is_empty()).then_some(map)
    }

    /// Whether it scales or shifts texture coordinates.
    pub fn moves(&self) -> bool {
        self.scale != [1.0; 2] || self.offset != [0.0; 2]
    }

    pub fn apply(&self, pair: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| pair[axis] * self.scale[axis] + self.offset[axis])
    }
}

/// A name without the quotation marks that some programs put around it.
pub fn unquoted(name: &[u8]) -> &[u8] {
    name.strip_prefix(b"\"").and_then(|name| name.strip_suffix(b"\"")).unwrap_or(name)
}

fn split_word(text: &[u8]) -> (&[u8], &[u8]) {
    let (word, rest) = text.split_at(text.iter().position(|&byte| is_space(byte)).unwrap_or(text.len()));
    (word, rest.trim_ascii_start())
}

/// Takes up to `most` numbers, and keeps as many as there are `places`. The last word is always left for the name.
fn take_numbers(text: &mut &[u8], places: &mut [f64], most: usize) {
    for at in 0..most {
        let (word, rest) = split_word(text);
        let Some([number]) = Scanner::new(word).finites().ok().filter(|_| !rest.is_empty()) else { return };
        places.get_mut(at).into_iter().for_each(|place| *place = number);
        *text = rest;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_come_first_and_the_name_keeps_its_blanks() {
        let map = Map::parse(b"-mm 0 1 -s 2 3 1 -o 0.5 -Clamp on -bm 1 12 monkeys.png").unwrap();
        assert_eq!((&map.name[..], map.wrap), (&b"12 monkeys.png"[..], Wrap::Clamp));
        assert_eq!(map.apply([1.0, 1.0]), [2.5, 3.0]);
    }

    #[test]
    fn a_name_may_be_a_number_or_missing() {
        assert_eq!(Map::parse(b"-s 2 7").unwrap().name, b"7");
        assert_eq!(Map::parse(b"-clamp on"), None);
    }
}
