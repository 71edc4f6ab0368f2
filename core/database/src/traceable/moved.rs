//! The image of a solid under a linear map, where that is a solid of the same kind.

use cadconv_core::{Body, IDENTITY, Matrix, MeshSolid, Point, Primitive};
use cadconv_geometry::{polygon_normal, transform};
use cadconv_primitives::{Ell, Half, Shape, Tgc, kind_name};
use glam::{DMat3, DVec3};

use super::distortion::linear_part;

/// About how many triangles a copy has; none if the solid cannot be moved.
pub fn triangles(body: &Body) -> Option<u64> {
    /// A triangle of a stored BoT, with its half of a vertex.
    const BYTES_EACH: usize = 24;
    match body {
        Body::Mesh(solid) => Some(solid.mesh.corners.len() as u64 / 3),
        Body::Primitive(stored) if ["bot", "nmg", "ars"].contains(&kind_name(stored)) => {
            Some((stored.bytes.len() / BYTES_EACH) as u64)
        }
        _ => moved(body, &IDENTITY).map(|_| 1),
    }
}

/// `matrix` must neither shift nor divide.
pub fn moved(body: &Body, matrix: &Matrix) -> Option<Body> {
    match body {
        Body::Mesh(solid) => Some(mesh((**solid).clone(), matrix).into()),
        Body::Primitive(stored) => primitive(Shape::decode(stored).ok()?, matrix).map(Body::from),
        Body::Combination(_) => None,
    }
}

fn mesh(mut solid: MeshSolid, matrix: &Matrix) -> MeshSolid {
    let for_normals = linear_part(matrix).inverse().transpose();
    for (face, thickness) in solid.mesh.view().faces().zip(&mut solid.thicknesses) {
        let normal = DVec3::from(polygon_normal(&solid.mesh.positions, face));
        *thickness /= (for_normals * normal.normalize_or(DVec3::Z)).length();
    }
    transform(&mut solid.mesh, matrix);
    solid
}

fn primitive(mut shape: Shape, matrix: &Matrix) -> Option<Primitive> {
    let linear = linear_part(matrix);
    let place = |point: &mut Point| *point = (linear * DVec3::from(*point)).into();
    let plane = |[x, y, z, offset]: [f64; 4]| {
        let normal = linear.inverse().transpose() * DVec3::new(x, y, z);
        (normal.extend(offset) / normal.length()).to_array()
    };
    match &mut shape {
        Shape::Bot(bot) => return crate::encode_mesh(&mesh(std::mem::take(bot).into_solid(), matrix)).ok(),
        Shape::Nmg(nmg) => transform(&mut nmg.mesh, matrix),
        Shape::Arb8(arb) => arb.points.iter_mut().for_each(place),
        Shape::Ars(ars) => ars.points.iter_mut().for_each(place),
        Shape::Arbn(arbn) => arbn.planes.iter_mut().for_each(|own| *own = plane(*own)),
        Shape::Half(Half { normal: [x, y, z], offset }) => {
            [*x, *y, *z, *offset] = plane([*x, *y, *z, *offset])
        }
        Shape::Ell(ell) | Shape::Sph(ell) => {
            place(&mut ell.center);
            let [a, b, c] = principal_axes([ell.a, ell.b, ell.c], linear);
            return Some(Ell { center: ell.center, a, b, c }.into());
        }
        Shape::Tgc(tgc) | Shape::Rec(tgc) => {
            // Only ends of one shape still have parallel axes afterwards.
            let [a, b, c, d] = [tgc.a, tgc.b, tgc.c, tgc.d].map(DVec3::from);
            let ratio = c.length() / a.length();
            if !(c.abs_diff_eq(ratio * a, 1e-12 * a.length()) && d.abs_diff_eq(ratio * b, 1e-12 * b.length()))
            {
                return None;
            }
            [&mut tgc.base, &mut tgc.height].into_iter().for_each(place);
            let [a, b] = principal_axes([tgc.a, tgc.b], linear);
            let [c, d] = [a, b].map(|axis| axis.map(|value| ratio * value));
            return Some(Tgc { a, b, c, d, ..*tgc }.into());
        }
        _ => return None,
    }
    Some(shape.into())
}

/// The perpendicular semi-axes of the image of an ellipse or ellipsoid, by one-sided Jacobi rotations.
fn principal_axes<const N: usize>(axes: [Point; N], linear: DMat3) -> [Point; N] {
    /// The error is squared by each sweep.
    const SWEEPS: usize = 8;
    let mut axes = axes.map(|axis| linear * DVec3::from(axis));
    for first in (0..N).cycle().take(SWEEPS * N) {
        let second = (first + 1) % N;
        let (a, b) = (axes[first], axes[second]);
        if a.dot(b) != 0.0 {
            let (sin, cos) = ((2.0 * a.dot(b) / (a.dot(a) - b.dot(b))).atan() / 2.0).sin_cos();
            (axes[first], axes[second]) = (cos * a + sin * b, cos * b - sin * a);
        }
    }
    axes.map(Point::from)
}
