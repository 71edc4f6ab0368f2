//! The cells into which the operands divide space, and which of them are in the result.
//!
//! A cell is known by how often each operand winds around it: once or never, unless an operand overlaps
//! itself. For those other counts the formula is extended linearly, which keeps the result closed.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::truth::Truth;

/// Each operand that overlaps itself around a cell doubles the work. With more than this many the formula is
/// taken as it stands, and if the result is then not closed, that is an error.
const IRREGULAR: usize = 10;

/// The number of a cell.
pub(super) type Cell = u32;

/// The operands that wind around a cell, ascending, and how often.
type Windings = Rc<[(u32, i32)]>;

/// The cells met so far.
pub(super) struct Cells<'a> {
    truth: Truth<'a>,
    cells: Vec<(Windings, Option<i32>)>,
    numbers: FxHashMap<Windings, Cell>,
    steps: FxHashMap<(Cell, u32, i32), Cell>,
}

impl<'a> Cells<'a> {
    /// The cell outside all operands.
    pub const OUTSIDE: Cell = 0;

    pub fn new(truth: Truth<'a>) -> Self {
        let none = Windings::default();
        let numbers = FxHashMap::from_iter([(none.clone(), Self::OUTSIDE)]);
        Self { truth, cells: vec![(none, Some(0))], numbers, steps: FxHashMap::default() }
    }

    /// The cell reached by going into an operand so many times, or out of it if `change` is negative.
    pub fn step(&mut self, cell: Cell, operand: u32, change: i32) -> Cell {
        if change == 0 {
            return cell;
        }
        if let Some(&next) = self.steps.get(&(cell, operand, change)) {
            return next;
        }
        let mut windings = self.cells[cell as usize].0.to_vec();
        match windings.binary_search_by_key(&operand, |entry| entry.0) {
            Ok(at) if windings[at].1 == -change => drop(windings.remove(at)),
            Ok(at) => windings[at].1 += change,
            Err(at) => windings.insert(at, (operand, change)),
        }
        let next = *self.numbers.entry(windings.into()).or_insert_with_key(|windings| {
            self.cells.push((windings.clone(), None));
            self.cells.len() as Cell - 1
        });
        self.steps.insert((cell, operand, change), next);
        next
    }

    /// The cell that differs from this one only in being outside an operand.
    pub fn without(&mut self, cell: Cell, operand: u32) -> Cell {
        let winding =
            self.cells[cell as usize].0.iter().find(|entry| entry.0 == operand).map_or(0, |entry| entry.1);
        self.step(cell, operand, -winding)
    }

    /// How an operand's surface bounds the result in a cell outside it: 1 as it is, -1 reversed, 0 not at all.
    pub fn surface_weight(&mut self, cell: Cell, operand: u32) -> i32 {
        let inside = self.step(cell, operand, 1);
        self.value(inside).wrapping_sub(self.value(cell))
    }

    /// How much that weight grows on going into a second operand.
    pub fn seam_weight(&mut self, cell: Cell, [first, second]: [u32; 2]) -> i32 {
        let inside = self.step(cell, second, 1);
        self.surface_weight(inside, first).wrapping_sub(self.surface_weight(cell, first))
    }

    /// How often the result winds around a cell.
    fn value(&mut self, cell: Cell) -> i32 {
        let (windings, known) = &self.cells[cell as usize];
        if let Some(value) = *known {
            return value;
        }
        let mut irregular = windings.iter().filter(|entry| entry.1 != 1);
        let value = match irregular.next() {
            Some(&(operand, winding)) if irregular.count() < IRREGULAR => {
                let outside = self.without(cell, operand);
                self.value(outside).wrapping_add(self.surface_weight(outside, operand).wrapping_mul(winding))
            }
            _ => i32::from(self.truth.holds(windings.iter().map(|entry| entry.0 as usize))),
        };
        self.cells[cell as usize].1 = Some(value);
        value
    }
}
