//! How far the true surface stands off a facet, judged by the normals at its corners.

use cadconv_core::{Mesh, NO_INDEX};
use cadconv_geometry::Bounds;
use glam::DVec3;

/// A facet of a curved solid, and the quadratic surface through its corners that has their normals.
pub(super) struct Patch {
    corners: [DVec3; 3],
    /// The true surface's, at each corner.
    normals: [DVec3; 3],
    /// How far outside the surface is at the middle of the edge from each corner to the next.
    sags: DVec3,
}

impl Patch {
    /// None if the triangle is of a flat face.
    #[inline]
    pub fn of(mesh: &Mesh, triangle: usize) -> Option<Self> {
        let picks = if mesh.corner_normals.is_empty() { &mesh.corners } else { &mesh.corner_normals };
        let picks = picks.as_chunks::<3>().0[triangle];
        if mesh.normals.is_empty() || picks.contains(&NO_INDEX) {
            return None;
        }
        let corners = mesh.view().corners_of(mesh.triangles()[triangle]).map(DVec3::from);
        let normals = picks.map(|pick| DVec3::from(mesh.normals[pick as usize]));
        let sag = |from: usize, to: usize| {
            // How far each end is below the other's tangent plane. The parabola between these planes is taken, as
            // it stays near the chord where all the bending is at one end, as at the tip of a cone.
            let chord = corners[to] - corners[from];
            let (first, second) = (-normals[from].dot(chord), normals[to].dot(chord));
            if first * second > 0.0 { 0.5 * first * second / (first + second) } else { 0.0 }
        };
        Some(Self { corners, normals, sags: DVec3::new(sag(0, 1), sag(1, 2), sag(2, 0)) })
    }

    /// The greatest distance between facet and surface, roughly.
    #[inline]
    pub fn sag(&self) -> f64 {
        self.sags.abs().max_element().max((4.0 / 9.0 * self.sags.element_sum()).abs())
    }

    /// A box around both.
    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.corners.map(<[f64; 3]>::from)).grown(self.sag())
    }

    /// Twice the facet's area, along its normal.
    #[inline]
    pub fn facing(&self) -> DVec3 {
        let [a, b, c] = self.corners;
        (b - a).cross(c - a)
    }

    /// The barycentric coordinates of points in the facet's plane; none if one is far from the facet.
    #[inline]
    pub fn locate(&self, points: [DVec3; 3]) -> Option<[DVec3; 3]> {
        let ([a, b, c], facing) = (self.corners, self.facing());
        let across = facing / facing.length_squared();
        let (to_second, to_third) = ((c - a).cross(across), across.cross(b - a));
        let found = points.map(|point| {
            let (second, third) = (to_second.dot(point - a), to_third.dot(point - a));
            DVec3::new(1.0 - second - third, second, third)
        });
        // A face may go on over the other half of a quadrilateral, where the same surface holds.
        found.iter().all(|weights| weights.abs().cmplt(DVec3::splat(3.0)).all()).then_some(found)
    }

    /// How far outside the facet the surface is at a point.
    #[inline]
    pub fn offset(&self, DVec3 { x, y, z }: DVec3) -> f64 {
        4.0 * self.sags.dot(DVec3::new(x * y, y * z, z * x))
    }

    /// The surface's normal at a point.
    #[inline]
    pub fn normal(&self, weights: DVec3) -> DVec3 {
        let [a, b, c] = self.normals;
        (a * weights.x + b * weights.y + c * weights.z).normalize_or_zero()
    }
}
