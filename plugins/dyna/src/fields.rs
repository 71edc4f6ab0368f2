//! The fields of a card, which commas or else columns separate.

use cadconv_core::{Error, Result};
use cadconv_text::formats::cards::{Card, Field};

/// Takes fields from the left. Past the end of the card they are blank.
pub struct Fields<'a> {
    card: &'a Card<'a>,
    /// What is left of a card that has commas.
    rest: Option<&'a [u8]>,
    column: usize,
}

impl<'a> Fields<'a> {
    pub fn of(card: &'a Card) -> Self {
        Self { card, rest: Some(card.text()).filter(|text| text.contains(&b',')), column: 0 }
    }

    /// The next field, which has this width unless commas separate them.
    pub fn take(&mut self, width: usize) -> Field<'a> {
        self.column += width;
        let Some(rest) = &mut self.rest else {
            return self.card.columns(self.column - width + 1..=self.column);
        };
        let end = rest.iter().position(|&byte| byte == b',').unwrap_or(rest.len());
        Field(&std::mem::replace(rest, rest.get(end + 1..).unwrap_or_default())[..end])
    }

    /// The next field as a whole number.
    pub fn integer(&mut self, width: usize) -> Result<i64> {
        let field = self.take(width);
        field.integer().map_err(|error| match self.rest {
            Some(_) if field.text().contains(&b' ') => Error::new(format_args!(
                "{}: a comma separates fields, and is never a decimal mark",
                error.cause()
            )),
            _ => error,
        })
    }

    pub fn integers<const N: usize>(&mut self, width: usize) -> Result<[i64; N]> {
        let mut integers = [0; N];
        integers.iter_mut().try_for_each(|place| self.integer(width).map(|integer| *place = integer))?;
        Ok(integers)
    }
}

#[cfg(test)]
mod tests {
    use cadconv_text::formats::cards::Cards;

    use super::*;

    #[test]
    fn fields_may_touch_or_be_empty() {
        for card in Cards::new(b"       110000002\n1, 10000002,,\n") {
            assert_eq!(Fields::of(&card).integers(8), Ok([1, 10_000_002, 0, 0, 0]));
        }
    }
}
