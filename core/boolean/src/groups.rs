//! Many short lists in one allocation.

use std::ops::Range;

/// Values sorted into numbered groups, each in the order given.
pub(crate) struct Groups<T> {
    ends: Vec<u32>,
    values: Vec<T>,
}

impl<T: Copy + Default> Groups<T> {
    /// Sorts pairs of a group's number, below `count`, and a value.
    pub fn new(count: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut ends = vec![0; count + 2];
        pairs.clone().for_each(|(group, _)| ends[group as usize + 2] += 1);
        for group in 1..ends.len() {
            ends[group] += ends[group - 1];
        }
        let mut values = vec![T::default(); ends[count + 1] as usize];
        pairs.for_each(|(group, value)| {
            let end = &mut ends[group as usize + 1];
            values[*end as usize] = value;
            *end += 1;
        });
        Self { ends, values }
    }

    #[inline]
    pub fn get(&self, group: u32) -> &[T] {
        &self.values[self.ends[group as usize] as usize..self.ends[group as usize + 1] as usize]
    }

    /// The values of several groups in a row.
    #[inline]
    pub fn get_all(&self, groups: Range<u32>) -> &[T] {
        &self.values[self.ends[groups.start as usize] as usize..self.ends[groups.end as usize] as usize]
    }

    #[inline]
    pub fn get_mut(&mut self, group: u32) -> &mut [T] {
        &mut self.values[self.ends[group as usize] as usize..self.ends[group as usize + 1] as usize]
    }
}
