//! Moving and scaling points from one box into another.

use cadconv_core::{Mesh, Point};
use glam::DVec3;

use crate::Bounds;

/// The mapping that fits one box into another, about their middles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fit {
    from: Bounds,
    /// The part of the target that is filled.
    to: Bounds,
}

impl Fit {
    /// Fills the target along each axis, or if `keeps_shape` uses the smallest of those factors for all.
    ///
    /// An axis with no extent goes to the middle of its range.
    pub fn new(from: Bounds, [min, max]: [Point; 2], keeps_shape: bool) -> Self {
        let mut to = Bounds { min, max };
        let (own, room, middle) = (from.size(), to.size(), to.center());
        let least = (0..3).map(|axis| room[axis] / own[axis]).fold(f64::INFINITY, f64::min);
        for axis in (0..3).filter(|&axis| own[axis] == 0.0 || keeps_shape && room[axis] / own[axis] > least) {
            let half = if own[axis] == 0.0 { 0.0 } else { own[axis] * least / 2.0 };
            (to.min[axis], to.max[axis]) = (middle[axis] - half, middle[axis] + half);
        }
        Self { from, to }
    }

    /// Where a point goes. The sides of the one box land exactly on those of the other.
    #[inline]
    pub fn apply(&self, point: Point) -> Point {
        let Self { from, to } = self;
        [0, 1, 2].map(|axis| match (point[axis] - from.min[axis]) / (from.max[axis] - from.min[axis]) {
            share if share.is_nan() => to.min[axis],
            share => to.min[axis] * (1.0 - share) + to.max[axis] * share,
        })
    }

    /// Moves a mesh, and turns its normals to suit.
    pub fn apply_to_mesh(&self, mesh: &mut Mesh) {
        mesh.positions.iter_mut().for_each(|point| *point = self.apply(*point));
        let shrinking = (DVec3::from(self.from.size()) / DVec3::from(self.to.size()))
            .map(|factor| if factor.is_nan() { 1.0 } else { factor });
        mesh.normals
            .iter_mut()
            .for_each(|normal| *normal = (DVec3::from(*normal) * shrinking).normalize_or_zero().into());
    }
}
