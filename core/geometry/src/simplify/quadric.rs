//! Sums of squared distances from planes, as quadratic forms.

use glam::DVec3;

/// `x·Ax + 2b·x + c`, and the area of the surface that it stands for.
#[derive(Clone, Copy, Default)]
pub(super) struct Quadric {
    /// The entries xx, yy and zz of `A`.
    diagonal: DVec3,
    /// Its entries yz, zx and xy.
    mixed: DVec3,
    linear: DVec3,
    constant: f64,
    pub area: f64,
}

impl Quadric {
    /// The squared distance from a plane with a unit normal, times a weight. It stands for no area.
    #[inline]
    pub fn of_plane(normal: DVec3, point: DVec3, weight: f64) -> Self {
        let (DVec3 { x, y, z }, offset) = (normal, -normal.dot(point));
        Self {
            diagonal: weight * normal * normal,
            mixed: weight * DVec3::new(y * z, z * x, x * y),
            linear: weight * offset * normal,
            constant: weight * offset * offset,
            area: 0.0,
        }
    }

    /// That of a triangle's plane, weighted by its area.
    #[inline]
    pub fn of_triangle([a, b, c]: [DVec3; 3]) -> Self {
        let (normal, twice_area) = (b - a).cross(c - a).normalize_and_length();
        Self { area: twice_area / 2.0, ..Self::of_plane(normal, a, twice_area / 2.0) }
    }

    /// The mean squared distance of a point from the surface.
    #[inline]
    pub fn error(&self, point: DVec3) -> f64 {
        let sum = point.dot(times(self.diagonal, self.mixed, point) + 2.0 * self.linear) + self.constant;
        sum.max(0.0) / self.area.max(f64::MIN_POSITIVE)
    }

    /// The point of least error. Along a flat or a ridge, where many are as good, it is the one nearest to `near`.
    #[inline]
    pub fn minimum(&self, near: DVec3) -> DVec3 {
        const DAMPING: f64 = 1e-5;
        let slope = times(self.diagonal, self.mixed, near) + self.linear;
        let (DVec3 { x: xx, y: yy, z: zz }, DVec3 { x: yz, y: zx, z: xy }) =
            (self.diagonal + DAMPING * self.area, self.mixed);
        let diagonal = DVec3::new(yy * zz - yz * yz, zz * xx - zx * zx, xx * yy - xy * xy);
        let mixed = DVec3::new(zx * xy - xx * yz, xy * yz - yy * zx, yz * zx - zz * xy);
        let determinant = xx * diagonal.x + xy * mixed.z + zx * mixed.y;
        if determinant > 0.0 { near - times(diagonal, mixed, slope) / determinant } else { near }
    }
}

/// A symmetric matrix times a vector.
#[inline]
fn times(diagonal: DVec3, DVec3 { x: yz, y: zx, z: xy }: DVec3, by: DVec3) -> DVec3 {
    diagonal * by + DVec3::new(xy * by.y + zx * by.z, xy * by.x + yz * by.z, zx * by.x + yz * by.y)
}

impl std::ops::AddAssign<&Self> for Quadric {
    #[inline]
    fn add_assign(&mut self, other: &Self) {
        self.diagonal += other.diagonal;
        self.mixed += other.mixed;
        self.linear += other.linear;
        self.constant += other.constant;
        self.area += other.area;
    }
}
