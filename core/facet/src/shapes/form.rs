//! What every family of solids provides, and the checks that they share.

use cadconv_core::{Limit, Limits, Matrix, Mesh, Point, Result, bail};
use cadconv_geometry::Bounds;
use glam::{DAffine3, DMat3, DVec3};

use super::meshing::{Accuracy, Focus, stretches};
use super::{Request, Target};
use crate::matrix::{squareness, to_affine};
use crate::{Tolerance, exact};

/// BRL-CAD takes points within this many millimetres for one.
pub const SAME_POINT: f64 = 0.0005;

/// Directions count as perpendicular up to this cosine, and as parallel up to this sine. Models made in single
/// precision, or typed with a few digits, are far from exact.
pub const SLOPPY: f64 = 0.05;

/// A solid in coordinates of its own.
pub trait Form: Send + Sync {
    /// A box around its image.
    fn bounds(&self, frame: &DAffine3) -> Bounds;

    /// Closed, outward meshes in its own coordinates, fine enough for their image.
    fn facet(&self, job: &Job) -> Result<Vec<Mesh>>;

    /// About how many triangles it gets, and sooner too few than too many; none if only faceting can tell.
    fn guess_triangles(&self, _: &Job) -> Option<f64> {
        None
    }

    /// The distance at which its own volume comes out within 1 %, if that is known without faceting.
    fn distance_alone(&self, _: &Job) -> Option<f64> {
        None
    }

    /// Whether its facets stand for a curved surface, whose normals they then carry if asked to.
    fn is_curved(&self) -> bool {
        true
    }

    /// Whether its facets are its true faces.
    fn is_polyhedron(&self) -> bool {
        !self.is_curved()
    }

    /// Solids with true curved surfaces whose union is its image, if there are such.
    fn exact(&self, _frame: &DAffine3) -> Option<Vec<exact::Solid>> {
        None
    }

    fn is_open(&self) -> bool {
        false
    }

    /// Whether it is open by its very kind, as a brep with a border is.
    fn is_surface(&self) -> bool {
        false
    }

    /// Whether its facets have shells that may overlap each other.
    fn has_overlaps(&self) -> bool {
        false
    }

    /// Whether turning it about its z axis changes nothing but its facets.
    fn is_round(&self) -> bool {
        false
    }
}

/// One placement of a form, and what is asked of its facets.
#[derive(Clone, Copy)]
pub struct Job {
    /// Turns and stretches the form's coordinates into the world's.
    pub linear: DMat3,
    /// The same for the object's coordinates.
    placement: DMat3,
    tolerance: Tolerance,
    pub limits: Limits,
    pub normals: bool,
    frame: DAffine3,
    target: Option<Target>,
    /// Where a grid is to be refined beyond the accuracy.
    pub focus: Option<Focus>,
}

impl Job {
    pub fn new(placement: &DAffine3, frame: &DAffine3, request: &Request) -> Self {
        let Request { mut tolerance, limits, normals, target } = *request;
        if [tolerance.absolute, tolerance.relative, tolerance.normal].iter().all(|&limit| limit <= 0.0) {
            tolerance.relative = 0.1;
        }
        let (linear, placement) = (frame.matrix3, placement.matrix3);
        Self { linear, placement, tolerance, limits, normals, frame: *frame, target, focus: None }
    }

    /// The job for a swept solid of this size in the world, with the part's target worked in.
    ///
    /// If the solid is much larger than the part, only the piece within the part is held to the target. Otherwise the
    /// relative tolerance is lowered to match, so that the tube of a torus is refined along with its ring.
    pub fn for_size(&self, size: f64) -> Self {
        let mut job = Self { target: None, ..*self };
        match self.target {
            Some(Target { distance, .. }) if distance >= self.relative() * size => {}
            Some(Target { bounds, distance }) if size > bounds.diagonal() => {
                job.focus = Some(Focus { bounds: placed_box(bounds, &self.frame.inverse()), distance });
            }
            Some(Target { distance, .. }) => job.tolerance.relative = distance / size,
            None => {}
        }
        job
    }

    /// What a length of the object is in the world, at least.
    pub fn placed(&self, length: f64) -> f64 {
        length * stretches(self.placement)[0]
    }

    /// The relative tolerance; infinite if it is off.
    pub fn relative(&self) -> f64 {
        or_off(self.tolerance.relative)
    }

    /// How many times as long as wide a cell may be; infinite if there is no limit.
    pub fn aspect(&self) -> f64 {
        or_off(self.tolerance.aspect)
    }

    /// The limits for a solid whose size, of which the relative tolerance is a fraction, is this in the world.
    pub fn accuracy(&self, size: f64) -> Accuracy {
        let target = self.target.map_or(f64::INFINITY, |target| target.distance);
        let distance = or_off(self.tolerance.absolute).min(self.relative() * size).min(target);
        Accuracy { distance, angle: or_off(self.tolerance.normal) }
    }

    /// The limits for a solid that has this size before it is placed.
    pub fn accuracy_before_placing(&self, size: f64) -> Accuracy {
        self.accuracy(self.placed(size))
    }

    pub fn most_triangles(&self) -> u64 {
        self.limits.get(Limit::FacetTriangles)
    }

    /// Refuses too many triangles. The count is real, as an absurd tolerance overflows any integer.
    pub fn allow(&self, triangles: f64) -> Result<()> {
        let count = if triangles.is_nan() { u64::MAX } else { triangles as u64 };
        self.limits.check(Limit::FacetTriangles, count).map_err(|error| error.about("its facets are"))
    }
}

fn or_off(limit: f64) -> f64 {
    if limit > 0.0 { limit } else { f64::INFINITY }
}

pub fn check_finite(numbers: &[f64]) -> Result<()> {
    if !numbers.iter().fold(true, |finite, number| finite & number.is_finite()) {
        bail!("one of its numbers is not finite");
    }
    Ok(())
}

pub fn check_positive(name: &str, value: f64) -> Result<f64> {
    if value > 0.0 { Ok(value) } else { bail!("{name} is {value}, and must be above 0") }
}

/// The direction and the length of a vector that must have them.
pub fn direction(name: &str, vector: Point) -> Result<(DVec3, f64)> {
    let vector = DVec3::from(vector);
    match vector.length() {
        length if length.is_normal() => Ok((vector / length, length)),
        length => bail!("the length of {name} is {length}"),
    }
}

pub fn check_perpendicular(names: &str, a: DVec3, b: DVec3) -> Result<()> {
    let cosine = a.normalize_or_zero().dot(b.normalize_or_zero());
    if cosine.abs() > SLOPPY {
        bail!("{names} must be perpendicular, and are {:.1} degrees apart", cosine.acos().to_degrees());
    }
    Ok(())
}

/// A right-handed frame of unit vectors with a given third one.
pub fn frame_along(origin: Point, axis: DVec3) -> DAffine3 {
    let across = axis.any_orthonormal_vector();
    DAffine3::from_cols(across, axis.cross(across), axis, origin.into())
}

/// Whether a frame squeezes all of space into a plane.
pub fn is_flat(frame: &DAffine3) -> bool {
    squareness(frame) < 1e-12
}

/// The frame that the matrix of a grid stands for.
pub fn grid_frame(matrix: &Matrix) -> Result<DAffine3> {
    match to_affine(matrix) {
        Ok(frame) if !is_flat(&frame) => Ok(frame),
        Ok(_) => bail!("its matrix is singular"),
        Err(fault) => bail!("its matrix {fault}"),
    }
}

/// The box around the image of a box.
pub fn placed_box(own: Bounds, frame: &DAffine3) -> Bounds {
    if own.is_empty() {
        return own;
    }
    Bounds::of(own.corners().map(|corner| frame.transform_point3(corner.into()).to_array()))
}

/// The box around the image of the ellipse with these semi-axes along x and y, at a height on the z axis.
pub fn placed_ellipse(semi_axes: [f64; 2], height: f64, frame: &DAffine3) -> Bounds {
    let (a, b) = (frame.matrix3.x_axis * semi_axes[0], frame.matrix3.y_axis * semi_axes[1]);
    around(frame.translation + frame.matrix3.z_axis * height, (a * a + b * b).map(f64::sqrt))
}

/// The box that reaches so far from a centre, and a little more for rounding.
pub fn around(center: DVec3, reach: DVec3) -> Bounds {
    let reach = reach + 4.0 * f64::EPSILON * (reach + center.abs());
    Bounds { min: (center - reach).into(), max: (center + reach).into() }
}
