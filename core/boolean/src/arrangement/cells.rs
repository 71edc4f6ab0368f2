//! The cells into which the operands divide space, and which of them are in the result.
//!
//! A cell is known by how often each operand winds around it: once or never, unless an operand overlaps
//! itself. For those other counts the formula is extended linearly, which keeps the result closed.

use std::collections::hash_map::Entry;
use std::ops::Range;

use cadconv_core::NO_INDEX;
use rustc_hash::FxHashMap;

use crate::formula::{Classifier, Formula};
use crate::split_mix::split_mix;

/// Each operand that overlaps itself around a cell doubles the work. With more than this many the formula is
/// taken as it stands, and if the result is then not closed, that is an error.
const IRREGULAR: usize = 10;

/// The number of a cell.
pub(crate) type Cell = u32;

struct Record {
    /// The sum of its operands' keys, each times its winding. With 128 random bits no two cells share one.
    key: u128,
    /// Where its windings are.
    windings: Range<usize>,
    value: Option<i32>,
    /// The last operand whose surface was weighed here, and that weight.
    weighed: (u32, i32),
}

/// The cells met so far.
pub(crate) struct Cells<'a> {
    classifier: Classifier<'a>,
    keys: Vec<u128>,
    cells: Vec<Record>,
    /// For cell after cell, the operands that wind around it, ascending, and how often.
    windings: Vec<(u32, i32)>,
    numbers: FxHashMap<u128, Cell>,
    /// Whether some cell had more than [`IRREGULAR`] operands that overlap themselves.
    pub is_approximate: bool,
}

impl<'a> Cells<'a> {
    /// The cell outside all operands.
    pub const OUTSIDE: Cell = 0;

    pub fn new(formula: &'a Formula, operands: usize) -> Self {
        let key = |operand: u64| {
            u128::from(split_mix(2 * operand + 1)) << 64 | u128::from(split_mix(2 * operand + 2))
        };
        Self {
            classifier: Classifier::new(formula, operands),
            keys: (0..operands as u64).map(key).collect(),
            cells: vec![Record { key: 0, windings: 0..0, value: Some(0), weighed: (NO_INDEX, 0) }],
            windings: Vec::new(),
            numbers: FxHashMap::from_iter([(0, Self::OUTSIDE)]),
            is_approximate: false,
        }
    }

    /// The cell reached by going into an operand so many times, or out of it if `change` is negative.
    #[inline]
    pub fn step(&mut self, cell: Cell, operand: u32, change: i32) -> Cell {
        let key = self.cells[cell as usize]
            .key
            .wrapping_add(self.keys[operand as usize].wrapping_mul(change as u128));
        match self.numbers.entry(key) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(room) => {
                let next = *room.insert(self.cells.len() as Cell);
                self.add(key, cell, operand, change);
                next
            }
        }
    }

    fn add(&mut self, key: u128, beside: Cell, operand: u32, change: i32) {
        let first = self.windings.len();
        self.windings.extend_from_within(self.cells[beside as usize].windings.clone());
        match self.windings[first..].binary_search_by_key(&operand, |entry| entry.0) {
            Ok(at) if self.windings[first + at].1 == -change => drop(self.windings.remove(first + at)),
            Ok(at) => self.windings[first + at].1 += change,
            Err(at) => self.windings.insert(first + at, (operand, change)),
        }
        self.cells.push(Record {
            key,
            windings: first..self.windings.len(),
            value: None,
            weighed: (NO_INDEX, 0),
        });
    }

    /// The cell that differs from this one only in being outside the operands that are not `kept`.
    pub fn only(&mut self, cell: Cell, kept: impl Fn(u32) -> bool) -> Cell {
        self.cells[cell as usize].windings.clone().fold(cell, |cell, at| match self.windings[at] {
            (operand, _) if kept(operand) => cell,
            (operand, winding) => self.step(cell, operand, -winding),
        })
    }

    /// How an operand's surface bounds the result in a cell outside it: 1 as it is, -1 reversed, 0 not at all.
    #[inline]
    pub fn surface_weight(&mut self, cell: Cell, operand: u32) -> i32 {
        match self.cells[cell as usize].weighed {
            (known, weight) if known == operand => weight,
            _ => self.weigh(cell, operand),
        }
    }

    fn weigh(&mut self, cell: Cell, operand: u32) -> i32 {
        let inside = self.step(cell, operand, 1);
        let weight = self.value(inside).wrapping_sub(self.value(cell));
        self.cells[cell as usize].weighed = (operand, weight);
        weight
    }

    /// How much that weight grows on going into a second operand.
    pub fn segment_weight(&mut self, cell: Cell, [first, second]: [u32; 2]) -> i32 {
        let inside = self.step(cell, second, 1);
        self.surface_weight(inside, first).wrapping_sub(self.surface_weight(cell, first))
    }

    /// How often the result winds around a cell.
    fn value(&mut self, cell: Cell) -> i32 {
        let record = &self.cells[cell as usize];
        if let Some(value) = record.value {
            return value;
        }
        let windings = &self.windings[record.windings.clone()];
        let mut irregular = windings.iter().filter(|entry| entry.1 != 1);
        let value = match irregular.next() {
            Some(&(operand, winding)) if irregular.count() < IRREGULAR => {
                let outside = self.step(cell, operand, -winding);
                self.value(outside).wrapping_add(self.surface_weight(outside, operand).wrapping_mul(winding))
            }
            first_irregular => {
                self.is_approximate |= first_irregular.is_some();
                i32::from(self.classifier.contains(windings.iter().map(|entry| entry.0)))
            }
        };
        self.cells[cell as usize].value = Some(value);
        value
    }
}
