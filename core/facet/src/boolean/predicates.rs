//! The questions of geometry that decide a boolean, answered exactly.
//!
//! Each is first worked in floating point with a bound on the error, and again in rationals only where that
//! leaves the answer open. The nudges make this rare, and make a true tie as good as impossible.

use std::cmp::Ordering;

use dashu_ratio::Relaxed as Exact;
use glam::DVec3;

/// Bounds the rounding of a triple product, as a fraction of the sum of its terms' sizes.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A fraction with a larger error than this is worked out exactly.
const COARSE: f64 = 1e-10;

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
    error: f64,
}

impl Estimate {
    #[inline]
    fn compare(self, other: Self, exactly: impl FnOnce() -> Ordering) -> Ordering {
        let gap = self.value - other.value;
        if gap.abs() > self.error + other.error { gap.total_cmp(&0.0) } else { exactly() }
    }
}

/// The plane through `origin` along two differences of positions.
#[derive(Clone, Copy)]
pub(super) struct Plane {
    pub origin: Spot,
    spans: [[DVec3; 2]; 2],
    /// The cross product of the spans.
    pub normal: DVec3,
    /// The most that rounding can add to a height, for each unit of distance along each axis.
    slack: DVec3,
}

impl Plane {
    #[inline]
    pub fn of_triangle([a, b, c]: [DVec3; 3], nudge: DVec3) -> Self {
        Self::new(Spot { position: a, nudge }, [[a, b], [a, c]])
    }

    #[inline]
    fn new(origin: Spot, spans: [[DVec3; 2]; 2]) -> Self {
        use glam::Vec3Swizzles;
        let [u, v] = spans.map(|[from, to]| to - from);
        let slack = ((u.yzx() * v.zxy()).abs() + (u.zxy() * v.yzx()).abs()) * ROUNDING;
        Self { origin, spans, normal: u.cross(v), slack }
    }

    /// The corners of a plane made by [`Plane::of_triangle`].
    #[inline]
    pub fn corners(&self) -> [DVec3; 3] {
        [self.origin.position, self.spans[0][1], self.spans[1][1]]
    }

    /// Which side a point is on: `Greater` in front. `Equal` only if the plane is no plane.
    #[inline]
    pub fn side(&self, point: &impl Place) -> Ordering {
        point.height(self).compare(Estimate::default(), || point.exact_height(self).cmp(&Exact::ZERO))
    }

    /// Whether the line through an edge that crosses this triangle's plane passes within the triangle.
    #[inline]
    pub fn is_pierced_by(&self, [from, to]: [Spot; 2]) -> bool {
        let [a, b, c] = self.corners();
        let passes = |start: DVec3, end: DVec3| {
            let plane = Self::new(from, [[from.position, to.position], [start, end]]);
            plane.side(&Spot { position: start, nudge: self.origin.nudge })
        };
        let first = passes(a, b);
        first == passes(b, c) && first == passes(c, a)
    }
}

/// A point whose height above a plane, times the length of the plane's normal, can be worked out.
pub(super) trait Place: Copy {
    fn height(&self, plane: &Plane) -> Estimate;
    fn exact_height(&self, plane: &Plane) -> Exact;
}

impl Place for Spot {
    #[inline]
    fn height(&self, plane: &Plane) -> Estimate {
        let (step, nudge) = (self.position - plane.origin.position, self.nudge - plane.origin.nudge);
        Estimate { value: plane.normal.dot(step + nudge), error: plane.slack.dot(step.abs() + nudge.abs()) }
    }

    #[cold]
    fn exact_height(&self, plane: &Plane) -> Exact {
        let exact = |value: f64| Exact::try_from(value).unwrap_or(Exact::ZERO);
        let span = |[from, to]: [DVec3; 2]| [0, 1, 2].map(|axis| exact(to[axis]) - exact(from[axis]));
        let [u, v] = plane.spans.map(span);
        let (step, nudge) =
            (span([plane.origin.position, self.position]), span([plane.origin.nudge, self.nudge]));
        let term = |x: usize, y: usize, z: usize| (&u[y] * &v[z] - &u[z] * &v[y]) * (&step[x] + &nudge[x]);
        term(0, 1, 2) + term(1, 2, 0) + term(2, 0, 1)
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
        let [from, to] = ends.each_ref().map(|end| end.height(plane));
        let rise = from.value.abs() + to.value.abs();
        let fraction =
            Estimate { value: from.value.abs() / rise, error: from.error.max(to.error) / rise + ROUNDING };
        let mut cut = Self { ends, plane, fraction };
        if cut.fraction.error > COARSE || rise == 0.0 {
            cut.fraction = Estimate { value: cut.exact_fraction().to_f64_fast(), error: ROUNDING };
        }
        cut
    }

    /// Which of two cuts of the same line comes first.
    #[inline]
    pub fn order(&self, other: &Self) -> Ordering {
        self.fraction.compare(other.fraction, || self.exact_fraction().cmp(&other.exact_fraction()))
    }

    #[cold]
    fn exact_fraction(&self) -> Exact {
        let [from, to] = self.ends.each_ref().map(|end| end.exact_height(self.plane));
        &from / (&from - to)
    }
}

impl<P: Place> Place for Cut<'_, P> {
    #[inline]
    fn height(&self, plane: &Plane) -> Estimate {
        let [from, to] = self.ends.each_ref().map(|end| end.height(plane));
        let rise = to.value - from.value;
        let error = 2.0 * (from.error.max(to.error) + self.fraction.error * rise.abs());
        Estimate { value: from.value + self.fraction.value * rise, error }
    }

    #[cold]
    fn exact_height(&self, plane: &Plane) -> Exact {
        let [from, to] = self.ends.each_ref().map(|end| end.exact_height(plane));
        self.exact_fraction() * (to - &from) + from
    }
}
