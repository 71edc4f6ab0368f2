//! Boxes and triangles four at a time, one in each lane of a vector register.

use glam::{Vec3, Vec4};

use super::frame::Placed;

/// Four vectors, axis by axis.
pub(super) type Vectors = [Vec4; 3];

#[derive(Clone, Copy)]
pub(super) struct Boxes {
    pub middles: Vectors,
    pub reaches: Vectors,
}

/// Four triangles, or one four times over.
#[derive(Clone, Copy, Default)]
pub(super) struct Triangles {
    pub corners: [Vectors; 3],
    pub normals: Vectors,
    offsets: Vec4,
}

#[inline(always)]
pub(super) fn dot(a: &Vectors, b: &Vectors) -> Vec4 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

impl Triangles {
    #[inline(always)]
    pub fn of([a, b, c, d]: [&Placed; 4]) -> Self {
        let vectors = |a: Vec3, b: Vec3, c: Vec3, d: Vec3| {
            [Vec4::new(a.x, b.x, c.x, d.x), Vec4::new(a.y, b.y, c.y, d.y), Vec4::new(a.z, b.z, c.z, d.z)]
        };
        let corner = |at: usize| vectors(a.corners[at], b.corners[at], c.corners[at], d.corners[at]);
        let (corners, normals) =
            ([corner(0), corner(1), corner(2)], vectors(a.normal, b.normal, c.normal, d.normal));
        Self { corners, normals, offsets: dot(&normals, &corners[0]) }
    }

    #[inline(always)]
    pub fn heights(&self, points: &Vectors) -> Vec4 {
        dot(&self.normals, points) - self.offsets
    }

    #[inline(always)]
    pub fn boxes(&self) -> Boxes {
        let [a, b, c] = &self.corners;
        Boxes::between(|axis| [a[axis].min(b[axis]).min(c[axis]), a[axis].max(b[axis]).max(c[axis])])
    }
}

impl Boxes {
    /// From the least and the greatest values along each axis.
    #[inline(always)]
    fn between(ends: impl Fn(usize) -> [Vec4; 2]) -> Self {
        let [x, y, z] = [ends(0), ends(1), ends(2)];
        let (middle, reach) =
            (|[low, high]: [Vec4; 2]| (low + high) * 0.5, |[low, high]: [Vec4; 2]| (high - low) * 0.5);
        Self { middles: [middle(x), middle(y), middle(z)], reaches: [reach(x), reach(y), reach(z)] }
    }

    /// With all but the first few made so empty that nothing overlaps them.
    #[inline]
    pub fn keep(mut self, count: usize) -> Self {
        (count..4).for_each(|lane| self.reaches[0][lane] = f32::NEG_INFINITY);
        self
    }

    /// A box around each of up to four nodes.
    pub fn around(nodes: &[Self]) -> Self {
        let ends = |axis: usize| {
            let (mut low, mut high) = (Vec4::ZERO, Vec4::ZERO);
            for (lane, Self { middles, reaches }) in nodes.iter().enumerate() {
                // The margin keeps rounding from adding up over the levels.
                low[lane] = (middles[axis] - reaches[axis]).min_element() - 2.0 * f32::EPSILON;
                high[lane] = (middles[axis] + reaches[axis]).max_element() + 2.0 * f32::EPSILON;
            }
            [low, high]
        };
        Self::between(ends).keep(nodes.len())
    }
}
