//! The solid that some untrimmed B-spline surfaces enclose together.

use cadconv_core::{Limit, Mesh, Point, Result, bail};
use cadconv_geometry::freeform::{Basis, Fineness, Surface, join};
use cadconv_geometry::{Bounds, align_normals};
use cadconv_primitives::{Bspline, BsplineSurface};
use glam::DAffine3;

use super::form::{Form, Job, SAME_POINT, check_finite, check_positive, placed_box};
use super::meshing::stretches;
use super::{Request, Shape, polyhedron};

pub fn bspline(bspline: &Bspline) -> Result<Shape> {
    let mut solid = Surfaces { surfaces: Vec::new(), bounds: Bounds::EMPTY, is_open: true };
    for stored in &bspline.surfaces {
        let (points, weights) = control_points(stored)?;
        let basis = |way: usize| {
            Basis::bspline(stored.orders[way].saturating_sub(1) as usize, stored.knots[way].clone())
        };
        solid.surfaces.push(Surface::new([basis(0)?, basis(1)?], &points, Some(&weights))?);
        solid.bounds = solid.bounds.union(Bounds::of(points));
    }
    if solid.bounds.diagonal() == 0.0 {
        return Ok(Shape::Empty);
    }
    let trial = Job::new(&DAffine3::IDENTITY, &DAffine3::IDENTITY, &Request::default());
    solid.is_open = !solid.mesh(&trial)?.1;
    Shape::solid(DAffine3::IDENTITY, solid)
}

fn control_points(stored: &BsplineSurface) -> Result<(Vec<Point>, Vec<f64>)> {
    check_finite(&stored.numbers)?;
    let unweighted = |numbers: &[f64]| {
        let weight = check_positive("a weight", *numbers.get(3).unwrap_or(&1.0))?;
        Ok(([0, 1, 2].map(|axis| numbers[axis] / weight), weight))
    };
    stored.numbers.chunks_exact(stored.point_width()).map(unweighted).collect()
}

struct Surfaces {
    surfaces: Vec<Surface>,
    /// Around the control points, and so around the surfaces.
    bounds: Bounds,
    is_open: bool,
}

impl Surfaces {
    /// The mesh, and whether it is closed.
    fn mesh(&self, job: &Job) -> Result<(Mesh, bool)> {
        // A third of the control points' diagonal is about half of the solid's, or less.
        let accuracy = job.accuracy_before_placing(self.bounds.diagonal() / 3.0);
        let [least, greatest] = stretches(job.linear);
        let or_zero = |limit: f64| if limit.is_finite() { limit } else { 0.0 };
        let mut fineness = Fineness::default();
        fineness.absolute = or_zero(accuracy.distance / greatest);
        // A facet faces the way of the middle of its cell, which may turn both ways at once.
        fineness.turn = or_zero(std::f64::consts::SQRT_2 * accuracy.angle * least / greatest);
        fineness.resolution = [1.0; 2];
        fineness.limits.set(Limit::Triangles, job.most_triangles());
        job.allow(accuracy.half_step(0.1 * greatest * self.bounds.diagonal()).powi(-2))?;
        let mut surfaces = self.surfaces.clone();
        surfaces.iter_mut().for_each(|surface| surface.wants_normals = job.normals);
        let patches = surfaces.iter().map(|surface| surface.facet(&fineness, &fineness));
        let near = SAME_POINT.min(1e-4 * self.bounds.diagonal());
        let mut mesh = join(&patches.collect::<Result<Vec<_>>>()?, near).0;
        job.allow(mesh.triangles().len() as f64)?;
        let is_closed = polyhedron::close(&mut mesh, false);
        // The surfaces may be stored facing either way, and only their faces have been turned.
        align_normals(&mut mesh);
        Ok((mesh, is_closed))
    }
}

impl Form for Surfaces {
    fn bounds(&self, frame: &DAffine3) -> Bounds {
        placed_box(self.bounds, frame)
    }

    fn facet(&self, job: &Job) -> Result<Vec<Mesh>> {
        match self.mesh(job)? {
            (_, false) if !self.is_open => bail!("its surfaces do not meet at this tolerance"),
            (mesh, _) => Ok(vec![mesh]),
        }
    }

    fn is_open(&self) -> bool {
        self.is_open
    }
}
