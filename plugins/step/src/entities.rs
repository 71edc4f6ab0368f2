//! Just enough of STEP's syntax (ISO 10303-21) to find entities and their parameters. OpenCASCADE checks the rest.

use std::iter;

use cadconv_core::ByteSlice;

/// An entity of one type: `#16 = KEYWORD(PARAMETERS)`.
pub struct Entity<'a> {
    /// All that comes before the keyword.
    pub head: &'a [u8],
    pub keyword: &'a [u8],
    /// The parameters, in their brackets.
    pub list: &'a [u8],
}

impl<'a> Entity<'a> {
    /// None for a statement of any other form.
    pub fn parse(statement: &'a [u8]) -> Option<Self> {
        let head_bytes = split(statement, b'=').next()?.len() + 1;
        let body = trim(statement.get(head_bytes..)?);
        let (keyword, list) = body.split_at(body.find_byte(b'(')?);
        Some(Self { head: &statement[..head_bytes], keyword: trim(keyword), list })
    }
}

/// The pieces of a text between those separators that are in no string, comment or brackets.
pub fn split(text: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> {
    let mut rest = Some(text);
    iter::from_fn(move || {
        let text = rest?;
        let end = find_outside(text, separator);
        rest = end.map(|end| &text[end + 1..]);
        Some(&text[..end.unwrap_or(text.len())])
    })
}

/// The items of a list in brackets. `$`, which is a parameter that is left out, has none.
pub fn items(list: &[u8]) -> Option<Vec<&[u8]>> {
    match trim(list) {
        b"$" => Some(Vec::new()),
        [b'(', inside @ .., b')'] if trim(inside).is_empty() => Some(Vec::new()),
        [b'(', inside @ .., b')'] => Some(split(inside, b',').map(trim).collect()),
        _ => None,
    }
}

fn find_outside(text: &[u8], separator: u8) -> Option<usize> {
    let (mut at, mut depth) = (0, 0usize);
    loop {
        match &text[at..] {
            [] => return None,
            [byte, ..] if *byte == separator && depth == 0 => return Some(at),
            // A doubled apostrophe reads as the end of one string and the start of the next.
            [b'\'', string @ ..] => at += 1 + string.find_byte(b'\'')?,
            [b'/', b'*', comment @ ..] => at += 3 + comment.find("*/")?,
            [b'(', ..] => depth += 1,
            [b')', ..] => depth = depth.saturating_sub(1),
            _ => {}
        }
        at += 1;
    }
}

/// Takes off the space and the comments at both ends.
fn trim(mut text: &[u8]) -> &[u8] {
    loop {
        text = text.trim_ascii();
        if let Some(end) = text.starts_with(b"/*").then(|| text.find("*/")).flatten() {
            text = &text[end + 2..];
        } else if let Some(start) = text.ends_with(b"*/").then(|| text.rfind("/*")).flatten() {
            text = &text[..start];
        } else {
            return text;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn separators_in_strings_comments_and_brackets_are_passed_over() {
        let text = b"/* a=b; */ #1 = /* c */ THING ('it''s; (a, b', /* x, */ (1,2) /* y */, $);rest";
        let statements: Vec<_> = split(text, b';').collect();
        assert_eq!(statements[1], b"rest");
        let entity = Entity::parse(statements[0]).unwrap();
        assert_eq!((entity.head, entity.keyword), (&b"/* a=b; */ #1 ="[..], &b"THING"[..]));
        assert_eq!(items(entity.list).unwrap(), [&b"'it''s; (a, b'"[..], b"(1,2)", b"$"]);
    }

    #[test]
    fn a_list_may_be_empty_but_must_be_closed() {
        assert_eq!(items(b"( )"), Some(Vec::new()));
        assert_eq!(items(b"(1,2"), None);
        assert_eq!(split(b"'never closed; ever", b';').count(), 1);
    }
}
