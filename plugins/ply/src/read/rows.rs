//! Reading the rows of an element, whose properties may come in any order and be of any type.

use cadconv_core::{Error, Mesh, Point, Result};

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
    /// The rows that a short cut has read already.
    taken: usize,
}

impl<'a> Plan<'a> {
    pub fn new(element: &'a Element) -> Self {
        Self { element, roles: vec![Role::Skip; element.properties.len()], taken: 0 }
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

    /// A short cut for vertices that are three floats and nothing else. It leaves any faulty one to [`Self::read`].
    pub fn read_bare_points(&mut self, values: &mut impl Values, into: &mut Vec<Point>) {
        if self.roles == [0, 1, 2].map(Role::Coordinate)
            && self.element.properties.iter().all(|property| property.scalar == Scalar::F32)
        {
            self.taken = values.offer_rows(self.element.count, |row: &[u8; 12]| {
                let point = [0, 1, 2].map(|axis| f64::from(f32::from_le_bytes(row.as_chunks().0[axis])));
                point.iter().all(|value| value.is_finite()).then(|| into.push(point)).is_some()
            });
        }
    }

    /// The same for faces that are bare triangles, up to the first that is not.
    pub fn read_bare_triangles(&mut self, values: &mut impl Values, vertices: usize, into: &mut Mesh) {
        let (layout, most) = (&self.element.properties[0], vertices.min(i32::MAX as usize) as u32);
        if self.roles == [Role::Indices]
            && matches!((layout.length, layout.scalar), (Some(Scalar::U8), Scalar::I32 | Scalar::U32))
        {
            self.taken = values.offer_rows(self.element.count, |[length, row @ ..]: &[u8; 13]| {
                let face = [0, 1, 2].map(|corner| u32::from_le_bytes(row.as_chunks().0[corner]));
                (*length == 3 && face.iter().all(|&vertex| vertex < most))
                    .then(|| into.push_face(&face))
                    .is_some()
            });
        }
    }

    /// Reads the rows that are left, and hands each to `take`. Indices must be below `vertices`.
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
        for _ in self.taken..if steps.is_empty() { 0 } else { self.element.count } {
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
