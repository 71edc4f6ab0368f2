//! Moving a mesh by a matrix, and turning its faces over.

use cadconv_core::{IDENTITY, Matrix, Mesh, Point};
use glam::{DMat3, DVec3};

/// The matrix that does `inner` first and then `outer`.
pub fn compose(outer: &Matrix, inner: &Matrix) -> Matrix {
    std::array::from_fn(|at| (0..4).map(|step| outer[at / 4 * 4 + step] * inner[4 * step + at % 4]).sum())
}

/// Where a matrix puts a point.
#[inline]
pub fn transform_point(matrix: &Matrix, [x, y, z]: Point) -> Point {
    [0, 4, 8].map(|row| {
        (matrix[row] * x + matrix[row + 1] * y + matrix[row + 2] * z + matrix[row + 3]) / matrix[15]
    })
}

/// Moves the vertices and turns the normals. Under a mirror, faces are reversed, so they still face outward.
pub fn transform(mesh: &mut Mesh, matrix: &Matrix) {
    if *matrix == IDENTITY {
        return;
    }
    for position in &mut mesh.positions {
        *position = transform_point(matrix, *position);
    }
    // Only directions matter here, and a determinant of entries near 1 cannot underflow.
    let columns = [0, 1, 2].map(|column| DVec3::new(matrix[column], matrix[column + 4], matrix[column + 8]));
    let size = columns.iter().map(|column| column.abs().max_element()).fold(0.0, f64::max);
    let [x, y, z] = columns.map(|column| column / size.copysign(matrix[15]));
    let mirrors = x.cross(y).dot(z) < 0.0;
    let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * if mirrors { -1.0 } else { 1.0 };
    for normal in &mut mesh.normals {
        *normal = (cofactors * DVec3::from(*normal)).normalize_or_zero().into();
    }
    if mirrors {
        reverse_faces(mesh, |_| true);
    }
}

/// Turns a mesh inside out: every face runs the other way, and every normal points the other way.
pub fn reverse(mesh: &mut Mesh) {
    reverse_faces(mesh, |_| true);
    for value in mesh.normals.as_flattened_mut() {
        *value = -*value;
    }
}

/// Makes the chosen faces run the other way from the same first corner. Normals stay as they are.
pub(crate) fn reverse_faces(mesh: &mut Mesh, chosen: impl Fn(usize) -> bool) {
    let count = mesh.view().face_count();
    for corners in [&mut mesh.corners, &mut mesh.corner_normals, &mut mesh.corner_texcoords] {
        let mut start = 0;
        for face in 0..if corners.is_empty() { 0 } else { count } {
            let size = mesh.face_sizes.get(face).map_or(3, |&size| size as usize);
            if size > 2 && chosen(face) {
                corners[start + 1..start + size].reverse();
            }
            start += size;
        }
    }
}
