//! Normals, area and volume.

use cadconv_core::{MeshView, Point};
use glam::DVec3;

use crate::{Bounds, triangulate};

/// The size of a mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Measures {
    /// The number of triangles, with polygons split.
    pub triangles: u64,
    /// The area of the faces.
    pub area: f64,
    /// What the faces enclose: negative if they face inward, and meaningless if they are not closed.
    pub volume: f64,
    /// The box around all vertices.
    pub bounds: Bounds,
}

/// Measures a mesh of triangles or polygons.
pub fn measure(mesh: MeshView) -> Measures {
    if !mesh.face_sizes.is_empty() || !mesh.holes.is_empty() {
        let mut copy = mesh.to_mesh();
        triangulate(&mut copy);
        return measure(copy.view());
    }
    let bounds = Bounds::of(mesh.positions);
    // Measured from the middle, a small mesh far from the origin keeps its digits.
    let middle = DVec3::from(bounds.center());
    let (mut area, mut volume) = (0.0, 0.0);
    for &triangle in mesh.triangles() {
        let [a, b, c] = mesh.corners_of(triangle).map(DVec3::from);
        let normal = (b - a).cross(c - a);
        area += normal.length();
        volume += normal.dot(a - middle);
    }
    Measures { triangles: mesh.triangles().len() as u64, area: area / 2.0, volume: volume / 6.0, bounds }
}

/// The centre of mass of what closed triangles enclose; none if that is nothing.
pub fn centroid(mesh: MeshView) -> Option<Point> {
    let middle = DVec3::from(Bounds::of(mesh.positions).center());
    let (mut moment, mut volume) = (DVec3::ZERO, 0.0);
    for &triangle in mesh.triangles() {
        let [a, b, c] = mesh.corners_of(triangle).map(|corner| DVec3::from(corner) - middle);
        let cone = (b - a).cross(c - a).dot(a);
        moment += cone * (a + b + c);
        volume += cone;
    }
    (volume != 0.0).then(|| (middle + moment / (4.0 * volume)).into())
}

/// The area of a triangle.
pub fn triangle_area(corners: [Point; 3]) -> f64 {
    let [a, b, c] = corners.map(DVec3::from);
    (b - a).cross(c - a).length() / 2.0
}

/// The unit normal of a counter-clockwise triangle, or zero if it has no area.
#[inline]
pub fn face_normal(corners: [Point; 3]) -> Point {
    let [a, b, c] = corners.map(DVec3::from);
    let normal = (b - a).cross(c - a);
    let squared = normal.length_squared();
    if squared.is_normal() { (normal / squared.sqrt()).into() } else { polygon_normal(&corners, &[0, 1, 2]) }
}

/// The mean (Newell) unit normal of a counter-clockwise polygon, or zero if it has no area.
pub fn polygon_normal(positions: &[Point], corners: &[u32]) -> Point {
    let Some(&first) = corners.first() else { return [0.0; 3] };
    let spoke =
        |vertex: u32| DVec3::from(positions[vertex as usize]) - DVec3::from(positions[first as usize]);
    // Scaled to about 1, so that products neither overflow nor vanish.
    let size = corners.iter().map(|&vertex| spoke(vertex).abs().max_element()).fold(0.0, f64::max);
    let sum: DVec3 =
        corners.windows(2).map(|side| (spoke(side[0]) / size).cross(spoke(side[1]) / size)).sum();
    sum.normalize_or_zero().into()
}
