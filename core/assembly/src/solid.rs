//! Boxes, ellipsoids and cones under any affine map, as BRL-CAD's primitives.

use cadconv_core::{Primitive, Result, bail};
use cadconv_primitives::{Arb8, Ell, Tgc};
use glam::{DAffine3, DVec3};

/// One pass over the pairs of axes about doubles the correct digits.
const JACOBI_SWEEPS: usize = 12;

/// The radius of a cone's tip, as a fraction of its base's. BRL-CAD wants one above zero.
const TIP: f64 = 1e-6;

/// A solid that fills the cube from -1 to 1 as far as its form allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// The cube itself.
    Box,
    /// The ball in it.
    Sphere,
    /// A cylinder along Y.
    Cylinder,
    /// A cone with its base at -Y.
    Cone,
}

/// A form, stretched and placed.
#[derive(Clone, Copy, Debug)]
pub struct Solid {
    /// What it is before the matrix.
    pub form: Form,
    /// Its size and place, which may shear or mirror.
    pub matrix: DAffine3,
}

impl Solid {
    /// Whether it has no volume.
    pub fn is_flat(&self) -> bool {
        self.matrix.matrix3.determinant() == 0.0
    }

    /// The primitive, after a further matrix.
    pub(crate) fn to_primitive(self, frame: DAffine3) -> Result<Primitive> {
        let matrix = frame * self.matrix;
        let (center, volume) = (matrix.translation, matrix.matrix3.determinant());
        if !matrix.is_finite() || !volume.is_finite() {
            bail!("its size or place is not finite");
        }
        // Every form is symmetric in Z, so a mirror can be undone there.
        let [x, y, z] = [matrix.x_axis, matrix.y_axis, matrix.z_axis * volume.signum()];
        let point = |vector: DVec3| (vector + 0.0).to_array();
        Ok(match self.form {
            Form::Box => {
                let face = [-y - z, y - z, y + z, z - y];
                let corner = |at: usize| point(center + face[at % 4] + if at < 4 { x } else { -x });
                Arb8 { points: std::array::from_fn(corner) }.into()
            }
            Form::Sphere => {
                let [a, b, c] = principal_axes([x, y, z]).map(point);
                Ell { center: point(center), a, b, c }.into()
            }
            Form::Cylinder | Form::Cone => {
                let top = if self.form == Form::Cone { TIP } else { 1.0 };
                let axes = principal_axes([z, x]);
                let ([a, b], [c, d]) = (axes.map(point), axes.map(|axis| point(axis * top)));
                Tgc { base: point(center - y), height: point(2.0 * y), a, b, c, d }.into()
            }
        })
    }
}

/// The perpendicular semi-axes of the ellipse or ellipsoid that has these conjugate ones.
///
/// Rotating two conjugate semi-axes into each other leaves the figure as it is, and one angle makes them
/// perpendicular. Doing so for each pair in turn converges: it is Hestenes' one-sided Jacobi method.
fn principal_axes<const N: usize>(mut axes: [DVec3; N]) -> [DVec3; N] {
    for _ in 0..JACOBI_SWEEPS {
        for (i, j) in (0..N).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let (u, v) = (axes[i], axes[j]);
            if u.dot(v).abs() > 1e-14 * u.length() * v.length() {
                let angle = (2.0 * u.dot(v) / (u.length_squared() - v.length_squared())).atan() / 2.0;
                let (sin, cos) = angle.sin_cos();
                (axes[i], axes[j]) = (cos * u + sin * v, cos * v - sin * u);
            }
        }
    }
    axes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn principal_axes_are_perpendicular_and_keep_the_volume() {
        let [a, b, c] =
            principal_axes([DVec3::X * 2.0, DVec3::new(1.0, 3.0, 0.0), DVec3::new(4.0, -1.0, 5.0)]);
        assert!([a.dot(b), b.dot(c), c.dot(a)].iter().all(|dot| dot.abs() < 1e-12));
        assert!((a.cross(b).dot(c) - 30.0).abs() < 1e-12);
    }
}
