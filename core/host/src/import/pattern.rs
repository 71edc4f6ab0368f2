//! POSIX basic regular expressions with GNU's additions, which `--strip` takes because BRL-CAD's `-u` did.

use std::iter::Peekable;
use std::str::Chars;

use cadconv_core::{Error, Result, bail};
use regex::bytes::Regex;
use regex_automata::util::syntax;
use regex_automata::{Anchored, Input, MatchKind, meta};

/// Lets `.` and `[^x]` match a byte of a name that is not UTF-8.
const STRAY_BYTE: &str = r"(?-u:[\x80-\xff])";
const CLASSES: [&str; 12] = [
    "alnum", "alpha", "blank", "cntrl", "digit", "graph", "lower", "print", "punct", "space", "upper",
    "xdigit",
];

pub(super) struct Pattern {
    first: Regex,
    /// Goes on after a first way to match, and so finds where the longest ends.
    longest: meta::Regex,
}

impl Pattern {
    pub fn new(basic: &[u8]) -> Result<Self> {
        let basic = String::from_utf8_lossy(basic);
        // The crate's message ends with the cause, after a drawing of the translated pattern.
        let cause =
            |error: regex::Error| Error::new(error.to_string().rsplit("error: ").next().unwrap_or_default());
        let compiled = translate(&basic).and_then(|source| {
            let source = format!("(?s){source}");
            let first = Regex::new(&source).map_err(cause)?;
            let mut builder = meta::Regex::builder();
            builder.syntax(syntax::Config::new().utf8(false));
            builder.configure(meta::Config::new().utf8_empty(false).match_kind(MatchKind::All));
            Ok(Self { first, longest: builder.build(&source).map_err(Error::new)? })
        });
        compiled.map_err(|error| {
            error.about(format_args!("--strip: '{basic}' is not a basic regular expression"))
        })
    }

    /// The name without its leftmost, then longest, match.
    pub fn strip(&self, name: &[u8]) -> Vec<u8> {
        let Some(found) = self.first.find(name) else { return name.to_vec() };
        let longest = self.longest.find(Input::new(name).range(found.start()..).anchored(Anchored::Yes));
        [&name[..found.start()], &name[longest.map_or(found.end(), |longest| longest.end())..]].concat()
    }
}

fn translate(basic: &str) -> Result<String> {
    let mut source = String::new();
    let mut rest = basic.chars().peekable();
    // Where the last thing that can be repeated starts. With none, `*`, `\+` and `\?` are ordinary characters.
    let (mut atom, mut groups) = (None::<usize>, Vec::new());
    let mut follows_opening = true;
    while let Some(character) = rest.next() {
        let start = source.len();
        let escaped = if character == '\\' { rest.next() } else { None };
        let is_branch_start = std::mem::replace(&mut follows_opening, matches!(escaped, Some('(' | '|')));
        let is_branch_end = || {
            matches!((rest.clone().next(), rest.clone().nth(1)), (None, _) | (Some('\\'), Some(')' | '|')))
        };
        let (text, new_atom) = match (character, escaped, atom) {
            ('^', ..) if is_branch_start => ("^".to_owned(), None),
            ('$', ..) if is_branch_end() => ("$".to_owned(), None),
            (mark @ '*', _, Some(atom)) | (_, Some(mark @ ('+' | '?' | '{')), Some(atom)) => {
                // In a group of its own, since the crate would take a second mark for a call to be lazy.
                source.insert_str(atom, "(?:");
                (format!("){}", if mark == '{' { interval(&mut rest)? } else { mark.into() }), Some(atom))
            }
            ('.', ..) => (format!("(?:.|{STRAY_BYTE})"), Some(start)),
            ('[', ..) => (bracket(&mut rest)?, Some(start)),
            ('\\', None, _) => bail!("it ends in a backslash"),
            (_, Some('('), _) => {
                groups.push(start);
                ("(?:".to_owned(), None)
            }
            (_, Some(')'), _) => (")".to_owned(), groups.pop()),
            (_, Some('|'), _) => ("|".to_owned(), None),
            (_, Some('{'), _) => bail!("a \\{{ has nothing to repeat"),
            (_, Some('1'..='9'), _) => bail!("back-references are not supported"),
            (_, Some(class @ ('w' | 's')), _) => (format!("\\{class}"), Some(start)),
            (_, Some(class @ ('W' | 'S')), _) => (format!("(?:\\{class}|{STRAY_BYTE})"), Some(start)),
            (_, Some(edge @ ('b' | 'B' | '<' | '>')), _) => (format!("(?:\\{edge})"), None),
            (_, Some('`'), _) => (r"\A".to_owned(), None),
            (_, Some('\''), _) => (r"\z".to_owned(), None),
            _ => (literal(escaped.unwrap_or(character)), Some(start)),
        };
        source += &text;
        atom = new_atom;
    }
    Ok(source)
}

/// Translates what follows a `\{`, up to its `\}`. The least count may be left out.
fn interval(rest: &mut Peekable<Chars>) -> Result<String> {
    let counts: String = rest.by_ref().take_while(|&character| character != '\\').collect();
    if rest.next() != Some('}') {
        bail!("a \\{{ is not closed");
    }
    Ok(format!("{{{}{counts}}}", if counts.starts_with(',') { "0" } else { "" }))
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

#[cfg(test)]
mod tests {
    use super::Pattern;

    /// Each result is that of GNU sed's `s/PATTERN//`.
    #[test]
    fn it_strips_what_gnu_sed_strips() {
        for (pattern, name, left) in [
            (r"_v[0-9]\+", "part_v12_old", "part_old"),
            (r"_a\|_ab", "x_abc", "xc"),
            (r"^x\|y$", "axy", "ax"),
            (r"\(^a\|b$\)c\?", "acb", "b"),
            (r"ab*\?", "abbc", "c"),
            (r"a\{,2\}b", "aaab", "a"),
            (r"\(ab\)\{2\}", "ababab", "ab"),
            (r"\<old\>", "bold old", "bold "),
            (r"a\|ab\b", "abc", "bc"),
            (r"\s\w\+", "left wing-tip", "left-tip"),
            (r"\W\S", "a-bc", "ac"),
            (r"\`a\|c\'", "bacc", "bac"),
            (r"*a+b?|", "x*a+b?|y", "xy"),
            (r"a^b$c", "a^b$cd", "d"),
        ] {
            let stripped = Pattern::new(pattern.as_bytes()).unwrap().strip(name.as_bytes());
            assert_eq!(String::from_utf8_lossy(&stripped), left, "{pattern}");
        }
    }
}
