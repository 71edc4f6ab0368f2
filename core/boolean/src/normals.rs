//! Carries the operands' normals over to the result.

use cadconv_core::{Mesh, NO_INDEX};
use cadconv_geometry::{VertexIndex, face_normal};
use glam::DVec3;

use crate::arrangement::Facet;

/// Gives each corner the normal that the facet it came from has there, turned to the side its triangle faces.
pub(crate) fn carry<'a>(mesh: &mut Mesh, sources: impl Iterator<Item = &'a Facet>, operands: &[&Mesh]) {
    let mut normals = VertexIndex::new();
    let view = mesh.view();
    let picks = sources.enumerate().map(|(corner, facet)| {
        let facing = DVec3::from(face_normal(view.corners_of(view.triangles()[corner / 3])));
        let point = DVec3::from(view.positions[view.corners[corner] as usize]);
        let normal = blend(facet, operands[facet.operand as usize], point).unwrap_or(facing);
        normals.insert((normal * facet.plane.normal.dot(facing).signum()).normalize_or(DVec3::Z).into())
    });
    mesh.corner_normals = picks.collect();
    mesh.normals = normals.into_positions();
}

/// The normals at a facet's corners, weighted for a point on it.
fn blend(facet: &Facet, mesh: &Mesh, point: DVec3) -> Option<DVec3> {
    let picks = if mesh.corner_normals.is_empty() { &mesh.corners } else { &mesh.corner_normals };
    let normal = |corner: usize| {
        let pick = *picks.get(3 * facet.triangle as usize + corner).filter(|&&pick| pick != NO_INDEX)?;
        mesh.normals.get(pick as usize).copied().map(DVec3::from)
    };
    let (Some(first), Some(second), Some(third)) = (normal(0), normal(1), normal(2)) else {
        return facet.plane.normal.try_normalize();
    };
    if first == second && first == third {
        return Some(first);
    }
    let [a, b, c] = facet.plane.corners.map(|corner| corner - point);
    let weight = |p: DVec3, q: DVec3| p.cross(q).dot(facet.plane.normal).max(0.0);
    let weights = DVec3::new(weight(b, c), weight(c, a), weight(a, b));
    let weights = weights / weights.max_element();
    (first * weights.x + second * weights.y + third * weights.z).try_normalize()
}
