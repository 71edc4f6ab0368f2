//! Orientation predicates on perturbed vertices and the triangles between them.
//!
//! Each is the sign of a triple product: which side of a plane a point is on, or which way one line passes
//! another. The hot ones answer for several corners at once, under one bound on the error.

use std::cmp::Ordering;

use glam::{DVec3, Vec3Swizzles};

use super::filter::{Estimate, Number, ROUNDING, exact_sign};

/// A vertex that lies at the exact sum of its position and its operand's perturbation. The sum is never rounded.
#[derive(Clone, Copy)]
pub(crate) struct PerturbedVertex {
    pub position: DVec3,
    pub perturbation: DVec3,
}

/// A point that is within `radius` of `center` on each axis, its perturbation included.
#[derive(Clone, Copy)]
pub(crate) struct ErrorBox {
    pub center: DVec3,
    pub radius: f64,
}

/// The triple product of two differences of positions and the step between two vertices.
fn volume<N: Number>(spans: [[DVec3; 2]; 2], [start, end]: [PerturbedVertex; 2]) -> N {
    let span = |[from, to]: [DVec3; 2], axis: usize| N::of(to[axis]) - N::of(from[axis]);
    let [u, v] = spans.map(|ends| [span(ends, 0), span(ends, 1), span(ends, 2)]);
    let term = |x: usize, y: usize, z: usize| {
        (u[y].clone() * v[z].clone() - u[z].clone() * v[y].clone())
            * (span([start.position, end.position], x) + span([start.perturbation, end.perturbation], x))
    };
    term(0, 1, 2) + term(1, 2, 0) + term(2, 0, 1)
}

/// The most that rounding can add to a triple product with these two, for each unit of the third on each axis.
#[inline(always)]
fn rounding_bound(u: DVec3, v: DVec3) -> DVec3 {
    ((u.yzx() * v.zxy()).abs() + (u.zxy() * v.yzx()).abs()) * ROUNDING
}

/// A triangle of an operand, and the plane through it.
#[derive(Clone, Copy)]
pub(crate) struct Plane {
    pub corners: [DVec3; 3],
    perturbation: DVec3,
    /// The cross product of two edges.
    pub normal: DVec3,
    rounding_bound: DVec3,
    /// How far a corner is from the first along an axis, with the perturbation, at most.
    size: f64,
}

impl Plane {
    #[inline]
    pub fn of_triangle(corners @ [a, b, c]: [DVec3; 3], perturbation: DVec3) -> Self {
        let (u, v) = (b - a, c - a);
        let size = (u.abs().max(v.abs()) + perturbation.abs()).max_element();
        Self { corners, perturbation, normal: u.cross(v), rounding_bound: rounding_bound(u, v), size }
    }

    #[inline(always)]
    pub fn corner(&self, corner: usize) -> PerturbedVertex {
        PerturbedVertex { position: self.corners[corner], perturbation: self.perturbation }
    }

    /// The unit normal to nine digits; zero for a needle whose normal is not known so well.
    #[inline]
    pub fn direction(&self) -> DVec3 {
        let length = self.normal.length();
        if self.rounding_bound.element_sum() < 1e-9 * length {
            self.normal * length.recip()
        } else {
            DVec3::ZERO
        }
    }

    /// Which side a point is on: `Greater` in front. `Equal` only if the triangle has no area.
    #[inline(always)]
    pub fn side(&self, point: &impl ExactPoint) -> Ordering {
        point.height(self).sign().unwrap_or_else(|| self.exact_side(point))
    }

    #[cold]
    #[inline(never)]
    fn exact_side(&self, point: &impl ExactPoint) -> Ordering {
        exact_sign(point.height_in(self), || point.height_in(self))
    }

    /// Whether two points are on opposite sides, if that is certain.
    #[inline(always)]
    pub fn separates(&self, points: [&ErrorBox; 2]) -> Option<bool> {
        let height = |point: &ErrorBox| {
            let Estimate { value, error } =
                PerturbedVertex { position: point.center, perturbation: DVec3::ZERO }.height(self);
            Estimate {
                value,
                error: error + (self.normal.abs() + self.rounding_bound).element_sum() * point.radius,
            }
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

    /// A bit for each corner of a triangle within `reach` that is in front; none if this triangle has no area.
    #[inline(always)]
    pub fn corners_in_front(&self, triangle: &Self, reach: f64) -> Option<u8> {
        let lift = self.normal.dot(triangle.perturbation - self.perturbation);
        let height = |corner: usize| self.normal.dot(triangle.corners[corner] - self.corners[0]) + lift;
        let heights = DVec3::new(height(0), height(1), height(2));
        if heights.abs().min_element() > self.rounding_bound.element_sum() * reach {
            Some(heights.cmpgt(DVec3::ZERO).bitmask() as u8)
        } else {
            self.exact_corners_in_front(triangle)
        }
    }

    // Kept apart so that the common case builds no `PerturbedVertex` in memory.
    #[cold]
    #[inline(never)]
    fn exact_corners_in_front(&self, triangle: &Self) -> Option<u8> {
        let [a, b, c] = [0, 1, 2].map(|corner| self.side(&triangle.corner(corner)));
        a.is_ne().then_some(u8::from(a.is_gt()) | u8::from(b.is_gt()) << 1 | u8::from(c.is_gt()) << 2)
    }

    /// Whether the line through an edge that crosses this triangle's plane passes within the triangle.
    pub fn is_hit_by(&self, edge: [PerturbedVertex; 2]) -> bool {
        let passes = |from, to| orientation(edge, [self.corner(from), self.corner(to)]);
        let first = passes(0, 1);
        first == passes(1, 2) && first == passes(2, 0)
    }

    /// Whether the [`orientation`] is positive, for each edge from the first of three corners with each such
    /// edge of a triangle within `reach`.
    #[inline(always)]
    pub fn orientations(
        &self,
        own: [usize; 3],
        other: &Self,
        others: [usize; 3],
        reach: f64,
    ) -> [[bool; 2]; 2] {
        let (start, other_start) = (self.corners[own[0]], other.corners[others[0]]);
        let between = (other_start - start) + (other.perturbation - self.perturbation);
        let (u, v) = (self.corners[own[1]] - start, self.corners[own[2]] - start);
        let across = |to: usize| (other.corners[others[to]] - other_start).cross(between);
        let [a, b, c, d] = [u.dot(across(1)), u.dot(across(2)), v.dot(across(1)), v.dot(across(2))];
        // There are six terms, and an edge is at most twice its triangle's size.
        let error = 24.0 * ROUNDING * self.size * other.size * reach;
        if (a.abs() > error) & (b.abs() > error) & (c.abs() > error) & (d.abs() > error) {
            [[a > 0.0, b > 0.0], [c > 0.0, d > 0.0]]
        } else {
            self.exact_orientations(own, other, others)
        }
    }

    #[cold]
    #[inline(never)]
    fn exact_orientations(&self, own: [usize; 3], other: &Self, others: [usize; 3]) -> [[bool; 2]; 2] {
        let edge = |triangle: &Self, corners: [usize; 3], to: usize| {
            [triangle.corner(corners[0]), triangle.corner(corners[to])]
        };
        let passes = |to, other_to| orientation(edge(self, own, to), edge(other, others, other_to)).is_gt();
        [[passes(1, 1), passes(1, 2)], [passes(2, 1), passes(2, 2)]]
    }
}

/// Which way the line of one edge passes that of another.
#[inline]
fn orientation([a, b]: [PerturbedVertex; 2], [c, d]: [PerturbedVertex; 2]) -> Ordering {
    let (u, v) = (b.position - a.position, d.position - c.position);
    let spans = [[a.position, b.position], [c.position, d.position]];
    let estimate = c.along(a, u.cross(v), rounding_bound(u, v));
    estimate.sign().unwrap_or_else(|| exact_sign(volume(spans, [a, c]), || volume(spans, [a, c])))
}

/// A point whose height above a plane, times the length of the plane's normal, can be worked out
/// both as an estimate and in any arithmetic.
pub(crate) trait ExactPoint: Copy {
    fn height(&self, plane: &Plane) -> Estimate;
    fn height_in<N: Number>(&self, plane: &Plane) -> N;
}

impl PerturbedVertex {
    #[inline(always)]
    fn along(&self, origin: Self, normal: DVec3, rounding_bound: DVec3) -> Estimate {
        let (step, perturbation) = (self.position - origin.position, self.perturbation - origin.perturbation);
        Estimate {
            value: normal.dot(step + perturbation),
            error: rounding_bound.dot(step.abs() + perturbation.abs()),
        }
    }
}

impl ExactPoint for PerturbedVertex {
    #[inline(always)]
    fn height(&self, plane: &Plane) -> Estimate {
        self.along(plane.corner(0), plane.normal, plane.rounding_bound)
    }

    fn height_in<N: Number>(&self, plane: &Plane) -> N {
        let [a, b, c] = plane.corners;
        volume([[a, b], [a, c]], [plane.corner(0), *self])
    }
}
