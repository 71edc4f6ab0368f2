//! Builds the table that gives ranges of idents a colour.

use std::collections::BTreeMap;

use cadconv_core::{Color, ColorRange, Model};

/// Adds ranges to a model's colour table, one after another. Each wins over those that it overlaps.
pub fn add_color_ranges(model: &mut Model, ranges: &[ColorRange]) {
    if ranges.is_empty() {
        return;
    }
    let mut table = BTreeMap::<i64, ColorRange>::new();
    for range in model.color_table().iter().chain(ranges).filter(|range| range.low <= range.high) {
        let below = table.range(..=range.high).rev().map(|(_, older)| *older);
        for older in below.take_while(|older| older.high >= range.low).collect::<Vec<_>>() {
            table.remove(&older.low);
            if older.low < range.low {
                table.insert(older.low, ColorRange { high: range.low - 1, ..older });
            }
            if older.high > range.high {
                table.insert(range.high + 1, ColorRange { low: range.high + 1, ..older });
            }
        }
        table.insert(range.low, *range);
    }
    let row =
        |ColorRange { low, high, color: Color { r, g, b, .. } }| format!("{{{low} {high} {r} {g} {b}}} ");
    model.attributes.set(Model::COLOR_TABLE, table.into_values().map(row).collect::<String>());
}
