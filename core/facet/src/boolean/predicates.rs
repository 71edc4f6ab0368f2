//! The questions of geometry that decide a boolean, answered exactly.
//!
//! Each is first worked in floating point with a bound on the error, and again in rationals only where that
//! leaves the answer open. The nudges make this rare, and make a true tie as good as impossible.

use std::cmp::Ordering;

use dashu_ratio::Relaxed as Exact;
use glam::DVec3;

/// Bounds the rounding of a triple product, as a fraction of the sum of its terms' sizes.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A fraction with a larger error than this would leave too many later answers open.
const COARSE: f64 = 1e-5;

/// A vertex. It lies at the exact sum of its position and its operand's nudge.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub position: DVec3,
    pub nudge: DVec3,
}

/// A number that is within `error` of `value`.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    value: f64,
    error: f64,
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
        let (u, v) = (spans[0][1] - spans[0][0], spans[1][1] - spans[1][0]);
        let slack = ((u.yzx() * v.zxy()).abs() + (u.zxy() * v.yzx()).abs()) * ROUNDING;
        Self { origin, spans, normal: u.cross(v), slack }
    }

    /// The corners of a plane made by [`Plane::of_triangle`].
    #[inline]
    pub fn corners(&self) -> [DVec3; 3] {
        [self.origin.position, self.spans[0][1], self.spans[1][1]]
    }

    /// Which side a point is on: `Greater` in front. `Equal` only if the plane is no plane.
    #[inline(always)]
    pub fn side(&self, point: &impl Place) -> Ordering {
        point.height(self).sign().unwrap_or_else(|| self.exact_side(point))
    }

    #[cold]
    #[inline(never)]
    fn exact_side(&self, point: &impl Place) -> Ordering {
        point.exact_height(self).cmp(&Exact::ZERO)
    }

    /// The sides that the corners of another triangle are on.
    #[inline(always)]
    pub fn sides_of(&self, triangle: &Self) -> [Ordering; 3] {
        let ([a, b, c], nudge) = (triangle.corners(), triangle.origin.nudge);
        let side = |position| Spot { position, nudge }.height(self).sign();
        match (side(a), side(b), side(c)) {
            (Some(a), Some(b), Some(c)) => [a, b, c],
            _ => self.exact_sides_of(triangle),
        }
    }

    // Kept apart so that the common case builds no `Spot` in memory.
    #[cold]
    #[inline(never)]
    fn exact_sides_of(&self, triangle: &Self) -> [Ordering; 3] {
        triangle.corners().map(|position| self.side(&Spot { position, ..triangle.origin }))
    }

    /// Whether the line through an edge that crosses this triangle's plane passes within the triangle.
    pub fn is_pierced_by(&self, edge: [Spot; 2]) -> bool {
        let [a, b, c] = self.corners().map(|position| Spot { position, ..self.origin });
        let first = turn(edge, [a, b]);
        first == turn(edge, [b, c]) && first == turn(edge, [c, a])
    }
}

/// Which way the line of one edge passes that of another.
#[inline(always)]
pub(super) fn turn([a, b]: [Spot; 2], [c, d]: [Spot; 2]) -> Ordering {
    let plane = || Plane::new(a, [[a.position, b.position], [c.position, d.position]]);
    c.height(&plane()).sign().unwrap_or_else(|| plane().exact_side(&{ c }))
}

/// A point whose height above a plane, times the length of the plane's normal, can be worked out.
pub(super) trait Place: Copy {
    fn height(&self, plane: &Plane) -> Estimate;
    fn exact_height(&self, plane: &Plane) -> Exact;
}

impl Place for Spot {
    #[inline(always)]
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
    fraction: Estimate,
}

impl<'a, P: Place> Cut<'a, P> {
    #[inline]
    pub fn new(ends: [P; 2], plane: &'a Plane) -> Self {
        let (from, to) = (ends[0].height(plane), ends[1].height(plane));
        let rise = from.value.abs() + to.value.abs();
        let fraction =
            Estimate { value: from.value.abs() / rise, error: from.error.max(to.error) / rise + ROUNDING };
        let cut = Self { ends, plane, fraction };
        if fraction.error <= COARSE { cut } else { cut.refined() }
    }

    /// How far along it is, from 0 to 1, to within `error` if floating point allows.
    #[inline]
    pub fn fraction(&self, error: f64) -> f64 {
        if self.fraction.error <= error { self.fraction.value } else { self.refined().fraction.value }
    }

    #[cold]
    fn refined(self) -> Self {
        Self { fraction: Estimate { value: self.exact_fraction().to_f64_fast(), error: ROUNDING }, ..self }
    }

    /// Which of two cuts of the same line comes first.
    #[inline]
    pub fn order(&self, other: &Self) -> Ordering {
        let (a, b) = (self.fraction, other.fraction);
        let gap = Estimate { value: a.value - b.value, error: a.error + b.error };
        gap.sign().unwrap_or_else(|| self.exact_fraction().cmp(&other.exact_fraction()))
    }

    #[cold]
    fn exact_fraction(&self) -> Exact {
        let [from, to] = self.ends.each_ref().map(|end| end.exact_height(self.plane));
        &from / (&from - to)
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

    #[cold]
    fn exact_height(&self, plane: &Plane) -> Exact {
        let [from, to] = self.ends.each_ref().map(|end| end.exact_height(plane));
        self.exact_fraction() * (to - &from) + from
    }
}
