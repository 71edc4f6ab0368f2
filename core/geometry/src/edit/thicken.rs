//! Giving a surface a thickness, with mitred folds.

use cadconv_core::{Mesh, MeshView, NO_INDEX};
use glam::{DMat3, DVec3};

use crate::twins;

/// A triangle whose height is less than this fraction of its length has no normal to trust.
const NEEDLE: f64 = 1e-5;
/// A vertex moves further than the thickness only to correct a mean square error above this, in thicknesses.
const WORTH_A_SPIKE: f64 = 0.05 * 0.05;

/// The closed solid between a surface of triangles moved by two rising distances along its normals.
///
/// Each vertex goes to the nearest place where the moved planes of its faces meet, or come closest to meeting.
/// Free edges get a rim, and a closed surface gets a void. None if an edge has more than two faces, two
/// neighbours are wound against each other, or a face would be turned over. Weld the surface first.
pub fn thicken(surface: MeshView, depths: [f64; 2]) -> Option<Mesh> {
    let (twins, normals) = (twins(surface)?, normals(surface));
    let mut solid = Mesh::default();
    // For each corner, its vertex at the back. The next vertex is the one at the front.
    let mut moved = vec![NO_INDEX; twins.len()];
    // A fan that has a free edge must be walked from there. Fans that only touch at a vertex move apart.
    let starts = (0..twins.len()).filter(|&corner| twins[corner] == NO_INDEX).chain(0..twins.len());
    let mut fan = Vec::new();
    for start in starts {
        fan.clear();
        let mut corner = start;
        while moved.get(corner) == Some(&NO_INDEX) {
            moved[corner] = solid.positions.len() as u32;
            fan.push(normals[corner / 3]);
            corner = twins[next(next(corner))] as usize;
        }
        if !fan.is_empty() {
            let (point, way) =
                (DVec3::from(surface.positions[surface.corners[start] as usize]), mitre(&fan)?);
            solid.positions.extend(depths.map(|depth| (point + way * depth).to_array()));
        }
    }
    for ((&[a, b, c], &old), normal) in moved.as_chunks().0.iter().zip(surface.triangles()).zip(normals) {
        let old = sides(surface, old);
        let stands = |new: [DVec3; 3]| {
            new[0].cross(new[1]).dot(normal) > 0.0 && (0..3).all(|side| new[side].dot(old[side]) > 0.0)
        };
        let layers = [[a, b, c], [a + 1, b + 1, c + 1]];
        if normal != DVec3::ZERO && !layers.iter().all(|&layer| stands(sides(solid.view(), layer))) {
            return None;
        }
        solid.corners.extend([a, c, b, a + 1, b + 1, c + 1]);
    }
    for corner in (0..twins.len()).filter(|&corner| twins[corner] == NO_INDEX) {
        let (from, to) = (moved[corner], moved[next(corner)]);
        solid.corners.extend([from, to, to + 1, from, to + 1, from + 1]);
    }
    Some(solid)
}

fn next(corner: usize) -> usize {
    corner - corner % 3 + (corner + 1) % 3
}

fn sides(mesh: MeshView, triangle: [u32; 3]) -> [DVec3; 3] {
    let [a, b, c] = mesh.corners_of(triangle).map(DVec3::from);
    [b - a, c - b, a - c]
}

fn normals(surface: MeshView) -> Vec<DVec3> {
    let normal = |sides: [DVec3; 3]| {
        let (normal, twice_area) = sides[0].cross(sides[1]).normalize_and_length();
        let longest = sides.map(DVec3::length_squared).into_iter().fold(0.0, f64::max);
        if twice_area > NEEDLE * longest { normal } else { DVec3::ZERO }
    };
    surface.triangles().iter().map(|&triangle| normal(sides(surface, triangle))).collect()
}

/// The shortest step that goes 1 along each normal, by least squares. None if it fails to lift some face.
///
/// Conjugate gradients find it in three steps, and take the direction that the faces say least about last.
fn mitre(normals: &[DVec3]) -> Option<DVec3> {
    let outer = |normal: &DVec3| DMat3::from_cols(normal * normal.x, normal * normal.y, normal * normal.z);
    let (planes, count) = (normals.iter().map(outer).sum::<DMat3>(), normals.len() as f64);
    let mut residual: DVec3 = normals.iter().sum();
    let (mut way, mut heading) = (DVec3::ZERO, residual);
    for _ in 0..3 {
        let size = residual.length_squared();
        let step = size / heading.dot(planes * heading);
        let is_spike = step * heading.length() > 1.0 && step * size < WORTH_A_SPIKE * count;
        if size.sqrt() < 1e-12 * count || !step.is_finite() || is_spike {
            break;
        }
        way += step * heading;
        residual -= step * (planes * heading);
        heading = residual + heading * (residual.length_squared() / size);
    }
    normals.iter().all(|&normal| normal == DVec3::ZERO || normal.dot(way) > 0.1).then_some(way)
}
