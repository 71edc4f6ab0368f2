//! Spheres and circular cones as analysts give them: by centres, radii and the thickness of a wall.

use cadconv_core::{Point, Primitive};
use glam::DVec3;

use crate::{Ell, Tgc};

/// The radius that stands for a tip, since BRL-CAD cannot store one of 0.
const TIP_RADIUS: f64 = 1e-5;
/// A cone that is shorter than this, in millimetres, has no direction.
const MIN_LENGTH: f64 = 1e-6;

impl Ell {
    /// The sphere with its axes along x, y and z.
    pub fn sphere(center: Point, radius: f64) -> Self {
        Self { center, a: [radius, 0.0, 0.0], b: [0.0, radius, 0.0], c: [0.0, 0.0, radius] }
    }
}

/// A right circular cone or cylinder, which is stored as a [`Tgc`].
///
/// ```
/// let can = cadconv_primitives::Cone::new([[0.0; 3], [0.0, 0.0, 10.0]], [4.0, 4.0]).unwrap();
/// let inside = can.cavity(1.0, [true, false]).unwrap();
/// assert_eq!((inside.ends(), inside.radii()), ([[0.0, 0.0, 1.0], [0.0, 0.0, 10.0]], [3.0, 3.0]));
/// assert!(can.cavity(4.0, [false, false]).is_none());
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cone {
    ends: [DVec3; 2],
    radii: [f64; 2],
}

impl Cone {
    /// The cone between two centres, unless it has no length, a radius below 0, or none above.
    pub fn new(ends: [Point; 2], radii: [f64; 2]) -> Option<Self> {
        let cone = Self { ends: ends.map(DVec3::from), radii };
        let has_radii = radii[0].min(radii[1]) >= 0.0 && radii[0].max(radii[1]) > 0.0;
        (has_radii && cone.length() >= MIN_LENGTH).then_some(cone)
    }

    /// The centres of its base and top.
    pub fn ends(self) -> [Point; 2] {
        self.ends.map(Point::from)
    }

    /// The radii of its base and top.
    pub fn radii(self) -> [f64; 2] {
        self.radii
    }

    /// What is left when these lengths are cut from its base and top, if anything.
    pub fn shortened(self, cuts: [f64; 2]) -> Option<Self> {
        self.between([cuts[0] / self.length(), 1.0 - cuts[1] / self.length()], 0.0)
    }

    /// The space within a wall, and within a lid of the same thickness at each closed end.
    ///
    /// None if the wall has no thickness or leaves no room. Towards a tip the space ends where the walls meet.
    pub fn cavity(self, thickness: f64, is_closed: [bool; 2]) -> Option<Self> {
        let (length, [base, top]) = (self.length(), self.radii);
        let wall = thickness * length.hypot(top - base) / length;
        if thickness <= 0.0 || wall >= base.max(top) {
            return None;
        }
        let cuts = [(0, base, top), (1, top, base)].map(|(end, own, other)| {
            let lid = if is_closed[end] { thickness / length } else { 0.0 };
            if own < wall { lid.max((wall - own) / (other - own)) } else { lid }
        });
        self.between([cuts[0], 1.0 - cuts[1]], wall)
    }

    /// Whether a point lies in it, or within a tolerance along or across its axis.
    pub fn contains(self, point: Point, tolerance: f64) -> bool {
        let (axis, length) = (self.ends[1] - self.ends[0]).normalize_and_length();
        let spoke = DVec3::from(point) - self.ends[0];
        let along = spoke.dot(axis);
        (-tolerance..=length + tolerance).contains(&along)
            && spoke.cross(axis).length() <= self.radius_at(along / length) + tolerance
    }

    fn length(self) -> f64 {
        self.ends[0].distance(self.ends[1])
    }

    fn radius_at(self, fraction: f64) -> f64 {
        self.radii[0] + fraction * (self.radii[1] - self.radii[0])
    }

    /// The piece between two fractions of the axis, with its radii less by `inset`.
    fn between(self, fractions: [f64; 2], inset: f64) -> Option<Self> {
        let ends = fractions.map(|fraction| self.ends[0].lerp(self.ends[1], fraction).into());
        let radii = fractions.map(|fraction| (self.radius_at(fraction) - inset).max(0.0));
        Self::new(ends, radii).filter(|_| fractions[0] < fractions[1])
    }
}

impl From<Cone> for Primitive {
    fn from(cone: Cone) -> Self {
        let height = cone.ends[1] - cone.ends[0];
        let (x, y) = height.normalize().any_orthonormal_pair();
        let [[a, b], [c, d]] =
            cone.radii.map(|radius| [x, y].map(|axis| (axis * radius.max(TIP_RADIUS)).into()));
        Tgc { base: cone.ends[0].into(), height: height.into(), a, b, c, d }.into()
    }
}
