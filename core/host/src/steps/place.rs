//! `--scale`, `--rotate`, `--fit`, `--on-bed` and `--move`: one matrix for the whole model.

use cadconv_core::{IDENTITY, Matrix, Mesh, Point, Result, bail};
use cadconv_geometry::{Bounds, compose, transform_point};

pub(crate) const AXES: [&str; 3] = ["x", "y", "z"];

/// The moves, in the order in which they are made.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Placing {
    pub scale: Option<f64>,
    /// Each an axis and degrees.
    pub rotations: Vec<(usize, f64)>,
    /// An axis and a length.
    pub fit: Option<(usize, f64)>,
    pub is_on_bed: bool,
    pub shift: Option<Point>,
}

impl Placing {
    pub fn moves(&self) -> bool {
        *self != Self::default()
    }

    /// Whether the matrix depends on where the model is.
    pub fn measures(&self) -> bool {
        self.fit.is_some() || self.is_on_bed
    }

    /// The matrix that places these meshes. It says what that does.
    pub fn matrix<'a>(&self, meshes: impl Iterator<Item = &'a Mesh>) -> Result<Matrix> {
        let (mut matrix, mut done) = (scaling(self.scale.unwrap_or(1.0)), Vec::new());
        done.extend(self.scale.map(|factor| format!("scaled by {factor}")));
        for &(axis, degrees) in &self.rotations {
            matrix = compose(&rotation(axis, degrees), &matrix);
            done.push(format!("rotated by {degrees} degrees about {}", AXES[axis]));
        }
        let points = meshes.filter(|_| self.measures()).flat_map(|mesh| &mesh.positions);
        let (bounds, mut factor) = (Bounds::of(points.map(|&point| transform_point(&matrix, point))), 1.0);
        if self.measures() && !bounds.is_finite() {
            bail!("it has no size to go by: it is empty, or too large once it is scaled");
        }
        if let Some((axis, length)) = self.fit {
            if bounds.size()[axis] <= 1e-12 * bounds.diagonal() {
                bail!("--fit: it has no length along {}", AXES[axis]);
            }
            factor = length / bounds.size()[axis];
            matrix = compose(&scaling(factor), &matrix);
            done.push(format!("scaled by {} to {length} mm along {}", short(factor), AXES[axis]));
        }
        let [x, y, _] = bounds.center();
        let to_bed = self.is_on_bed.then(|| [x, y, bounds.min[2]].map(|value| -factor * value));
        for (shift, words) in [(to_bed, "stood on the bed, by"), (self.shift, "moved by")] {
            let Some(shift) = shift else { continue };
            (0..3).for_each(|axis| matrix[4 * axis + 3] += shift[axis]);
            done.push(format!("{words} ({}) mm", shift.map(short).join(", ")));
        }
        if !matrix.iter().all(|value| value.is_finite()) {
            bail!("it is too large once it is placed");
        }
        super::say(format_args!("{}", done.join(", ")));
        Ok(matrix)
    }
}

/// A number to six digits.
fn short(value: f64) -> String {
    (format!("{value:.5e}").parse().unwrap_or(value) + 0.0).to_string()
}

pub(super) fn scaling(factor: f64) -> Matrix {
    std::array::from_fn(|at| if at < 15 { factor * IDENTITY[at] } else { 1.0 })
}

fn rotation(axis: usize, degrees: f64) -> Matrix {
    // Quarter turns are exact, so that faces stay square to the axes.
    let exact = |value: f64| if degrees % 90.0 == 0.0 { value.round() } else { value };
    let [sin, cos] = <[f64; 2]>::from((degrees % 360.0).to_radians().sin_cos()).map(exact);
    let (mut matrix, [a, b]) = (IDENTITY, [(axis + 1) % 3, (axis + 2) % 3]);
    [matrix[5 * a], matrix[4 * a + b], matrix[4 * b + a], matrix[5 * b]] = [cos, -sin, sin, cos];
    matrix
}
