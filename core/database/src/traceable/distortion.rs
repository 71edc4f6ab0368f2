//! A bound on how far the matrices below an object are from rigid, which spares a walk of every path.

use cadconv_core::Matrix;
use glam::DMat3;

/// BRL-CAD refuses rows with a dot product of 1e-5, whatever their lengths. The margin is for rounding.
const SKEWED: f64 = 0.99e-5;

/// Holds for the product of the matrices on each path from an object down to a solid.
#[derive(Clone, Copy)]
pub struct Distortion {
    /// No squared length grows by more than this factor.
    growth: f64,
    /// The least growth in any direction is at least this fraction of the greatest.
    evenness: f64,
}

impl Distortion {
    pub const NONE: Self = Self { growth: 1.0, evenness: 1.0 };

    /// The bound with one more matrix above. Gershgorin's circles hold the squares of its singular values.
    pub fn under(self, matrix: &Matrix) -> Self {
        let (squares, products) = dot_products(matrix);
        let radius = 2.0 * products;
        let (least, most) = (squares.min_element() - radius, squares.max_element() + radius);
        Self { growth: self.growth * most, evenness: self.evenness * (least / most).max(0.0) }
    }

    /// The bound that covers the paths of both.
    pub fn or(self, other: Self) -> Self {
        Self { growth: self.growth.max(other.growth), evenness: self.evenness.min(other.evenness) }
    }

    /// Whether some solid may be dropped under one more matrix. With no distortion, the answer is exact.
    pub fn may_be_skewed_by(self, matrix: &Matrix) -> bool {
        let (squares, products) = dot_products(matrix);
        self.growth * (products + squares.max_element() * (1.0 - self.evenness) / 2.0) >= SKEWED
    }
}

/// The upper left 3 × 3 of a matrix.
pub fn linear_part(matrix: &Matrix) -> DMat3 {
    DMat3::from_cols_array(&std::array::from_fn(|at| matrix[at % 3 * 4 + at / 3]))
}

/// The dot product of each row with itself, and the greatest of one with another.
fn dot_products(matrix: &Matrix) -> (glam::DVec3, f64) {
    let [x, y, z] = [0, 1, 2].map(|row| linear_part(matrix).row(row));
    let products = x.dot(y).abs().max(y.dot(z).abs()).max(z.dot(x).abs());
    ([x, y, z].map(|row| row.length_squared()).into(), products)
}
