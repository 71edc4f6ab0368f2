//! Reading the rows of an element, whose properties may come in any order and be of any type.

use cadconv_core::{Error, Result};

use super::header::{Element, Scalar};
use super::values::Values;

/// What becomes of a property's values.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Skip,
    /// A scalar, for this entry of [`Row::scalars`].
    Slot(usize),
    /// The same, but it must be finite.
    Coordinate(usize),
    /// Vertex indices, a scalar or a list, for [`Row::indices`].
    Indices,
    /// The same, with [`STRIP_END`] for -1.
    Strips,
    /// A list for [`Row::numbers`].
    Numbers,
}

pub const STRIP_END: u32 = u32::MAX;

/// The values of one row that are wanted.
#[derive(Default)]
pub struct Row {
    pub scalars: [f64; 12],
    pub indices: Vec<u32>,
    pub numbers: Vec<f64>,
}

/// An element, and the role of each of its properties.
pub struct Plan<'a> {
    pub element: &'a Element,
    pub roles: Vec<Role>,
}

impl<'a> Plan<'a> {
    pub fn new(element: &'a Element) -> Self {
        Self { element, roles: vec![Role::Skip; element.properties.len()] }
    }

    /// The first list, or else scalar, that has this name.
    pub fn find(&self, name: &str, is_list: bool) -> Option<usize> {
        self.element
            .properties
            .iter()
            .position(|property| property.name == name && property.length.is_some() == is_list)
    }

    /// Gives a role to the list that has one of these names, and says whether there is one.
    pub fn take_list(&mut self, names: &[&str], role: Role) -> bool {
        names
            .iter()
            .find_map(|name| self.find(name, true))
            .map(|property| self.roles[property] = role)
            .is_some()
    }

    /// Puts the first set of scalars that is complete into the slots from `first` on, and returns their type.
    pub fn take_scalars(&mut self, sets: &[&[&str]], first: usize) -> Option<Scalar> {
        let find_all =
            |names: &&[&str]| names.iter().map(|name| self.find(name, false)).collect::<Option<Vec<_>>>();
        let properties = sets.iter().find_map(find_all)?;
        (first..).zip(&properties).for_each(|(slot, &property)| self.roles[property] = Role::Slot(slot));
        Some(self.element.properties[properties[0]].scalar)
    }

    /// Reads every row and hands it to `take`. Indices must be below `vertices`.
    #[inline(always)]
    pub fn read(&self, values: &mut impl Values, vertices: usize, mut take: impl FnMut(&Row)) -> Result<()> {
        let steps: Vec<_> = self
            .element
            .properties
            .iter()
            .zip(&self.roles)
            .map(|(p, &role)| (p.length, p.scalar, role))
            .collect();
        let mut row = Row::default();
        for _ in 0..if steps.is_empty() { 0 } else { self.element.count } {
            row.indices.clear();
            row.numbers.clear();
            for &(length, scalar, role) in &steps {
                let count = match length {
                    Some(length) => self.read_length(values, length)?,
                    None => 1,
                };
                for _ in 0..count {
                    let Some(value) = values.next(scalar) else { return Err(values.failure(self.element)) };
                    match role {
                        Role::Skip => {}
                        Role::Coordinate(_) if !value.is_finite() => {
                            return Err(
                                values.fault(value, |word| format!("the coordinate {word} is not finite"))
                            );
                        }
                        Role::Slot(slot) | Role::Coordinate(slot) => row.scalars[slot] = value,
                        Role::Strips if value == -1.0 || value == f64::from(STRIP_END) => {
                            row.indices.push(STRIP_END)
                        }
                        Role::Indices | Role::Strips => match whole(value) {
                            Some(index) if (index as usize) < vertices => row.indices.push(index),
                            _ => return Err(bad_index(values, value, vertices)),
                        },
                        Role::Numbers => row.numbers.push(value),
                    }
                }
            }
            values.end_row();
            take(&row);
        }
        Ok(())
    }

    #[inline(always)]
    fn read_length(&self, values: &mut impl Values, scalar: Scalar) -> Result<u32> {
        let Some(value) = values.next(scalar) else { return Err(values.failure(self.element)) };
        whole(value).ok_or_else(|| values.fault(value, |word| format!("{word} is not the length of a list")))
    }
}

#[inline(always)]
fn whole(value: f64) -> Option<u32> {
    (f64::from(value as u32) == value).then_some(value as u32)
}

#[cold]
fn bad_index(values: &impl Values, value: f64, vertices: usize) -> Error {
    values.fault(value, |word| {
        format!("index {word} is out of range: there are {vertices} vertices, counted from 0")
    })
}
