//! Boxes whose sides follow the axes.

use std::array::from_fn;

use cadconv_core::Point;

/// The points from `min` to `max`, both included. It may be empty, or have infinite sides.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The least x, y and z.
    pub min: Point,
    /// The greatest x, y and z.
    pub max: Point,
}

impl Default for Bounds {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl Bounds {
    /// The box with no point in it.
    pub const EMPTY: Self = Self { min: [f64::INFINITY; 3], max: [f64::NEG_INFINITY; 3] };
    /// All of space.
    pub const EVERYTHING: Self = Self { min: [f64::NEG_INFINITY; 3], max: [f64::INFINITY; 3] };

    /// The smallest box around some points, given by value or by reference.
    #[inline]
    pub fn of(points: impl IntoIterator<Item = impl std::borrow::Borrow<Point>>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, point| {
            let point = *point.borrow();
            bounds.union(Self { min: point, max: point })
        })
    }

    /// The smallest box around both.
    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            min: from_fn(|axis| lesser(self.min[axis], other.min[axis])),
            max: from_fn(|axis| greater(self.max[axis], other.max[axis])),
        }
    }

    /// What lies in both.
    #[inline]
    pub fn intersection(self, other: Self) -> Self {
        let common = Self {
            min: from_fn(|axis| greater(self.min[axis], other.min[axis])),
            max: from_fn(|axis| lesser(self.max[axis], other.max[axis])),
        };
        if common.is_empty() { Self::EMPTY } else { common }
    }

    /// The box with every side moved outward by `margin`.
    #[inline]
    pub fn grown(self, margin: f64) -> Self {
        Self { min: self.min.map(|value| value - margin), max: self.max.map(|value| value + margin) }
    }

    /// Whether they share a point. Boxes that touch do.
    #[inline]
    pub fn overlaps(self, other: Self) -> bool {
        (0..3).fold(true, |all, axis| {
            all & (self.min[axis] <= other.max[axis]) & (other.min[axis] <= self.max[axis])
        })
    }

    /// Whether 32-bit numbers can place a point in it to a thousandth of its diagonal.
    pub fn suits_single(self) -> bool {
        let furthest = self.min.into_iter().chain(self.max).map(f64::abs).fold(0.0, f64::max);
        furthest * f64::from(f32::EPSILON) <= self.diagonal() / 1000.0
    }

    /// Whether all of `other` lies in this box.
    #[inline]
    pub fn contains(self, other: Self) -> bool {
        (0..3).all(|axis| self.min[axis] <= other.min[axis] && other.max[axis] <= self.max[axis])
    }

    /// Whether it holds no point.
    #[inline]
    pub fn is_empty(self) -> bool {
        (0..3).any(|axis| self.min[axis] > self.max[axis])
    }

    /// Whether it holds a point, and no side is infinite.
    pub fn is_finite(self) -> bool {
        self.min.iter().chain(&self.max).all(|value| value.is_finite())
    }

    /// Its length along each axis; zeros if it is empty.
    #[inline]
    pub fn size(self) -> Point {
        from_fn(|axis| greater(self.max[axis] - self.min[axis], 0.0))
    }

    /// The distance between opposite corners; 0 if it is empty.
    pub fn diagonal(self) -> f64 {
        let [x, y, z] = self.size();
        x.hypot(y).hypot(z)
    }

    /// The middle of a finite box.
    #[inline]
    pub fn center(self) -> Point {
        from_fn(|axis| 0.5 * self.min[axis] + 0.5 * self.max[axis])
    }

    /// The eight corners. Bits 0, 1 and 2 of the index choose the greater x, y and z.
    pub fn corners(self) -> [Point; 8] {
        from_fn(|corner| {
            from_fn(|axis| if corner >> axis & 1 == 0 { self.min[axis] } else { self.max[axis] })
        })
    }
}

// One instruction each, where `f64::min` and `f64::max` take several to treat NaN.
#[inline]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
