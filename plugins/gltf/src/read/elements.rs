//! An accessor's elements, read where they lie.

use std::borrow::Cow;
use std::collections::HashMap;

use cadconv_core::{Result, bail};

use crate::schema::ComponentType;

/// What one element is made of.
#[derive(Clone, Copy)]
pub struct Format {
    pub component: ComponentType,
    pub components: usize,
    pub is_normalized: bool,
}

/// Vectors of numbers, all of which are known to lie within their bytes.
pub struct Elements<'a> {
    pub format: Format,
    pub count: usize,
    bytes: Cow<'a, [u8]>,
    stride: usize,
    /// The bytes that a sparse accessor puts in place of some elements.
    replaced: HashMap<usize, &'a [u8]>,
}

impl Format {
    /// In bytes.
    pub fn size(self) -> usize {
        self.component.size() * self.components
    }
}

impl<'a> Elements<'a> {
    /// Elements that start `stride` bytes apart; a stride of 0 packs them.
    pub fn new(bytes: impl Into<Cow<'a, [u8]>>, format: Format, count: usize, stride: usize) -> Result<Self> {
        let (bytes, size) = (bytes.into(), format.size());
        let stride = if stride == 0 { size } else { stride };
        if stride < size {
            bail!("its elements of {size} bytes overlap at a stride of {stride}");
        }
        if count > 0 && (count - 1).saturating_mul(stride).saturating_add(size) > bytes.len() {
            bail!("its {count} elements run beyond its view, which has {} bytes for them", bytes.len());
        }
        Ok(Self { format, count, bytes, stride, replaced: HashMap::new() })
    }

    /// Zeros, which take no memory.
    pub fn zeros(format: Format, count: usize) -> Self {
        Self { format, count, bytes: vec![0; format.size()].into(), stride: 0, replaced: HashMap::new() }
    }

    /// Lays packed values over the elements with these indices.
    pub fn replace(&mut self, indices: &[u32], values: &'a [u8]) -> Result<()> {
        cadconv_core::check_indices("sparse index", indices, self.count)?;
        let values = values.chunks_exact(self.format.size());
        if values.len() < indices.len() {
            bail!("its {} sparse values run beyond their view", indices.len());
        }
        self.replaced = indices.iter().map(|&index| index as usize).zip(values).collect();
        Ok(())
    }

    /// The element below `count`. Components that it lacks are 1, as the opacity of a colour must be.
    #[inline]
    pub fn get<const N: usize>(&self, index: usize) -> [f64; N] {
        let bytes = &self.bytes(index)[..self.format.size()];
        let (mut values, largest) = match self.format.component {
            ComponentType::F32 => return convert(bytes, f32::from_le_bytes),
            ComponentType::F64 => return convert(bytes, f64::from_le_bytes),
            ComponentType::I8 => (convert(bytes, i8::from_le_bytes), i8::MAX.into()),
            ComponentType::U8 => (convert(bytes, u8::from_le_bytes), u8::MAX.into()),
            ComponentType::I16 => (convert(bytes, i16::from_le_bytes), i16::MAX.into()),
            ComponentType::U16 => (convert(bytes, u16::from_le_bytes), u16::MAX.into()),
            ComponentType::I32 => (convert(bytes, i32::from_le_bytes), i32::MAX.into()),
            ComponentType::U32 => (convert(bytes, u32::from_le_bytes), f64::from(u32::MAX)),
        };
        if self.format.is_normalized {
            for value in values.iter_mut().take(self.format.components) {
                *value = (*value / largest).max(-1.0);
            }
        }
        values
    }

    /// All elements, as indices.
    pub fn to_indices(&self) -> Result<Vec<u32>> {
        let all = (0..self.count).map(|index| self.bytes(index));
        Ok(match (self.format.component, self.format.components) {
            (ComponentType::U8, 1) => all.map(|bytes| bytes[0].into()).collect(),
            (ComponentType::U16, 1) => all.map(|it| u16::from_le_bytes([it[0], it[1]]).into()).collect(),
            (ComponentType::U32 | ComponentType::I32, 1) => {
                all.map(|it| u32::from_le_bytes([it[0], it[1], it[2], it[3]])).collect()
            }
            _ => bail!("the accessor of the indices does not hold unsigned integers"),
        })
    }

    #[inline]
    fn bytes(&self, index: usize) -> &[u8] {
        let replacement = if self.replaced.is_empty() { None } else { self.replaced.get(&index).copied() };
        replacement.unwrap_or_else(|| &self.bytes[index * self.stride..])
    }
}

#[inline]
fn convert<const N: usize, const SIZE: usize, T: Into<f64>>(
    bytes: &[u8],
    read: impl Fn([u8; SIZE]) -> T,
) -> [f64; N] {
    let components = bytes.as_chunks().0;
    std::array::from_fn(|at| components.get(at).map_or(1.0, |&component| read(component).into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    const PAIR: Format = Format { component: ComponentType::I8, components: 2, is_normalized: true };

    #[test]
    fn the_last_element_need_not_fill_its_stride() {
        let bytes = &[0, 0, 9, 9, 0x80, 127][..];
        assert_eq!(Elements::new(bytes, PAIR, 2, 4).unwrap().get(1), [-1.0, 1.0]);
        assert!(Elements::new(&bytes[..5], PAIR, 2, 4).is_err());
        assert!(Elements::new(bytes, PAIR, usize::MAX, 4).is_err());
    }

    #[test]
    fn sparse_values_lie_over_zeros() {
        let mut elements = Elements::zeros(Format { is_normalized: false, ..PAIR }, 3);
        elements.replace(&[2], &[5, 6]).unwrap();
        assert_eq!([1, 2].map(|index| elements.get(index)), [[0.0, 0.0], [5.0, 6.0]]);
        assert!(elements.replace(&[3], &[5, 6]).is_err() && elements.replace(&[0, 1], &[5, 6]).is_err());
    }
}
