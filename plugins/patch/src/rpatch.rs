//! `rpatch`: rewriting a deck of fixed columns as the words that `patch-g` reads.

use std::io::Write;
use std::path::Path;

use cadconv_core::{Error, Host, Result};
use cadconv_text::formats::cards::{Card, Cards, Field};
use cadconv_text::{Digits, Print, quote};

/// The widths of x, y, z, the code, the component, eight sequence numbers, the mirror and the extra.
const FASTGEN_2: [usize; 15] = [8, 8, 9, 6, 4, 11, 4, 4, 4, 4, 4, 4, 4, 3, 3];
const FASTGEN_3: [usize; 15] = [10, 10, 10, 6, 4, 10, 4, 4, 4, 4, 4, 4, 0, 3, 3];

const ZERO_FILLED: &str = "blanks after a digit count as zeros, here and maybe further on";
const ROUNDED: &str = "a coordinate is rounded to three decimals, here and maybe further on";

struct Filter {
    widths: [usize; 15],
    has_donuts: bool,
    /// The warnings that have been given.
    said: Vec<&'static str>,
}

pub fn filter(host: &Host, text: &[u8]) -> Result<()> {
    let widths = if host.is_set("fastgen3") { FASTGEN_3 } else { FASTGEN_2 };
    let mut filter = Filter { widths, has_donuts: host.is_set("donuts"), said: Vec::new() };
    host.create(host.path("output").unwrap_or(Path::new("-")), |output| {
        Cards::new(text).try_for_each(|card| {
            let line = filter.rewrite(&card).map_err(|error| card.locate(error))?;
            Ok(output.write_all(&line)?)
        })
    })
}

impl Filter {
    fn rewrite(&mut self, card: &Card) -> Result<Vec<u8>> {
        let mut end = 0;
        let fields = self.widths.map(|width| {
            end += width;
            card.columns(end - width + 1..=end)
        });
        let mut line = Vec::with_capacity(100);
        for (&field, width) in fields.iter().zip([8, 8, 9]) {
            let value = self.number(card, field, coordinate)?;
            if (value * 1000.0 - (value * 1000.0).round()).abs() > 1e-4 {
                self.warn_once(card, ROUNDED);
            }
            line.right_aligned(width, |line| line.number(value, Digits::Decimals(3))).put(" ");
        }
        let integers: Vec<i64> = fields[3..]
            .iter()
            .map(|&field| self.number(card, field, |field| field.integer()))
            .collect::<Result<_>>()?;
        let (mode, code) = (if integers[0] < 0 { '-' } else { '+' }, integers[0].abs());
        let kind = match code / 1000 {
            4 => 8,
            3 if self.has_donuts => 4,
            other => other,
        };
        write!(
            line,
            "{mode} {kind:2} {:2} {} {:4} {:11} ",
            code / 10 % 100,
            code % 10,
            integers[1],
            integers[2]
        )?;
        integers[3..10].iter().try_for_each(|number| write!(line, "{number:5}"))?;
        writeln!(line, " {:3} {:3}", integers[10], integers[11])?;
        Ok(line)
    }

    /// A field's value when the blanks after its first sign or digit are zeros, as they are to Fortran.
    fn number<T: PartialEq>(
        &mut self,
        card: &Card,
        field: Field,
        parse: fn(Field) -> Result<T>,
    ) -> Result<T> {
        let text = field.0.trim_ascii_start();
        if !text.contains(&b' ') {
            return parse(field);
        }
        let filled: Vec<u8> = text.iter().map(|&byte| if byte == b' ' { b'0' } else { byte }).collect();
        let value = parse(Field(&filled))
            .map_err(|_| Error::new(format_args!("{} is not a valid number", quote(text))))?;
        if !parse(field).is_ok_and(|bare| bare == value) {
            self.warn_once(card, ZERO_FILLED);
        }
        Ok(value)
    }

    fn warn_once(&mut self, card: &Card, cause: &'static str) {
        if !self.said.contains(&cause) {
            self.said.push(cause);
            card.warn(cause);
        }
    }
}

/// A real that has three implied decimals unless it has a point.
fn coordinate(field: Field) -> Result<f64> {
    Ok(field.real()? / if field.0.contains(&b'.') { 1.0 } else { 1000.0 })
}
