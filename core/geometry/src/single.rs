//! Rounding a mesh to single precision without leaving collapsed triangles.

use cadconv_core::Mesh;

use crate::weld;

/// Rounds every coordinate to the nearest `f32`, and merges the corners of triangles that this collapses.
///
/// A closed mesh stays closed, by position too. A coordinate beyond the range of `f32` is left as it is.
pub fn round_to_single(mesh: &mut Mesh) {
    let mut moved = false;
    for value in mesh.positions.as_flattened_mut() {
        let rounded = f64::from(*value as f32);
        if rounded != *value && rounded.is_finite() {
            (*value, moved) = (rounded, true);
        }
    }
    let view = mesh.view();
    let is_collapsed = |&triangle: &[u32; 3]| {
        let [a, b, c] = view.corners_of(triangle);
        a == b || b == c || c == a
    };
    if moved && view.face_sizes.is_empty() && view.triangles().iter().any(is_collapsed) {
        weld(mesh, 0.0);
    }
}
