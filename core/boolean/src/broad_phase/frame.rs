//! The coordinates that a BVH works in.

use glam::{DMat3, DVec3, Vec3};

use super::{Triangle, best_rotation};

/// A probe that reaches further than this passes every test. Cutting it short keeps products finite.
const FARTHEST: f64 = 1e12;

/// Takes the triangles of a BVH into the unit ball, where single precision does best.
pub(super) struct Frame {
    center: DVec3,
    scale: f64,
    rotation: Option<DMat3>,
}

/// A triangle in a frame.
pub(super) struct Placed {
    pub number: u32,
    pub corners: [Vec3; 3],
    pub normal: Vec3,
}

impl Frame {
    /// For `count` triangles that lie within `radius` of `center`.
    pub fn new(count: usize, triangle: impl Fn(usize) -> Triangle, center: DVec3, radius: f64) -> Self {
        Self { center, scale: radius.recip(), rotation: best_rotation(count, |at| triangle(at).corners) }
    }

    #[inline(always)]
    pub fn length(&self, length: f64) -> f32 {
        (length * self.scale).min(FARTHEST) as f32
    }

    #[inline(always)]
    pub fn place(&self, &Triangle { number, corners: [a, b, c], direction }: &Triangle) -> Placed {
        let rotated = |vector: DVec3| self.rotation.map_or(vector, |rotation| rotation * vector);
        let limit = DVec3::splat(FARTHEST);
        let place = |point: DVec3| rotated((point - self.center) * self.scale).clamp(-limit, limit).as_vec3();
        Placed { number, corners: [place(a), place(b), place(c)], normal: rotated(direction).as_vec3() }
    }
}
