//! Dropping faces that are too small to count, without merging any vertex.

use cadconv_core::Mesh;
use glam::DVec3;

use crate::edit::rebuild::{Corner, NewFaces, Origins, spans};
use crate::weld::nearby::drop_unused_vertices;

/// Drops each face that has fewer than three sides longer than `tolerance`, with its holes.
///
/// Vertices that only such faces use go too.
pub fn drop_slivers(mesh: &mut Mesh, tolerance: f64) -> Origins {
    retain_faces(mesh, |face, position| {
        let is_long = |from, to| position(from).distance_squared(position(to)) > tolerance * tolerance;
        let sides = face.iter().zip(face.iter().skip(1).chain(face.first()));
        sides.filter(|&(&from, &to)| is_long(from, to)).count() >= 3
    })
}

/// Drops each face whose corners all lie within `tolerance` of one line, likewise.
pub fn drop_flat_faces(mesh: &mut Mesh, tolerance: f64) -> Origins {
    retain_faces(mesh, |face, position| {
        let corners = || face.iter().map(|&vertex| position(vertex));
        let farthest = |from: DVec3| {
            corners().max_by(|a, b| a.distance_squared(from).total_cmp(&b.distance_squared(from)))
        };
        let Some(start) = corners().next().and_then(farthest) else { return false };
        let along = farthest(start).map_or(DVec3::ZERO, |end| (end - start).normalize_or_zero());
        corners().any(|corner| (corner - start).cross(along).length() > tolerance)
    })
}

fn retain_faces(mesh: &mut Mesh, stands: impl Fn(&[u32], &dyn Fn(u32) -> DVec3) -> bool) -> Origins {
    let view = mesh.view();
    let stands = |face: &[u32]| stands(face, &|vertex| DVec3::from(view.positions[vertex as usize]));
    if view.faces().all(stands) {
        return Origins::default();
    }
    let (mut faces, mut corners, mut outline_stands) = (NewFaces::default(), Vec::new(), false);
    for (face, span, is_hole) in spans(view) {
        let face_stands = stands(&view.corners[span.clone()]);
        outline_stands = if is_hole { outline_stands } else { face_stands };
        if face_stands && outline_stands {
            corners.clear();
            corners.extend(span.map(|corner| Corner::of(view, corner)));
            faces.push(face, is_hole, &corners);
        }
    }
    let origins = faces.put_into(mesh);
    drop_unused_vertices(mesh);
    origins
}
