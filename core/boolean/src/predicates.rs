//! The questions of geometry that decide a boolean, answered exactly.
//!
//! Each is first worked in floating point with a bound on the error. Where that leaves the answer open it is
//! worked in [`Fine`] numbers, and at last in rationals. The nudges make a true tie as good as impossible.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Sub};

use dashu_ratio::Relaxed as Exact;
use glam::{DVec3, Vec3Swizzles};

use super::fine::Fine;

/// Bounds the rounding of a triple product, as a fraction of the sum of its terms' sizes.
pub(crate) const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A vertex. It lies at the exact sum of its position and its operand's nudge.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub position: DVec3,
    pub nudge: DVec3,
}

/// A point that is within `blur` of `center` on each axis, nudge and all.
#[derive(Clone, Copy)]
pub(crate) struct Blot {
    pub center: DVec3,
    pub blur: f64,
}

/// A number that is within `error` of `value`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Estimate {
    pub value: f64,
    pub error: f64,
}

impl Estimate {
    /// How it compares with 0, if that is certain.
    #[inline(always)]
    fn sign(self) -> Option<Ordering> {
        (self.value.abs() > self.error).then_some(if self.value > 0.0 {
            Ordering::Greater
        } else {
            Ordering::Less
        })
    }

    /// How it compares with another, if that is certain.
    #[inline(always)]
    pub fn compare(self, other: Self) -> Option<Ordering> {
        Self { value: self.value - other.value, error: self.error + other.error }.sign()
    }

    pub fn of(number: Fine) -> Self {
        let (value, error) = number.rounded();
        Self { value, error }
    }
}

/// What a doubtful answer is worked again in.
pub(crate) trait Number:
    Clone + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    fn of(value: f64) -> Self;
}

impl Number for Fine {
    fn of(value: f64) -> Self {
        value.into()
    }
}

impl Number for Exact {
    fn of(value: f64) -> Self {
        Self::try_from(value).unwrap_or(Self::ZERO)
    }
}

/// The sign of one number, given in both ways.
pub(crate) fn settle(fine: Fine, exact: impl FnOnce() -> Exact) -> Ordering {
    Estimate::of(fine).sign().unwrap_or_else(|| exact().cmp(&Exact::ZERO))
}

/// The triple product of two differences of positions and the step between two spots.
fn volume<N: Number>(spans: [[DVec3; 2]; 2], [start, end]: [Spot; 2]) -> N {
    let span = |[from, to]: [DVec3; 2], axis: usize| N::of(to[axis]) - N::of(from[axis]);
    let [u, v] = spans.map(|ends| [span(ends, 0), span(ends, 1), span(ends, 2)]);
    let term = |x: usize, y: usize, z: usize| {
        (u[y].clone() * v[z].clone() - u[z].clone() * v[y].clone())
            * (span([start.position, end.position], x) + span([start.nudge, end.nudge], x))
    };
    term(0, 1, 2) + term(1, 2, 0) + term(2, 0, 1)
}

/// The most that rounding can add to a triple product with these two, for each unit of the third on each axis.
#[inline(always)]
fn slack(u: DVec3, v: DVec3) -> DVec3 {
    ((u.yzx() * v.zxy()).abs() + (u.zxy() * v.yzx()).abs()) * ROUNDING
}

/// A triangle of an operand, and the plane through it.
#[derive(Clone, Copy)]
pub(crate) struct Plane {
    pub corners: [DVec3; 3],
    nudge: DVec3,
    /// The cross product of two sides.
    pub normal: DVec3,
    slack: DVec3,
    /// How far a corner is from the first along an axis, with the nudge, at most.
    size: f64,
}

impl Plane {
    #[inline]
    pub fn of_triangle(corners @ [a, b, c]: [DVec3; 3], nudge: DVec3) -> Self {
        let (u, v) = (b - a, c - a);
        let size = (u.abs().max(v.abs()) + nudge.abs()).max_element();
        Self { corners, nudge, normal: u.cross(v), slack: slack(u, v), size }
    }

    #[inline(always)]
    pub fn corner(&self, corner: usize) -> Spot {
        Spot { position: self.corners[corner], nudge: self.nudge }
    }

    /// The unit normal to nine digits; zero for a needle whose normal is not known so well.
    #[inline]
    pub fn direction(&self) -> DVec3 {
        let length = self.normal.length();
        if self.slack.element_sum() < 1e-9 * length { self.normal * length.recip() } else { DVec3::ZERO }
    }

    /// Which side a point is on: `Greater` in front. `Equal` only if the plane is no plane.
    #[inline(always)]
    pub fn side(&self, point: &impl Place) -> Ordering {
        point.height(self).sign().unwrap_or_else(|| self.exact_side(point))
    }

    #[cold]
    #[inline(never)]
    fn exact_side(&self, point: &impl Place) -> Ordering {
        settle(point.height_in(self), || point.height_in(self))
    }

    /// Whether two points are on opposite sides, if that is certain.
    #[inline(always)]
    pub fn parts(&self, points: [&Blot; 2]) -> Option<bool> {
        let height = |point: &Blot| {
            let Estimate { value, error } = Spot { position: point.center, nudge: DVec3::ZERO }.height(self);
            Estimate { value, error: error + (self.normal.abs() + self.slack).element_sum() * point.blur }
        };
        let (a, b) = (height(points[0]), height(points[1]));
        ((a.value.abs() > a.error) & (b.value.abs() > b.error)).then_some((a.value > 0.0) != (b.value > 0.0))
    }

    /// How far a corner of this triangle is from one of another along an axis, at most.
    ///
    /// One bound on the error then serves all their corners.
    #[inline(always)]
    pub fn reach(&self, other: &Self) -> f64 {
        (self.corners[0] - other.corners[0]).abs().max_element() + self.size + other.size
    }

    /// A bit for each corner of a triangle within `reach` that is in front; none if the plane is no plane.
    #[inline(always)]
    pub fn corners_in_front(&self, triangle: &Self, reach: f64) -> Option<u8> {
        let lift = self.normal.dot(triangle.nudge - self.nudge);
        let height = |corner: usize| self.normal.dot(triangle.corners[corner] - self.corners[0]) + lift;
        let heights = DVec3::new(height(0), height(1), height(2));
        if heights.abs().min_element() > self.slack.element_sum() * reach {
            Some(heights.cmpgt(DVec3::ZERO).bitmask() as u8)
        } else {
            self.exact_corners_in_front(triangle)
        }
    }

    // Kept apart so that the common case builds no `Spot` in memory.
    #[cold]
    #[inline(never)]
    fn exact_corners_in_front(&self, triangle: &Self) -> Option<u8> {
        let [a, b, c] = [0, 1, 2].map(|corner| self.side(&triangle.corner(corner)));
        a.is_ne().then_some(u8::from(a.is_gt()) | u8::from(b.is_gt()) << 1 | u8::from(c.is_gt()) << 2)
    }

    /// Whether the line through an edge that crosses this triangle's plane passes within the triangle.
    pub fn is_pierced_by(&self, edge: [Spot; 2]) -> bool {
        let passes = |from, to| turn(edge, [self.corner(from), self.corner(to)]);
        let first = passes(0, 1);
        first == passes(1, 2) && first == passes(2, 0)
    }

    /// Whether the [`turn`] is positive, for each edge from the first of three corners with each such edge of a
    /// triangle within `reach`.
    #[inline(always)]
    pub fn turns(&self, own: [usize; 3], other: &Self, others: [usize; 3], reach: f64) -> [[bool; 2]; 2] {
        let (start, other_start) = (self.corners[own[0]], other.corners[others[0]]);
        let between = (other_start - start) + (other.nudge - self.nudge);
        let (u, v) = (self.corners[own[1]] - start, self.corners[own[2]] - start);
        let across = |to: usize| (other.corners[others[to]] - other_start).cross(between);
        let [a, b, c, d] = [u.dot(across(1)), u.dot(across(2)), v.dot(across(1)), v.dot(across(2))];
        // There are six terms, and an edge is at most twice its triangle's size.
        let error = 24.0 * ROUNDING * self.size * other.size * reach;
        if (a.abs() > error) & (b.abs() > error) & (c.abs() > error) & (d.abs() > error) {
            [[a > 0.0, b > 0.0], [c > 0.0, d > 0.0]]
        } else {
            self.exact_turns(own, other, others)
        }
    }

    #[cold]
    #[inline(never)]
    fn exact_turns(&self, own: [usize; 3], other: &Self, others: [usize; 3]) -> [[bool; 2]; 2] {
        let edge = |triangle: &Self, corners: [usize; 3], to: usize| {
            [triangle.corner(corners[0]), triangle.corner(corners[to])]
        };
        let passes = |to, other_to| turn(edge(self, own, to), edge(other, others, other_to)).is_gt();
        [[passes(1, 1), passes(1, 2)], [passes(2, 1), passes(2, 2)]]
    }
}

/// Which way the line of one edge passes that of another.
#[inline]
fn turn([a, b]: [Spot; 2], [c, d]: [Spot; 2]) -> Ordering {
    let (u, v) = (b.position - a.position, d.position - c.position);
    let spans = [[a.position, b.position], [c.position, d.position]];
    let estimate = c.along(a, u.cross(v), slack(u, v));
    estimate.sign().unwrap_or_else(|| settle(volume(spans, [a, c]), || volume(spans, [a, c])))
}

/// A point whose height above a plane, times the length of the plane's normal, can be worked out.
pub(crate) trait Place: Copy {
    fn height(&self, plane: &Plane) -> Estimate;
    fn height_in<N: Number>(&self, plane: &Plane) -> N;
}

impl Spot {
    #[inline(always)]
    fn along(&self, origin: Self, normal: DVec3, slack: DVec3) -> Estimate {
        let (step, nudge) = (self.position - origin.position, self.nudge - origin.nudge);
        Estimate { value: normal.dot(step + nudge), error: slack.dot(step.abs() + nudge.abs()) }
    }
}

impl Place for Spot {
    #[inline(always)]
    fn height(&self, plane: &Plane) -> Estimate {
        self.along(plane.corner(0), plane.normal, plane.slack)
    }

    fn height_in<N: Number>(&self, plane: &Plane) -> N {
        let [a, b, c] = plane.corners;
        volume([[a, b], [a, c]], [plane.corner(0), *self])
    }
}
