//! What a stored matrix does to space.

use cadconv_core::{Matrix, Member, Result, bail};
use glam::{DAffine3, DMat4};

/// Matrices that were multiplied in single precision have up to this much perspective, where they mean none.
const ROUNDING: f64 = 4.0 * f32::EPSILON as f64;

/// The placement that a matrix stands for, or what is wrong with it.
pub(crate) fn to_affine(matrix: &Matrix) -> Result<DAffine3, &'static str> {
    let scaled = matrix.map(|value| value / matrix[15]);
    if matrix[15] == 0.0 {
        Err("divides by zero")
    } else if !scaled.iter().all(|value| value.is_finite()) {
        Err("is not finite")
    } else if scaled[12..15].iter().any(|value| value.abs() > ROUNDING) {
        Err("has a perspective")
    } else {
        Ok(DAffine3::from_mat4(DMat4::from_cols_array(&scaled).transpose()))
    }
}

/// The volume between the directions of a placement's axes: 1 if they are perpendicular, 0 if they lie in a plane.
pub(crate) fn squareness(placement: &DAffine3) -> f64 {
    let [x, y, z] = [0, 1, 2].map(|axis| placement.matrix3.col(axis).normalize_or_zero());
    x.cross(y).dot(z).abs()
}

/// The matrix of a member whose combination has the matrix `outer`.
pub(crate) fn place(outer: &DAffine3, member: &Member) -> Result<DAffine3> {
    let Some(matrix) = &member.matrix else { return Ok(*outer) };
    let fault = match to_affine(matrix).map(|own| *outer * own) {
        Err(fault) => fault,
        Ok(placed) if !placed.is_finite() => "is not finite",
        Ok(placed) if squareness(&placed) < 1e-14 => "is singular",
        Ok(placed) => return Ok(placed),
    };
    bail!("the matrix of member '{}' {fault}", member.name)
}
