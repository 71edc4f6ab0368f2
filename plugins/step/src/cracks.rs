//! Closes the cracks that OpenCASCADE leaves where a face is narrower than the tolerance.

use std::collections::BTreeMap;

use cadconv_core::{Color, Mesh, NO_INDEX};
use cadconv_geometry::{edges, triangle_area};
use glam::DVec3;

/// Fills each hole of a welded mesh with a fan about its centre, if all are on average no wider than `width`.
/// Returns whether it did; otherwise the mesh is unchanged.
pub fn fill_cracks(mesh: &mut Mesh, width: f64) -> bool {
    let Some(rims) = rims(&edges(mesh.view()).open) else { return false };
    let mut centers = Vec::new();
    for rim in &rims {
        let sides = || rim.iter().map(|edge| edge.map(|vertex| DVec3::from(mesh.positions[vertex as usize])));
        let center = sides().map(|[from, _]| from).sum::<DVec3>() / rim.len() as f64;
        let area: f64 = sides().map(|[from, to]| triangle_area([from, to, center].map(Into::into))).sum();
        let perimeter: f64 = sides().map(|[from, to]| from.distance(to)).sum();
        if area > width * perimeter / 2.0 {
            return false;
        }
        centers.push(center);
    }
    for (rim, center) in rims.iter().zip(centers) {
        let hub = mesh.positions.len() as u32;
        mesh.positions.push(center.into());
        mesh.corners.extend(rim.iter().flat_map(|&[from, to]| [to, from, hub]));
    }
    if !mesh.corner_normals.is_empty() {
        mesh.corner_normals.resize(mesh.corners.len(), NO_INDEX);
    }
    if !mesh.face_colors.is_empty() {
        let is_uniform = mesh.face_colors.iter().all(|&color| color == mesh.face_colors[0]);
        let color = if is_uniform { mesh.face_colors[0] } else { Color::NONE };
        mesh.face_colors.resize(mesh.triangles().len(), color);
    }
    true
}

/// Chains open edges into loops; none if some do not close.
fn rims(open: &[[u32; 2]]) -> Option<Vec<Vec<[u32; 2]>>> {
    let mut leaving = BTreeMap::<u32, Vec<u32>>::new();
    open.iter().for_each(|&[from, to]| leaving.entry(from).or_default().push(to));
    let mut rims = Vec::new();
    for &[start, _] in open {
        let (mut rim, mut at) = (Vec::new(), start);
        while let Some(to) = leaving.get_mut(&at).and_then(Vec::pop) {
            rim.push([at, to]);
            at = to;
            if at == start {
                break;
            }
        }
        if at != start {
            return None;
        }
        rims.extend((!rim.is_empty()).then_some(rim));
    }
    Some(rims)
}

#[cfg(test)]
mod tests {
    use cadconv_geometry::measure;

    use super::*;

    /// A tetrahedron of volume 1 without its base, which is 10 long and 0.01 wide.
    fn blade() -> Mesh {
        let corners = vec![[0., 0., 0.], [10., 0., 0.], [0., 0.01, 0.], [0., 0., 60.]];
        Mesh::from_triangles(corners, vec![[0, 1, 3], [2, 0, 3], [1, 2, 3]])
    }

    #[test]
    fn a_hole_within_the_tolerance_is_filled() {
        let mut mesh = blade();
        assert!(fill_cracks(&mut mesh, 0.01));
        assert_eq!(edges(mesh.view()), Default::default());
        assert!((measure(mesh.view()).volume - 1.0).abs() < 1e-12);
    }

    #[test]
    fn a_wider_hole_stays() {
        let mut mesh = blade();
        assert!(!fill_cracks(&mut mesh, 0.001));
        assert_eq!(mesh.triangles().len(), 3);
    }
}
