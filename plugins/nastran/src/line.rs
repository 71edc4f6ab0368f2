//! One line in small, large or free fields: a keyword or marker, data fields, and a closing marker.

use cadconv_text::formats::cards::{Card, Field};

use crate::files::Place;

#[derive(Clone)]
pub struct Line<'a> {
    card: Card<'a>,
    pub place: Place,
    /// Whether its fields are separated by commas.
    pub is_free: bool,
}

impl<'a> Line<'a> {
    pub fn new((place, card): (Place, Card<'a>)) -> Self {
        Self { is_free: card.columns(1..=80).0.contains(&b',') || card.starts_with("="), card, place }
    }

    /// Its keyword or marker.
    pub fn head(&self) -> &[u8] {
        match self.is_free {
            true => self.card.text().split(|&byte| byte == b',').next().unwrap_or_default().trim_ascii(),
            false => self.card.field(1).text(),
        }
    }

    /// If it starts a partition, the words after its BEGIN, which are in no fixed columns.
    pub fn begin_words(&self) -> Option<impl Iterator<Item = Field<'_>>> {
        let words = self.card.text().split(|byte| b" ,=".contains(byte)).filter(|word| !word.is_empty());
        self.card.starts_with("BEGIN").then(|| words.skip(1).map(Field))
    }

    pub fn is_continuation(&self) -> bool {
        let is_keyword = |first: &u8| first.is_ascii_alphabetic() || *first == b'=';
        !self.head().first().is_some_and(is_keyword)
            && (self.is_marked() || self.card.field(1).is_blank() || self.bare_fields().is_some())
    }

    /// The name of the marker that it starts with; empty if it has none, or just `+` or `*`.
    pub fn opening_marker(&self) -> &[u8] {
        if let [b'+' | b'*', name @ ..] = self.head() { name.trim_ascii() } else { b"" }
    }

    /// The name of the marker that its continuation starts with; empty if it has none.
    pub fn closing_marker(&self) -> &[u8] {
        let marker = if self.is_free { self.free_marker().unwrap_or_default() } else { self.card.field(10) };
        if let [b'+' | b'*', name @ ..] = marker.text() { name.trim_ascii() } else { marker.text() }
    }

    /// If it ends in a comma, how many data fields come before that.
    pub fn fields_before_final_comma(&self) -> Option<usize> {
        (self.is_free && self.card.text().ends_with(b",")).then(|| self.free_fields().count() - 1)
    }

    /// If it starts with a number in place of a keyword or marker, all its fields.
    pub fn bare_fields(&self) -> Option<impl Iterator<Item = Field<'_>>> {
        let is_bare = self.is_free && !self.is_marked() && Field(self.head()).real().is_ok();
        is_bare.then(|| self.card.text().split(|&byte| byte == b',').map(Field))
    }

    fn is_marked(&self) -> bool {
        matches!(self.head().first(), None | Some(b'+' | b'*'))
    }

    /// Visits its data fields, which are filled up with blank ones to a whole line.
    pub fn for_each_field(&self, mut visit: impl FnMut(Field)) {
        let count = self.field_count();
        if !self.is_free {
            let width = 64 / count;
            return (0..count).for_each(|at| visit(self.card.columns(9 + at * width..=8 + (at + 1) * width)));
        }
        let given = if self.free_marker().is_some() { count } else { self.free_fields().count() };
        let fields = self.free_fields().take(given).chain(std::iter::repeat(Field::default()));
        fields.take(given.max(1).next_multiple_of(count)).for_each(visit);
    }

    /// How many data fields a line of its form has.
    fn field_count(&self) -> usize {
        let head = self.head();
        if head.starts_with(b"*") || head.ends_with(b"*") { 4 } else { 8 }
    }

    fn free_fields(&self) -> impl Iterator<Item = Field<'_>> {
        self.card.text().split(|&byte| byte == b',').skip(1).map(Field)
    }

    /// The field after the data, unless the line is a long one that has data there too.
    fn free_marker(&self) -> Option<Field<'_>> {
        let mut rest = self.free_fields().skip(self.field_count()).peekable();
        let marker = rest.next()?;
        // A spreadsheet pads short lines with commas, after a marker too.
        let is_marker = rest.peek().is_none()
            || rest.all(Field::is_blank) && (marker.is_blank() || marker.real().is_err());
        is_marker.then_some(marker)
    }
}

#[cfg(test)]
impl Line<'static> {
    /// The lines of a text.
    pub fn all(text: &str) -> impl Iterator<Item = Self> {
        let cards = cadconv_text::formats::cards::Cards::new(text.to_owned().leak().as_bytes());
        cards.map(|card| Self::new((Place { file: 0, line: card.line() as u32 }, card)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The data fields, joined by `|`, and the closing marker.
    fn split(text: &str) -> (String, String) {
        let (line, mut fields) = (Line::all(text).next().unwrap(), Vec::new());
        line.for_each_field(|field| fields.push(field.text().escape_ascii().to_string()));
        (fields.join("|"), line.closing_marker().escape_ascii().to_string())
    }

    #[test]
    fn fixed_fields_may_touch_and_be_small_or_large() {
        assert_eq!(split("GRID           11234567812345678"), ("1|12345678|12345678|||||".into(), "".into()));
        let large = format!("{:8}{:>16}{:16}{:16}{:16}*G1", "GRID*", 1, "", "1.2345678901", "2.");
        assert_eq!(split(&large), ("1||1.2345678901|2.".into(), "G1".into()));
    }

    #[test]
    fn the_tenth_free_field_is_a_marker_unless_data_goes_on() {
        assert_eq!(split("A,1,2,3,4,5,6,7,8,+M"), ("1|2|3|4|5|6|7|8".into(), "M".into()));
        assert_eq!(split("A,1,,,,,,,,+M,,,"), ("1|||||||".into(), "M".into()));
        assert_eq!(split("A,1,2,3,4,5,6,7,8,9,10"), ("1|2|3|4|5|6|7|8|9|10||||||".into(), "".into()));
    }
}
