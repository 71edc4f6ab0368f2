//! POSIX basic regular expressions, which `--strip` takes because BRL-CAD's `-u` did.

use std::iter::Peekable;
use std::str::Chars;

use cadconv_core::{Error, Result, bail};
use regex::bytes::Regex;

/// Lets `.` and `[^x]` match a byte of a name that is not UTF-8.
const STRAY_BYTE: &str = r"(?-u:[\x80-\xff])";
const CLASSES: [&str; 12] = [
    "alnum", "alpha", "blank", "cntrl", "digit", "graph", "lower", "print", "punct", "space", "upper",
    "xdigit",
];

pub(super) struct Pattern {
    anywhere: Regex,
    whole: Regex,
}

impl Pattern {
    pub fn new(basic: &[u8]) -> Result<Self> {
        let basic = String::from_utf8_lossy(basic);
        // The crate's message ends with the cause, after a drawing of the translated pattern.
        let cause =
            |error: regex::Error| Error::new(error.to_string().rsplit("error: ").next().unwrap_or_default());
        let compiled = translate(&basic).and_then(|source| {
            let anywhere = Regex::new(&format!("(?s){source}")).map_err(cause)?;
            Ok(Self { anywhere, whole: Regex::new(&format!("(?s)^(?:{source})$")).map_err(cause)? })
        });
        compiled.map_err(|error| {
            error.about(format_args!("--strip: '{basic}' is not a basic regular expression"))
        })
    }

    /// The name without its leftmost, then longest, match.
    pub fn strip(&self, name: &[u8]) -> Vec<u8> {
        let Some(found) = self.anywhere.find(name) else { return name.to_vec() };
        // The crate stops at the first way to match, where POSIX wants the longest.
        let longer =
            (found.end() + 1..=name.len()).rfind(|&end| self.whole.is_match(&name[found.start()..end]));
        [&name[..found.start()], &name[longer.unwrap_or(found.end())..]].concat()
    }
}

fn translate(basic: &str) -> Result<String> {
    let mut source = String::new();
    let mut rest = basic.chars().peekable();
    // At the start of the pattern or of a group, `^` anchors and `*` is an ordinary character.
    let mut at_start = true;
    while let Some(character) = rest.next() {
        let was_at_start = std::mem::take(&mut at_start);
        match character {
            '^' if was_at_start && !source.ends_with('^') => {
                source.push('^');
                at_start = true;
            }
            '$' if rest.peek().is_none() => source.push('$'),
            '*' if !was_at_start => source.push('*'),
            '.' => source += &format!("(?:.|{STRAY_BYTE})"),
            '[' => source += &bracket(&mut rest)?,
            '\\' => match rest.next() {
                Some('(') => {
                    source += "(?:";
                    at_start = true;
                }
                Some(mark @ (')' | '{' | '}')) => source.push(mark),
                Some('1'..='9') => bail!("back-references are not supported"),
                Some(other) => source += &literal(other),
                None => bail!("it ends in a backslash"),
            },
            other => source += &literal(other),
        }
    }
    Ok(source)
}

fn literal(character: char) -> String {
    regex::escape(character.encode_utf8(&mut [0; 4]))
}

/// Translates what follows a `[`, up to its `]`.
fn bracket(rest: &mut Peekable<Chars>) -> Result<String> {
    let is_negated = rest.next_if_eq(&'^').is_some();
    let mut set = String::new();
    loop {
        match rest.next() {
            None => bail!("a [ is not closed"),
            Some(']') if !set.is_empty() => break,
            Some('[') if rest.next_if_eq(&':').is_some() => {
                let name: String = rest.by_ref().take_while(|&character| character != ':').collect();
                if rest.next() != Some(']') || !CLASSES.contains(&name.as_str()) {
                    bail!("[:{name}:] is not a character class");
                }
                set += &format!("[:{name}:]");
            }
            Some('-') if !set.is_empty() && rest.peek() != Some(&']') => set.push('-'),
            Some(other) => set += &literal(other),
        }
    }
    Ok(if is_negated { format!("(?:[^{set}]|{STRAY_BYTE})") } else { format!("[{set}]") })
}
