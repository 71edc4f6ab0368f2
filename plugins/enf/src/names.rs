//! The names of objects: mapped from part numbers or cleaned, cut to a limit, and numbered if taken.

use std::collections::HashMap;

use cadconv_core::{BString, Builder, ByteSlice, Error, Host, Result, bail, log};
use cadconv_text::{Scanner, quote};

pub struct Names {
    map: Option<HashMap<Vec<u8>, BString>>,
    longest: usize,
    /// The number that each wanted name last got, so that many equal names take linear time.
    last_numbers: HashMap<BString, u64>,
}

impl Names {
    pub fn new(host: &Host, model: &Builder) -> Result<Self> {
        let read = |path| read_map(host.open(path)?.text()?, model).map_err(|error| error.in_file(path));
        let map = host.path("name-map").map(read).transpose()?;
        Ok(Self {
            map,
            longest: host.number("longest-name").unwrap_or(usize::MAX),
            last_numbers: HashMap::new(),
        })
    }

    /// Whether objects record their part numbers.
    pub fn is_mapping(&self) -> bool {
        self.map.is_some()
    }

    /// What the names of an object start from, given its name in the file in lower case.
    pub fn base(&self, name: &[u8]) -> BString {
        if let Some(map) = &self.map {
            let before = |at: Option<usize>, suffix: &[u8]| Some([&name[..at?], suffix].concat());
            let keys = [
                before(Some(name.len()), b""),
                before(name.rfind_byte(b'_'), b""),
                before(name.find_byte(b'_'), b""),
                before(name.find_byte(b'-'), b"-011"),
            ];
            match keys.iter().flatten().find_map(|key| map.get(key)) {
                Some(mapped) => return mapped.clone(),
                None => log::warn!("the name map has no {}", quote(name)),
            }
        }
        let cleaned =
            name.iter().map(|&byte| if byte.is_ascii_alphanumeric() || byte == b'-' { byte } else { b'_' });
        if name.is_empty() { "s.1".into() } else { cleaned.collect() }
    }

    /// The name if it is free, and else the first that is with a number after `after`; and that number.
    pub fn free(&mut self, wanted: &[u8], after: u64, model: &Builder) -> Result<(BString, u64)> {
        let wanted = BString::from(&wanted[..wanted.len().min(self.longest)]);
        if !model.is_taken(&wanted) {
            return Ok((wanted, 0));
        }
        // A search from the start can resume where the last one from the start ended.
        let mut number = after;
        let number =
            if after == 0 { self.last_numbers.entry(wanted.clone()).or_insert(0) } else { &mut number };
        loop {
            let suffix = format!(".{}", *number + 1);
            if suffix.len() >= self.longest {
                bail!("there is no free name for {} within {} characters", quote(&wanted), self.longest);
            }
            let name = BString::from(
                [&wanted[..wanted.len().min(self.longest - suffix.len())], suffix.as_bytes()].concat(),
            );
            if !model.is_taken(&name) {
                return Ok((name, *number + 1));
            }
            *number += 1;
        }
    }
}

fn read_map(text: &[u8], model: &Builder) -> Result<HashMap<Vec<u8>, BString>> {
    let (mut scanner, mut map) = (Scanner::new(text), HashMap::new());
    while let Some(number) = scanner.word() {
        let Some(name) = scanner.word_on_line() else {
            return Err(
                scanner.locate(Error::new(format_args!("the part number {} has no name", quote(number))))
            );
        };
        map.entry(number.to_ascii_lowercase())
            .or_insert_with(|| model.filter_name(name.to_ascii_lowercase()));
        scanner.rest_of_line();
    }
    Ok(map)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(map: Option<HashMap<Vec<u8>, BString>>) -> Names {
        Names { map, longest: usize::MAX, last_numbers: HashMap::new() }
    }

    #[test]
    fn a_name_is_cleaned() {
        assert_eq!([&b"a-1 b.c"[..], b""].map(|name| names(None).base(name)), ["a-1_b_c", "s.1"]);
    }

    #[test]
    fn the_map_is_tried_with_ever_shorter_keys() {
        let entries = [("12_a", "long"), ("12", "short"), ("34-011", "dashed")];
        let names = names(Some(entries.map(|(key, name)| (key.into(), name.into())).into()));
        let found = ["12_a_b", "12_x_y", "34-999", "56"].map(|name| names.base(name.as_bytes()));
        assert_eq!(found, ["long", "short", "dashed", "56"]);
    }
}
