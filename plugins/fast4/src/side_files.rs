//! The files beside the deck: colours to read, and the MUVES and plot files to write.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use cadconv_core::log::warn;
use cadconv_core::{Color, Host, Point, Result};
use cadconv_text::formats::cards::Cards;
use cadconv_text::{Scanner, scientific};
use rustc_hash::FxHashMap;

use crate::records::{Ident, Kind, Record};

/// The colours that `--region-colors` gives to some idents.
pub fn colors(host: &Host, idents: impl Iterator<Item = Ident>) -> Result<FxHashMap<Ident, Color>> {
    let Some(path) = host.path("region-colors") else { return Ok(FxHashMap::default()) };
    let (mut ranges, mut skipped) = (Vec::new(), Vec::new());
    for card in Cards::new(host.open(path)?.text()?) {
        match color_range(card.text()) {
            Some(range) => ranges.push(range),
            // Anything else is a heading or a comment.
            None if Scanner::new(card.text()).integer().is_ok() => skipped.push(card.line()),
            None => {}
        }
    }
    if let Some(line) = skipped.first() {
        warn!(
            "{}: line {line}: skipped: no rising range and colour ({} in all)",
            path.display(),
            skipped.len()
        );
    }
    let (mut uncolored, mut colors) = (BTreeSet::from_iter(idents.map(i64::from)), FxHashMap::default());
    for (range, color) in ranges.into_iter().rev() {
        while let Some(&ident) = uncolored.range(range.clone()).next() {
            uncolored.remove(&ident);
            colors.insert(ident as Ident, color);
        }
    }
    Ok(colors)
}

fn color_range(line: &[u8]) -> Option<(RangeInclusive<i64>, Color)> {
    let mut words = Scanner::new(line);
    let range = words.integer().ok()?..=words.integer().ok()?;
    let mut channel = || u8::try_from(words.integer().ok()?).ok();
    let color = Color::rgb(channel()?, channel()?, channel()?);
    (!range.is_empty()).then_some((range, color))
}

/// What the MUVES file gets for a CHGCOMP or CBACKING card.
pub fn muves_line(record: &Record) -> Result<Vec<u8>> {
    if record.kind == Kind::Change {
        return Ok([record.first.text(), b"\n"].concat());
    }
    let (front, back, material) = (record.ident(2)?, record.ident(4)?, record.integer(8)?);
    let (thickness, probability) = (six_digits(record.length(6)?), six_digits(record.real(7)?));
    Ok(format!("CBACKING {front} {back} {thickness} {probability} {material}\n").into())
}

/// A number as C's `%g` prints it.
fn six_digits(number: f64) -> String {
    let text = scientific(number, 5);
    match text.split_once('e') {
        Some((digits, exponent)) if !(-4..6).contains(&exponent.parse().unwrap_or(0)) => {
            format!("{}e{exponent}", digits.trim_end_matches('0').trim_end_matches('.'))
        }
        _ => text.parse().unwrap_or(number).to_string(),
    }
}

/// Appends a move to the first corner, and lines round to it again.
pub fn plot_triangle(plot: &mut Vec<u8>, [a, b, c]: [Point; 3]) {
    for (command, point) in [(b'O', a), (b'Q', b), (b'Q', c), (b'Q', a)] {
        plot.push(command);
        plot.extend(point.map(f64::to_be_bytes).as_flattened());
    }
}
