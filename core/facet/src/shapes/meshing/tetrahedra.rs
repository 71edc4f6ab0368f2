//! The tetrahedra that fill the cubes of a lattice, and that are halved where it must be finer.
//!
//! They are halved in Maubach's order. Neighbours then meet face to face, as long as the wanted size changes slowly.

use glam::UVec3;

/// How fast the wanted size may grow with distance. Up to 0.3, whatever must be halved first is always halved too.
pub const GRADING: f64 = 0.28;

/// The side of a cube, in the units of its nodes. That leaves room for ten halvings of each axis.
pub(super) const SIDE: u32 = 1 << 10;

#[derive(Clone, Copy)]
pub(super) struct Tetrahedron {
    pub nodes: [UVec3; 4],
    /// How often its cube has been halved.
    level: u32,
}

/// A corner of a cube of side 1, by a bit for each axis.
pub(super) fn offset(bits: usize) -> UVec3 {
    UVec3::from([0, 1, 2].map(|axis| (bits >> axis & 1) as u32))
}

impl Tetrahedron {
    /// The six round the diagonal of the cube with this least corner.
    pub fn of_cube(corner: UVec3) -> [Self; 6] {
        [[1, 3], [2, 3], [2, 6], [4, 6], [4, 5], [1, 5]]
            .map(|[b, c]| Self { nodes: [0, b, c, 7].map(|bits| corner + offset(bits) * SIDE), level: 0 })
    }

    /// The side of a cube that has as many tetrahedra of its volume, in sides of the first.
    pub fn size(&self) -> f64 {
        (-f64::from(self.level) / 3.0).exp2()
    }

    /// The middle of the edge at which it is halved, and the halves; none if it is as small as can be.
    pub fn halves(&self) -> Option<(UVec3, [Self; 2])> {
        let end = 3 - self.level as usize % 3;
        let middle = (self.nodes[0] + self.nodes[end]) / 2;
        let mut halves = [Self { level: self.level + 1, ..*self }; 2];
        halves[1].nodes[..=end].rotate_left(1);
        halves.iter_mut().for_each(|half| half.nodes[end] = middle);
        (self.level < 3 * SIDE.ilog2()).then_some((middle, halves))
    }

    /// The outward triangles of the surface within it. A corner is an edge, from inside to outside.
    pub fn cut(&self, is_inside: [bool; 4]) -> Vec<[[UVec3; 2]; 3]> {
        let mut order = [0, 1, 2, 3];
        order.sort_by_key(|&at| !is_inside[at]);
        let [a, b, c, d] = order.map(|at| self.nodes[at]);
        let mut triangles = match is_inside.into_iter().filter(|&is_inside| is_inside).count() {
            1 => vec![[[a, b], [a, c], [a, d]]],
            2 => vec![[[a, c], [a, d], [b, d]], [[a, c], [b, d], [b, c]]],
            3 => vec![[[a, d], [b, d], [c, d]]],
            _ => return Vec::new(),
        };
        let [u, v, w] = [b, c, d].map(|node| node.as_dvec3() - a.as_dvec3());
        if u.cross(v).dot(w) < 0.0 {
            triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
        triangles
    }
}
