//! Shell patterns for the names and paths of parts.

use cadconv_core::{ByteSlice, Error, Result};
use cadconv_text::to_utf8;
use regex::Regex;

/// `*`, `?`, `[a-c]`, `[!a-c]` and `\`. It is held to a part's own name, or to its whole path if it has a `/`.
#[derive(Clone, Debug)]
pub(crate) struct Glob {
    text: String,
    /// None if it has no special character.
    regex: Option<Regex>,
}

impl Glob {
    pub fn new(text: &str) -> Result<Self> {
        let regex = text.contains(['*', '?', '[', '\\']).then(|| Regex::new(&translate(text))).transpose();
        let fault = |_| {
            Error::new(format_args!("'{text}' is not a pattern: a range runs backward, or it is too long"))
        };
        Ok(Self { text: text.to_owned(), regex: regex.map_err(fault)? })
    }

    /// The pattern as it was typed.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn matches(&self, path: &[u8]) -> bool {
        let own =
            if self.text.contains('/') { path } else { path.rsplit_str("/").next().unwrap_or_default() };
        let own = to_utf8(own);
        // A name such as `bolt[2]` is found as it is listed.
        own == self.text.trim_start_matches('/')
            || self.regex.as_ref().is_some_and(|regex| regex.is_match(&own))
    }
}

fn translate(glob: &str) -> String {
    let literal = |character: char| regex::escape(character.encode_utf8(&mut [0; 4]));
    let (mut source, mut rest) = (String::from("(?s)^"), glob.trim_start_matches('/').chars());
    while let Some(character) = rest.next() {
        source += &match (character, set_at(rest.as_str())) {
            ('*', _) => ".*".to_owned(),
            ('?', _) => ".".to_owned(),
            ('\\', _) => literal(rest.next().unwrap_or('\\')),
            ('[', Some((is_negated, members, after))) => {
                rest = after.chars();
                let is_dash = |at: usize, member| member == '-' && at > 0 && at + 1 < members.len();
                let member =
                    |(at, member)| if is_dash(at, member) { "-".to_owned() } else { literal(member) };
                let members: String = members.char_indices().map(member).collect();
                format!("[{}{members}]", if is_negated { "^" } else { "" })
            }
            _ => literal(character),
        };
    }
    source + "$"
}

/// Given what follows a `[`: whether the set is negated, its members, and what follows its `]`.
fn set_at(text: &str) -> Option<(bool, &str, &str)> {
    let body = text.strip_prefix(['!', '^']).unwrap_or(text);
    let end = body.char_indices().skip(1).find(|found| found.1 == ']')?.0;
    Some((body.len() < text.len(), &body[..end], &body[end + 1..]))
}

#[cfg(test)]
mod tests {
    use super::Glob;

    #[test]
    fn a_pattern_is_held_to_the_name_unless_it_has_a_slash() {
        for (pattern, path, matches) in [
            ("a.r", "car/a.r", true),
            ("a.r", "car/aXr", false),
            ("car*", "car/a.r", false),
            ("car/*", "car/door/a.r", true),
            ("/car/*.r", "car/a.r", true),
            ("*/door/?", "car/door/é", true),
            ("[a-c].r", "b.r", true),
            ("[!a-c].r", "b.r", false),
            ("[]-]x", "-x", true),
            ("bolt[2]", "bolt[2]", true),
            ("a[", "a[", true),
            (r"a\*", "ab", false),
        ] {
            assert_eq!(Glob::new(pattern).unwrap().matches(path.as_bytes()), matches, "{pattern} on {path}");
        }
        assert!(Glob::new("[z-a]").is_err());
    }
}
