//! Entries that are written in terms of the one above: `=`, `==`, `*x` and `=n`.

use cadconv_core::{Error, Limit, Limits, Result, bail};
use cadconv_text::formats::cards::Field;

use crate::entries::Entry;

/// What it takes to spell out the next entry.
#[derive(Default)]
pub struct Replicator {
    /// The entry above, as it was written and as it was meant.
    written: Entry,
    above: Entry,
    spare: Entry,
    repeats: u64,
}

impl Replicator {
    /// Calls `visit` with each entry that a written one stands for.
    pub fn expand(
        &mut self,
        entry: &Entry,
        limits: &Limits,
        mut visit: impl FnMut(&Entry) -> Result<()>,
    ) -> Result<()> {
        if entry.keyword.starts_with('=') && self.above.keyword.is_empty() {
            bail!("there is no card above to copy");
        }
        let count = match entry.keyword.strip_prefix('=').filter(|&rest| !matches!(rest, "" | "=")) {
            Some(count) => {
                let count = bare(count.as_bytes()).integer()?;
                self.written.place = entry.place;
                u64::try_from(count).map_err(|_| Error::new("a count is negative"))?
            }
            None => {
                self.written.copy_from(entry);
                1
            }
        };
        self.repeats += count.saturating_sub(1);
        limits.check(Limit::Placements, self.repeats)?;
        (0..count).try_for_each(|_| {
            spell_out(&self.written, &self.above, &mut self.spare);
            std::mem::swap(&mut self.above, &mut self.spare);
            visit(&self.above)
        })
    }
}

fn spell_out(written: &Entry, above: &Entry, meant: &mut Entry) {
    if !written.is_free {
        return meant.copy_from(written);
    }
    let keyword = if written.keyword.starts_with('=') { &above.keyword } else { &written.keyword };
    meant.start(keyword.as_bytes(), written.place);
    let rest = if written.keyword == "==" {
        Some(1)
    } else {
        (1..=written.field_count()).find(|&number| written.field(number).is("=="))
    };
    for number in 1..rest.unwrap_or(written.field_count() + 1) {
        let (field, line) = (written.field(number), written.line_of(number));
        // A sum that cannot be made stays as it is, and is an error if the field is used.
        match field.text().strip_prefix(b"*").and_then(|step| sum(above.field(number), bare(step))) {
            Some(sum) => meant.push(Field(sum.as_bytes()), line),
            None if field.is("=") => meant.push(above.field(number), line),
            None => meant.push(field, line),
        }
    }
    for number in rest.map_or(0..0, |first| first..above.field_count() + 1) {
        meant.push(above.field(number), written.place.line);
    }
}

/// A number without the brackets that it may have.
fn bare(text: &[u8]) -> Field<'_> {
    let text = text.trim_ascii();
    Field(text.strip_prefix(b"(").and_then(|text| text.strip_suffix(b")")).unwrap_or(text))
}

fn sum(value: Field, step: Field) -> Option<String> {
    match (value.integer(), step.integer()) {
        (Ok(value), Ok(step)) => Some((value + step).to_string()),
        _ => Some(format!("{:e}", value.real().ok()? + step.real().ok()?)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_are_copied_raised_and_repeated() {
        let (mut replicator, mut grids) = (Replicator::default(), Vec::new());
        for text in ["GRID,1,,1.,7.", "=,*(2),=,*.5,==", "=(2)"] {
            let visit = |entry: &Entry| {
                grids.push((entry.integer(1)?, entry.real(3)?, entry.real(4)?));
                Ok(())
            };
            replicator.expand(&Entry::from_text(text), &Limits::default(), visit).unwrap();
        }
        assert_eq!(grids, [(1, 1.0, 7.0), (3, 1.5, 7.0), (5, 2.0, 7.0), (7, 2.5, 7.0)]);
    }
}
