//! The boxes of long triangles that lie askew all overlap each other. In rotated coordinates they need not.

use glam::{DMat3, DVec3};

/// Fewer triangles than this are not worth a rotation.
const MANY: usize = 64;

/// The rotation that lays the longest edge of `count` triangles along an axis, if it makes their boxes much smaller.
pub(crate) fn best_rotation(count: usize, corners: impl Fn(usize) -> [DVec3; 3]) -> Option<DMat3> {
    if count < MANY {
        return None;
    }
    let sample = || (0..16).map(|at| corners(at * count / 16));
    let edges = |[a, b, c]: [DVec3; 3]| [b - a, c - b, a - c];
    let longest =
        sample().flat_map(edges).max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?;
    let along = longest.try_normalize()?;
    let (across, up) = along.any_orthonormal_pair();
    let rotation = DMat3::from_cols(across, up, along).transpose();
    let area = |rotation: DMat3| {
        let sizes = sample()
            .map(edges)
            .map(|[a, b, c]| (rotation * a).abs().max((rotation * b).abs()).max((rotation * c).abs()));
        sizes.map(|size| size.x * size.y + size.y * size.z + size.z * size.x).sum::<f64>()
    };
    (1.5 * area(rotation) < area(DMat3::IDENTITY)).then_some(rotation)
}
