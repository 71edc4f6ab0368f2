//! Names for a database: filtered, cleaned and made unique.

use std::collections::{HashMap, HashSet};

use cadconv_core::{BString, Clash, Result};

use super::pattern::Pattern;

/// The object in which a database keeps its title and units.
const GLOBAL: &str = "_GLOBAL";

pub(crate) struct Names {
    strip: Option<Pattern>,
    taken: HashSet<BString>,
    /// Where the last search from each taken name ended, so that many equal names take linear time.
    resume: HashMap<(BString, Clash), (BString, u64)>,
}

impl Names {
    pub fn new(strip: Option<&BString>) -> Result<Self> {
        let strip = strip.map(|pattern| Pattern::new(pattern)).transpose()?;
        Ok(Self { strip, ..Self::of([]) })
    }

    /// With these taken, and nothing to strip.
    pub fn of<'a>(taken: impl IntoIterator<Item = &'a BString>) -> Self {
        let taken = taken.into_iter().cloned().chain([GLOBAL.into()]).collect();
        Self { strip: None, taken, resume: HashMap::new() }
    }

    /// A name after `--strip`.
    pub fn stripped(&self, name: &[u8]) -> BString {
        self.strip.as_ref().map_or_else(|| name.into(), |pattern| pattern.strip(name).into())
    }

    /// A name after `--strip`, without the bytes that no object's name can hold.
    pub fn filtered(&self, name: &[u8]) -> BString {
        self.stripped(name).iter().map(|&byte| if matches!(byte, b'/' | 0) { b'_' } else { byte }).collect()
    }

    pub fn reserve(&mut self, name: &[u8]) {
        self.taken.insert(name.into());
    }

    pub fn is_taken(&self, name: &BString) -> bool {
        self.taken.contains(name)
    }

    /// Reserves the name, or its first variant that is free.
    pub fn take(&mut self, name: &[u8], clash: Clash) -> BString {
        let name = self.free(name, clash);
        self.reserve(&name);
        name
    }

    /// The name, or its first variant that is not taken.
    pub fn free(&mut self, name: &[u8], clash: Clash) -> BString {
        let name = BString::from(name);
        if !self.taken.contains(&name) {
            return name;
        }
        let (candidate, count) =
            self.resume.entry((name.clone(), clash)).or_insert_with(|| (name.clone(), 0));
        while self.taken.contains(candidate) {
            *count += 1;
            *candidate = match clash {
                Clash::Underscore => [name.as_slice(), format!("_{count}").as_bytes()].concat().into(),
                Clash::Dot => [name.as_slice(), format!(".{count}").as_bytes()].concat().into(),
                _ => raise_digits(candidate),
            };
        }
        candidate.clone()
    }
}

/// Adds one to the last run of digits, keeping its zero padding; a name with no digit gets a `1`.
fn raise_digits(name: &[u8]) -> BString {
    let mut name = name.to_vec();
    let mut at = name.iter().rposition(u8::is_ascii_digit).map_or(name.len(), |last| last + 1);
    while at > 0 && name[at - 1] == b'9' {
        at -= 1;
        name[at] = b'0';
    }
    match at.checked_sub(1).filter(|&before| name[before].is_ascii_digit()) {
        Some(before) => name[before] += 1,
        None => name.insert(at, b'1'),
    }
    name.into()
}

/// A name as BRL-CAD's `stl-g` would have it: `Left  Wing/Tip <old>` gives `Left_Wing_Tip`. It may be empty.
pub(super) fn clean(name: &[u8]) -> BString {
    let is_separator = |byte: &u8| b"_.".contains(byte);
    let mut cleaned: Vec<u8> = Vec::new();
    let mut in_brackets = false;
    for &byte in name {
        let kept = if byte.is_ascii_alphanumeric() || b"+-=.".contains(&byte) { byte } else { b'_' };
        match byte {
            b'<' | b'>' => in_brackets = byte == b'<',
            _ if in_brackets => {}
            _ if is_separator(&kept) && cleaned.last().is_none_or(|&last| last == kept) => {}
            _ => cleaned.push(kept),
        }
    }
    while cleaned.pop_if(|last| is_separator(last)).is_some() {}
    cleaned.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_are_raised_with_their_padding() {
        for (name, raised) in [("a", "a1"), ("a09.r", "a10.r"), ("a99b", "a100b"), ("7x007", "7x008")] {
            assert_eq!(raise_digits(name.as_bytes()), raised);
        }
    }

    #[test]
    fn a_name_is_cleaned_as_stl_g_would() {
        assert_eq!(clean(b"Left  Wing/Tip <old>"), "Left_Wing_Tip");
        assert_eq!(clean(b"<only>"), "");
    }

    #[test]
    fn each_clash_rule_finds_the_next_free_name() {
        let mut names = Names::new(None).unwrap();
        ["a", "a_1", "a.1", "a1"].iter().for_each(|name| names.reserve(name.as_bytes()));
        let found = [Clash::Underscore, Clash::Dot, Clash::RaiseDigits].map(|clash| names.free(b"a", clash));
        assert_eq!(found, ["a_2", "a.2", "a2"]);
    }
}
