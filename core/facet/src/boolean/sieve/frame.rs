//! The coordinates that a sieve works in.

use glam::{DMat3, DVec3, Vec3};

use super::Triangle;

/// A probe that reaches further than this passes every test. Cutting it short keeps products finite.
const FARTHEST: f64 = 1e12;

/// Fewer triangles than this are not worth a frame that is turned to suit them.
const MANY: usize = 64;

/// Takes the triangles of a sieve into the unit ball, where single precision does best.
pub(super) struct Frame {
    center: DVec3,
    scale: f64,
    turn: Option<DMat3>,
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
        Self { center, scale: radius.recip(), turn: best_turn(count, triangle) }
    }

    #[inline(always)]
    pub fn length(&self, length: f64) -> f32 {
        (length * self.scale).min(FARTHEST) as f32
    }

    #[inline(always)]
    pub fn place(&self, &Triangle { number, corners: [a, b, c], direction }: &Triangle) -> Placed {
        let turned = |vector: DVec3| self.turn.map_or(vector, |turn| turn * vector);
        let limit = DVec3::splat(FARTHEST);
        let place = |point: DVec3| turned((point - self.center) * self.scale).clamp(-limit, limit).as_vec3();
        Placed { number, corners: [place(a), place(b), place(c)], normal: turned(direction).as_vec3() }
    }
}

/// The turn that lays the longest edge along an axis, if it makes the boxes much smaller.
///
/// The boxes of long triangles that lie askew all overlap each other.
fn best_turn(count: usize, triangle: impl Fn(usize) -> Triangle) -> Option<DMat3> {
    if count < MANY {
        return None;
    }
    let sample = || (0..16).map(|at| triangle(at * count / 16));
    let sides = |triangle: Triangle| {
        let [a, b, c] = triangle.corners;
        [b - a, c - b, a - c]
    };
    let longest =
        sample().flat_map(sides).max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?;
    let along = longest.try_normalize()?;
    let (across, up) = along.any_orthonormal_pair();
    let turn = DMat3::from_cols(across, up, along).transpose();
    let area = |turn: DMat3| {
        let sizes =
            sample().map(sides).map(|[a, b, c]| (turn * a).abs().max((turn * b).abs()).max((turn * c).abs()));
        sizes.map(|size| size.x * size.y + size.y * size.z + size.z * size.x).sum::<f64>()
    };
    (1.5 * area(turn) < area(DMat3::IDENTITY)).then_some(turn)
}
