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
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A fraction with a larger error than this would leave too many later answers open.
const COARSE: f64 = 1e-7;

/// A vertex. It lies at the exact sum of its position and its operand's nudge.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub position: DVec3,
    pub nudge: DVec3,
}

/// A number that is within `error` of `value`.
#[derive(Clone, Copy, Default)]
pub(super) struct Estimate {
    pub value: f64,
    pub error: f64,
}

impl Estimate {
    /// How it compares with 0, if that is certain.
    #[inline(always)]
    fn sign(self) -> Option<Ordering> {
        self.is_certain().then_some(if self.value > 0.0 { Ordering::Greater } else { Ordering::Less })
    }

    #[inline(always)]
    fn is_certain(self) -> bool {
        self.value.abs() > self.error
    }

    /// How it compares with another, if that is certain.
    #[inline(always)]
    pub fn compare(self, other: Self) -> Option<Ordering> {
        Self { value: self.value - other.value, error: self.error + other.error }.sign()
    }

    fn of(number: Fine) -> Self {
        let (value, error) = number.rounded();
        Self { value, error }
    }
}

/// What a doubtful answer is worked again in.
pub(super) trait Number:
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
fn settle(fine: Fine, exact: impl FnOnce() -> Exact) -> Ordering {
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
pub(super) struct Plane {
    pub corners: [DVec3; 3],
    nudge: DVec3,
    /// The cross product of two sides.
    pub normal: DVec3,
    slack: DVec3,
}

impl Plane {
    #[inline]
    pub fn of_triangle(corners @ [a, b, c]: [DVec3; 3], nudge: DVec3) -> Self {
        Self { corners, nudge, normal: (b - a).cross(c - a), slack: slack(b - a, c - a) }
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

    /// A bit for each corner of another triangle that is in front; none if the plane is no plane.
    #[inline(always)]
    pub fn corners_in_front(&self, triangle: &Self) -> Option<u8> {
        let height = |corner| triangle.corner(corner).height(self);
        let (a, b, c) = (height(0), height(1), height(2));
        if a.is_certain() & b.is_certain() & c.is_certain() {
            Some(u8::from(a.value > 0.0) | u8::from(b.value > 0.0) << 1 | u8::from(c.value > 0.0) << 2)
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

    /// The [`turn`] of each edge from the first of three corners, with each such edge of another triangle.
    #[inline(always)]
    pub fn turns(&self, own: [usize; 3], other: &Self, others: [usize; 3]) -> [[Ordering; 2]; 2] {
        let (start, other_start) = (self.corners[own[0]], other.corners[others[0]]);
        let (step, nudge) = (other_start - start, other.nudge - self.nudge);
        let (between, size) = (step + nudge, step.abs() + nudge.abs());
        let passes = |to: usize, other_to: usize| {
            let (u, v) = (self.corners[own[to]] - start, other.corners[others[other_to]] - other_start);
            Estimate { value: u.dot(v.cross(between)), error: u.abs().dot(slack(v, size)) }
        };
        match (passes(1, 1).sign(), passes(1, 2).sign(), passes(2, 1).sign(), passes(2, 2).sign()) {
            (Some(a), Some(b), Some(c), Some(d)) => [[a, b], [c, d]],
            _ => self.exact_turns(own, other, others),
        }
    }

    #[cold]
    #[inline(never)]
    fn exact_turns(&self, own: [usize; 3], other: &Self, others: [usize; 3]) -> [[Ordering; 2]; 2] {
        let edges = |triangle: &Self, [from, a, b]: [usize; 3]| {
            [a, b].map(|to| [triangle.corner(from), triangle.corner(to)])
        };
        edges(self, own).map(|edge| edges(other, others).map(|other_edge| turn(edge, other_edge)))
    }
}

/// Which way the line of one edge passes that of another.
fn turn([a, b]: [Spot; 2], [c, d]: [Spot; 2]) -> Ordering {
    let (u, v) = (b.position - a.position, d.position - c.position);
    let spans = [[a.position, b.position], [c.position, d.position]];
    let estimate = c.along(a, u.cross(v), slack(u, v));
    estimate.sign().unwrap_or_else(|| settle(volume(spans, [a, c]), || volume(spans, [a, c])))
}

/// A point whose height above a plane, times the length of the plane's normal, can be worked out.
pub(super) trait Place: Copy {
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

/// The point where a plane cuts the line between two points on either side of it.
#[derive(Clone, Copy)]
pub(super) struct Cut<'a, P> {
    pub ends: [P; 2],
    pub plane: &'a Plane,
    /// How far along it is, from 0 to 1.
    pub fraction: Estimate,
}

impl<'a, P: Place> Cut<'a, P> {
    #[inline]
    pub fn new(ends: [P; 2], plane: &'a Plane) -> Self {
        let (from, to) = (ends[0].height(plane), ends[1].height(plane));
        let rise = from.value.abs() + to.value.abs();
        let fraction =
            Estimate { value: from.value.abs() / rise, error: from.error.max(to.error) / rise + ROUNDING };
        let cut = Self { ends, plane, fraction };
        if fraction.error <= COARSE { cut } else { Self { fraction: cut.refined(), ..cut } }
    }

    /// The fraction, to within `error` if floating point allows.
    #[inline]
    pub fn fraction_within(&self, error: f64) -> f64 {
        if self.fraction.error <= error { self.fraction.value } else { self.refined().value }
    }

    #[cold]
    fn refined(&self) -> Estimate {
        match Estimate::of(self.fraction_in()) {
            fine if fine.error <= 1e3 * ROUNDING => Estimate { error: fine.error + ROUNDING, ..fine },
            _ => Estimate { value: self.fraction_in::<Exact>().to_f64_fast(), error: ROUNDING },
        }
    }

    /// Which of two cuts of the same line comes first.
    #[inline]
    pub fn order(&self, other: &Self) -> Ordering {
        self.fraction.compare(other.fraction).unwrap_or_else(|| self.exact_order(other))
    }

    #[cold]
    fn exact_order(&self, other: &Self) -> Ordering {
        settle(self.fraction_in::<Fine>() - other.fraction_in(), || {
            self.fraction_in::<Exact>() - other.fraction_in::<Exact>()
        })
    }

    fn fraction_in<N: Number>(&self) -> N {
        let [from, to] = self.ends.each_ref().map(|end| end.height_in::<N>(self.plane));
        from.clone() / (from - to)
    }
}

impl<P: Place> Place for Cut<'_, P> {
    #[inline(always)]
    fn height(&self, plane: &Plane) -> Estimate {
        let (from, to) = (self.ends[0].height(plane), self.ends[1].height(plane));
        let rise = to.value - from.value;
        let error = 2.0 * (from.error.max(to.error) + self.fraction.error * rise.abs());
        Estimate { value: from.value + self.fraction.value * rise, error }
    }

    fn height_in<N: Number>(&self, plane: &Plane) -> N {
        let [from, to] = self.ends.each_ref().map(|end| end.height_in::<N>(plane));
        self.fraction_in::<N>() * (to - from.clone()) + from
    }
}
