//! Joining lines in small, large or free fields into entries: a keyword and its data fields.

use std::hash::Hash;

use cadconv_core::{ByteSlice, Error, Result, bail};
use cadconv_text::formats::cards::Field;
use rustc_hash::FxHashMap;

use crate::continuations::OrderedLines;
use crate::files::{Files, Place};
use crate::line::Line;

/// One card with its continuations. Its buffers are used again for the next.
#[derive(Default)]
pub struct Entry {
    /// In upper case, without the `*` of large fields.
    pub keyword: String,
    pub place: Place,
    /// Whether a line is in free fields, where a field may refer to the entry above.
    pub is_free: bool,
    /// The fields, trimmed, one after another.
    text: Vec<u8>,
    /// Where each ends in the text, and its line.
    fields: Vec<(usize, u32)>,
    /// If its last line ends in a comma, the count of fields so far. A line of bare numbers goes on from there.
    open_end: Option<usize>,
}

impl Entry {
    pub fn start(&mut self, keyword: &[u8], place: Place) {
        self.keyword.clear();
        // No keyword has other than ASCII, and such a byte would double each time that a card is replicated.
        let plain = |byte: &u8| if byte.is_ascii() { char::from(byte.to_ascii_uppercase()) } else { '?' };
        self.keyword.extend(keyword.iter().map(plain));
        (self.place, self.is_free, self.open_end) = (place, false, None);
        self.text.clear();
        self.fields.clear();
    }

    pub fn copy_from(&mut self, other: &Self) {
        (self.place, self.is_free) = (other.place, other.is_free);
        self.keyword.clone_from(&other.keyword);
        self.text.clone_from(&other.text);
        self.fields.clone_from(&other.fields);
    }

    pub fn push(&mut self, field: Field, line: u32) {
        self.text.extend_from_slice(field.text());
        self.fields.push((self.text.len(), line));
    }

    pub fn field_count(&self) -> usize {
        self.fields.len()
    }

    /// A data field, counted from 1. Those past the end are blank.
    pub fn field(&self, number: usize) -> Field<'_> {
        let end =
            |count: usize| self.fields[..count.min(self.fields.len())].last().map_or(0, |&(end, _)| end);
        Field(&self.text[end(number - 1)..end(number)])
    }

    pub fn line_of(&self, number: usize) -> u32 {
        self.fields.get(number - 1).map_or(self.place.line, |&(_, line)| line)
    }

    pub fn real(&self, number: usize) -> Result<f64> {
        self.field(number).real().map_err(|error| error.at_line(self.line_of(number) as usize))
    }

    pub fn integer(&self, number: usize) -> Result<i64> {
        self.field(number).integer().map_err(|error| error.at_line(self.line_of(number) as usize))
    }

    /// A whole number, unless the field is blank.
    pub fn optional(&self, number: usize) -> Result<Option<i64>> {
        (!self.field(number).is_blank()).then(|| self.integer(number)).transpose()
    }

    /// A number that names something.
    pub fn id(&self, number: usize) -> Result<i64> {
        match self.integer(number)? {
            id @ 1.. => Ok(id),
            _ => bail!("data field {number} needs an id above 0"),
        }
    }

    /// Whether any of some fields holds something other than 0.
    pub fn has_any(&self, numbers: impl IntoIterator<Item = usize>) -> bool {
        numbers.into_iter().any(|number| self.field(number).real() != Ok(0.0))
    }

    fn start_with(&mut self, line: &Line) {
        if let Some(words) = line.begin_words() {
            self.start(b"BEGIN", line.place);
            words.for_each(|word| self.push(word, line.place.line));
        } else {
            self.start(line.head().trim_end_with(|last| last == '*' || last == ' '), line.place);
            self.push_line(line);
        }
    }

    fn push_line(&mut self, line: &Line) {
        let start = match self.open_end.zip(line.bare_fields()) {
            Some((count, fields)) => {
                self.fields.truncate(count);
                self.text.truncate(self.fields.last().map_or(0, |&(end, _)| end));
                fields.for_each(|field| self.push(field, line.place.line));
                (self.fields.len()..self.fields.len().next_multiple_of(8))
                    .for_each(|_| self.push(Field::default(), line.place.line));
                count + 1
            }
            None => {
                let start = self.fields.len();
                line.for_each_field(|field| self.push(field, line.place.line));
                start
            }
        };
        self.open_end = line.fields_before_final_comma().map(|count| start + count);
        self.is_free |= line.is_free;
    }
}

/// Calls `visit` with each entry as it is written, and locates its errors.
pub fn for_each(files: &mut Files, mut visit: impl FnMut(&Entry) -> Result<()>) -> Result<()> {
    let mut lines = OrderedLines::new(files)?;
    let (mut entry, mut next) = (Entry::default(), lines.next(files)?);
    while let Some(first) = next {
        entry.start_with(&first);
        next = lines.next(files)?;
        while let Some(line) = next.as_ref().filter(|line| line.is_continuation()) {
            entry.push_line(line);
            next = lines.next(files)?;
        }
        visit(&entry).map_err(|error| files.locate(entry.place, error))?;
    }
    if let Some(place) = files.early_end {
        files.warn(place, "this ENDDATA ends the deck, so the cards after its file's INCLUDE are not read");
    }
    Ok(())
}

/// Enters what a card defines in a table. It may be defined again, but only in the same way.
pub fn define<K: Eq + Hash, V: PartialEq + Copy>(
    table: &mut FxHashMap<K, (V, Place)>,
    key: K,
    value: V,
    entry: &Entry,
) -> Result<()> {
    let &mut (first, place) = table.entry(key).or_insert((value, entry.place));
    if first == value { Ok(()) } else { Err(defined_twice(place, entry.place)) }
}

pub fn defined_twice(first: Place, second: Place) -> Error {
    let file = if first.file == second.file { "" } else { " of another file" };
    Error::new(format_args!("its id is defined differently on line {}{file}", first.line))
}

#[cfg(test)]
impl Entry {
    /// The entry that all the lines of a text make.
    pub fn from_text(text: &str) -> Self {
        let (mut entry, mut lines) = (Self::default(), Line::all(text));
        entry.start_with(&lines.next().unwrap());
        lines.for_each(|line| entry.push_line(&line));
        entry
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers(text: &str) -> Vec<i64> {
        let entry = Entry::from_text(text);
        (1..=10).map(|number| entry.integer(number).unwrap()).collect()
    }

    #[test]
    fn a_continuation_starts_at_the_next_line_of_fields() {
        assert_eq!(numbers("A,1,2,\n,3\n"), [1, 2, 0, 0, 0, 0, 0, 0, 3, 0]);
        assert_eq!(numbers("A*,1\n*,2\n+       3"), [1, 0, 0, 0, 2, 0, 0, 0, 3, 0]);
    }

    #[test]
    fn bare_numbers_go_on_after_a_final_comma() {
        assert_eq!(numbers("A,1,2,\n3,,5,\n6,7\n,9"), [1, 2, 3, 0, 5, 6, 7, 0, 9, 0]);
    }
}
