//! Dropping normals and texture coordinates that are only placeholders.

use cadconv_core::{Mesh, NO_INDEX};

/// Unlinks corners from normals that are zero or not finite, and texture coordinates that are not finite.
///
/// Such values become zeros, and if no corner has a valid one left, the whole array goes.
pub fn drop_invalid_attributes(mesh: &mut Mesh) {
    let is_finite = |numbers: &[f64]| numbers.iter().all(|number| number.is_finite());
    let is_direction = |normal: &[f64; 3]| is_finite(normal) && *normal != [0.0; 3];
    keep_sound(&mut mesh.normals, &mut mesh.corner_normals, &mesh.corners, is_direction);
    keep_sound(&mut mesh.texcoords, &mut mesh.corner_texcoords, &mesh.corners, |pair| is_finite(pair));
}

fn keep_sound<const N: usize>(
    values: &mut Vec<[f64; N]>,
    picks: &mut Vec<u32>,
    corners: &[u32],
    is_sound: impl Fn(&[f64; N]) -> bool,
) {
    if values.iter().all(&is_sound) {
        return;
    }
    if picks.is_empty() {
        picks.extend(corners);
    }
    let is_lost = |pick: &&mut u32| values.get(**pick as usize).is_some_and(|value| !is_sound(value));
    picks.iter_mut().filter(is_lost).for_each(|pick| *pick = NO_INDEX);
    let is_of_use = if corners.is_empty() {
        values.iter().any(&is_sound)
    } else {
        picks.iter().any(|&pick| pick != NO_INDEX)
    };
    if is_of_use {
        values.iter_mut().filter(|value| !is_sound(value)).for_each(|value| *value = [0.0; N]);
    } else {
        (*values, *picks) = Default::default();
    }
}
