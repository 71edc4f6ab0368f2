//! Ellipsoids, as images of the unit sphere.
//!
//! At one relative tolerance all have the same mesh, so the two sides of a thin shell stay parallel.

use cadconv_core::{Mesh, Result};
use cadconv_geometry::Bounds;
use cadconv_primitives::Ell;
use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::Shape;
use super::form::{Form, Job, around, check_perpendicular, direction};
use super::lathe::Lathe;
use super::meshing::{Accuracy, Curve, stretches, whole};
use crate::exact;

pub fn ell(ell: &Ell) -> Result<Shape> {
    let [a, b, c] = [direction("A", ell.a)?.0, direction("B", ell.b)?.0, direction("C", ell.c)?.0];
    for (names, first, second) in [("A and B", a, b), ("B and C", b, c), ("A and C", a, c)] {
        check_perpendicular(names, first, second)?;
    }
    Shape::solid(DAffine3::from_cols_array_2d(&[ell.a, ell.b, ell.c, ell.center]), Sphere)
}

struct Sphere;

impl Form for Sphere {
    fn exact(&self, frame: &DAffine3) -> Option<Vec<exact::Solid>> {
        ball().exact(frame)
    }

    fn is_round(&self) -> bool {
        true
    }

    fn bounds(&self, frame: &DAffine3) -> Bounds {
        let rows = frame.matrix3.transpose();
        around(frame.translation, DVec3::from([0, 1, 2].map(|row| rows.col(row).length())))
    }

    fn distance_alone(&self, job: &Job) -> Option<f64> {
        // With 14 steps to an edge it lacks 0.8 %.
        Some(0.0037 * stretches(job.linear)[1])
    }

    fn guess_triangles(&self, job: &Job) -> Option<f64> {
        let longest = stretches(job.linear)[1];
        Some(8.0 * steps(job.accuracy(longest), longest).powi(2))
    }

    fn facet(&self, job: &Job) -> Result<Vec<Mesh>> {
        let [shortest, longest] = stretches(job.linear);
        let job = &job.for_size(longest);
        let accuracy = job.accuracy(longest);
        if job.focus.is_some() {
            return Ok(vec![ball().mesh(job, accuracy)?]);
        } else if accuracy.angle.is_finite() && longest > 1.3 * shortest {
            return Ok(vec![by_curvature(job, accuracy)?]);
        }
        // Stretching widens an angle between normals by the ratio of the axes at most.
        let steps = steps(Accuracy { angle: accuracy.angle * shortest / longest, ..accuracy }, longest);
        job.allow(8.0 * steps * steps)?;
        let mut mesh = octahedral_sphere(steps as usize);
        if job.normals {
            mesh.normals.clone_from(&mesh.positions);
        }
        Ok(vec![mesh])
    }
}

/// Into how many steps each edge of the octahedron is cut, for a sphere of this radius.
fn steps(accuracy: Accuracy, radius: f64) -> f64 {
    whole(1.19 / accuracy.half_step(radius) + 0.1).max(2.0)
}

/// The unit sphere in lines of latitude and longitude, which need not be evenly spaced.
fn ball() -> Lathe {
    Lathe::new(Curve::arcs(DVec2::ZERO, DVec2::AXES, [-1.0, 1.0]), 1.0)
}

/// Rings about the axis that differs most from the others, close together where the normal turns fast.
fn by_curvature(job: &Job, accuracy: Accuracy) -> Result<Mesh> {
    let size = |axis: usize| job.linear.col(axis % 3).length().ln();
    let likeness = |pole: &usize| (size(pole + 1) - size(pole + 2)).abs();
    let pole = (0..3).min_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or(2);
    let [x, y, z] = [1, 2, 3].map(|step| DVec3::AXES[(pole + step) % 3]);
    let (turn, mut job) = (DMat3::from_cols(x, y, z), *job);
    job.linear *= turn;
    let mut mesh = ball().mesh(&job, accuracy)?;
    for point in mesh.positions.iter_mut().chain(&mut mesh.normals) {
        *point = (turn * DVec3::from(*point)).into();
    }
    Ok(mesh)
}

/// An octahedron with each edge cut into `steps`, blown up to the unit sphere.
///
/// It needs two thirds of the triangles that lines of latitude and longitude do, and has vertices on the axes
/// and edges round the three equators. No triangle reaches further than `1.19 / (steps - 0.1)` from its middle.
fn octahedral_sphere(steps: usize) -> Mesh {
    // Found by search: this spacing makes the triangles most nearly equal.
    let spread = |count: usize| {
        let x = count as f64 / steps as f64;
        x * (1.0 - 0.55 * x + 0.15 * x * x)
    };
    let mut mesh = Mesh::default();
    let mut rings = Vec::new();
    for ring in 0..=2 * steps {
        let side = ring.min(2 * steps - ring);
        let z = if ring < steps { -spread(steps - side) } else { spread(steps - side) };
        rings.push((mesh.positions.len(), side));
        for at in 0..(4 * side).max(1) {
            let along = at % side.max(1);
            let first_quarter = DVec2::new(spread(side - along), spread(along));
            let across =
                (0..at / side.max(1)).fold(first_quarter, |point, _| DVec2::new(0.0 - point.y, point.x));
            mesh.positions.push(across.extend(z).normalize().into());
        }
    }
    let vertex = |(first, side): (usize, usize), at: usize| (first + at % (4 * side).max(1)) as u32;
    for pair in rings.windows(2) {
        let is_south = pair[0].1 < pair[1].1;
        let (short, long) = if is_south { (pair[0], pair[1]) } else { (pair[1], pair[0]) };
        let mut push =
            |[a, b, c]: [u32; 3]| mesh.corners.extend(if is_south { [a, c, b] } else { [a, b, c] });
        for at in 0..4 * long.1 {
            let (above, is_last) = (at - at / long.1, (at + 1) % long.1 == 0);
            push([vertex(long, at), vertex(long, at + 1), vertex(short, above)]);
            if !is_last {
                push([vertex(short, above), vertex(long, at + 1), vertex(short, above + 1)]);
            }
        }
    }
    mesh
}
