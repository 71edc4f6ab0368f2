//! Where a mesh crosses or touches itself.

mod outline;
mod triangles;

use cadconv_core::MeshView;
use cadconv_geometry::Bounds;
use glam::DVec3;

pub(crate) use self::outline::outer_outlines;
pub(crate) use self::triangles::{Corners, meet};
use crate::broad_phase::{Bvh, Scratch, Triangle};
use crate::split_mix::split_mix;

/// The triangles of a mesh that cross, touch or lie on another, in ascending order.
///
/// Triangles may share vertices and edges by number, so weld the mesh first.
pub fn self_intersections(mesh: MeshView) -> Vec<u32> {
    let mut is_found = vec![false; mesh.triangles().len()];
    for_each_crossing(mesh, |pair| pair.into_iter().for_each(|face| is_found[face as usize] = true));
    (0..).zip(is_found).filter_map(|(face, is_found)| is_found.then_some(face)).collect()
}

/// Calls `found` with each two such triangles.
pub(crate) fn for_each_crossing(mesh: MeshView, mut found: impl FnMut([u32; 2])) {
    for_each_near_pair(mesh, |pair| {
        let [a, b] = pair.map(|face| Corners::of(mesh.positions, mesh.triangles()[face as usize]));
        if meet(&a, &b) {
            found(pair);
        }
    });
}

/// Calls `found` with each two triangles that may meet, the lower first.
fn for_each_near_pair(mesh: MeshView, mut found: impl FnMut([u32; 2])) {
    let Some(bvh) = bvh(mesh) else { return };
    let (triangles, is_plain) = (mesh.triangles(), plain_vertices(mesh));
    let consider = |first: u32, second: u32| {
        let ([a, b, c], other) = (triangles[first as usize], triangles[second as usize]);
        let spares =
            |own: u32| ((own == other[0]) | (own == other[1]) | (own == other[2])) & is_plain[own as usize];
        if !(spares(a) | spares(b) | spares(c)) {
            found([first.min(second), first.max(second)]);
        }
    };
    bvh.pairs(|face| triangle(mesh, face), consider);
}

/// Calls `found` with each of some `faces` and each triangle that may be within `margin` of it, itself included.
pub(crate) fn search(mesh: MeshView, faces: &[u32], margin: f64, found: impl FnMut(u32, u32)) {
    if let Some(bvh) = bvh(mesh) {
        bvh.search(
            faces.iter().map(|&face| triangle(mesh, face as usize)),
            margin,
            &mut Scratch::default(),
            found,
        );
    }
}

fn bvh(mesh: MeshView) -> Option<Bvh> {
    let bounds = Some(Bounds::of(mesh.positions))
        .filter(|it| !mesh.corners.is_empty() && it.diagonal().is_normal())?;
    let (center, radius) = (bounds.center().into(), bounds.diagonal() / 2.0);
    Some(Bvh::new(mesh.triangles().len(), |face| triangle(mesh, face), center, radius))
}

#[inline]
fn triangle(mesh: MeshView, face: usize) -> Triangle {
    let corners @ [a, b, c] = Corners::of(mesh.positions, mesh.triangles()[face]).points;
    Triangle { number: face as u32, corners, direction: (b - a).cross(c - a).normalize_or_zero() }
}

/// For each vertex, whether its triangles go round it just once, seen along its normal, and all face the viewer.
///
/// No two of them can then meet, which spares nearly all the exact tests of a smooth mesh.
fn plain_vertices(mesh: MeshView) -> Vec<bool> {
    let mut normals = vec![DVec3::ZERO; mesh.positions.len()];
    for (face, vertices) in mesh.triangles().iter().enumerate() {
        let normal = triangle(mesh, face).direction;
        vertices.iter().for_each(|&vertex| normals[vertex as usize] += normal);
    }
    // For each vertex, how often its triangles pass one direction, and a sum that is 0 if they close up.
    let mut turns = vec![(0_u32, 0_u32); normals.len()];
    for &triangle in mesh.triangles() {
        let (points, key) =
            (Corners::of(mesh.positions, triangle).points, |at: usize| split_mix(triangle[at].into()) as u32);
        let keys = [key(0), key(1), key(2)];
        let facing = (points[1] - points[0]).cross(points[2] - points[0]);
        for [own, next, last] in [[0, 1, 2], [1, 2, 0], [2, 0, 1]] {
            let (normal, (count, sum)) =
                (normals[triangle[own] as usize], &mut turns[triangle[own] as usize]);
            let aside = normal.cross(DVec3::new(0.48, 0.6, 0.64));
            let is_left = |corner: usize| aside.dot(points[corner] - points[own]) > 0.0;
            let agreement = facing.dot(normal);
            let faces_viewer =
                agreement * agreement.abs() > 0.01 * facing.length_squared() * normal.length_squared();
            *count += if faces_viewer { u32::from(is_left(last) & !is_left(next)) } else { 2 };
            *sum = sum.wrapping_add(keys[next]).wrapping_sub(keys[last]);
        }
    }
    turns.into_iter().map(|turns| turns == (1, 0)).collect()
}
