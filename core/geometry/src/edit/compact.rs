//! Renumbering indices so that they leave no gap.

use cadconv_core::NO_INDEX;

/// Renumbers indices, all below `count`, so that they leave no number out, and returns the old numbers in order.
///
/// Many small meshes may share one long list of vertices, so the time depends only on the number of indices.
pub fn compact_indices(indices: &mut [u32], count: usize) -> Vec<u32> {
    if count > indices.len() {
        let mut used = indices.to_vec();
        used.sort_unstable();
        used.dedup();
        indices.iter_mut().for_each(|index| *index = used.partition_point(|other| other < index) as u32);
        return used;
    }
    let mut numbers = vec![NO_INDEX; count];
    indices.iter().for_each(|&index| numbers[index as usize] = 0);
    let used: Vec<u32> = (0..count as u32).filter(|&vertex| numbers[vertex as usize] == 0).collect();
    if used.len() < count {
        (0..).zip(&used).for_each(|(number, &vertex)| numbers[vertex as usize] = number);
        indices.iter_mut().for_each(|index| *index = numbers[*index as usize]);
    }
    used
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unused_vertices_are_left_out_of_few_and_of_very_many() {
        for count in [5, 1 << 40] {
            let mut indices = [4, 1, 3, 3, 1, 4];
            assert_eq!(compact_indices(&mut indices, count), [1, 3, 4]);
            assert_eq!(indices, [2, 0, 1, 1, 0, 2]);
        }
    }
}
