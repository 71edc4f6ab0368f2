//! What a stored matrix does to space.

use cadconv_core::{Matrix, Member, Result, bail};
use glam::{DAffine3, DMat3, DMat4, DVec3};

use crate::exact::NEARLY;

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

/// The rotation that takes the x axis, and then the xy plane, where a matrix does.
pub(crate) fn rotation_of(matrix: DMat3) -> DMat3 {
    let (x, z) = (matrix.x_axis.normalize(), matrix.x_axis.cross(matrix.y_axis).normalize());
    DMat3::from_cols(x, z.cross(x), z)
}

/// A rigid motion, and what must come before it to give a matrix.
///
/// That rest is triangular. If it nearly keeps angles, it is exactly a scale, and perhaps a mirror in the xy plane.
pub(crate) fn split(matrix: &DAffine3) -> (DAffine3, DAffine3) {
    let turn = rotation_of(matrix.matrix3);
    let rest = turn.transpose() * matrix.matrix3;
    let scale = Some(rest.x_axis.x).filter(|scale| (scale - 1.0).abs() > NEARLY).unwrap_or(1.0);
    let even = DMat3::from_diagonal(DVec3::new(scale, scale, scale.copysign(rest.z_axis.z)));
    let rest = if rest.abs_diff_eq(even, NEARLY * scale) { even } else { rest };
    (DAffine3::from_mat3_translation(turn, matrix.translation), DAffine3::from_mat3(rest))
}
