//! Splitting the polygons of a mesh into triangles.

use std::ops::Range;

use cadconv_core::{Mesh, MeshView};
use glam::DVec3;

use crate::edit::rebuild::{Corner, NewFaces, Origins, spans};
use crate::{polygon_normal, triangulate_outline};

/// Replaces each polygon and its holes by triangles that cover it and run the same way.
///
/// A polygon may be concave, repeat a corner or reach a hole along a doubled edge. One that is not flat is
/// split as seen along its mean normal. Every corner stays in use, so a closed mesh stays closed. Faces of
/// fewer than three corners are dropped. No vertex is added, moved or dropped.
pub fn triangulate(mesh: &mut Mesh) -> Origins {
    triangulate_where(mesh, |_, _, _| true)
}

/// Like [`triangulate`], but leaves the polygons that are flat.
///
/// One is flat if it has an area, and no corner of it or of its holes is further than `tolerance` from the
/// plane that has its mean normal and passes through its first corner.
pub fn triangulate_warped(mesh: &mut Mesh, tolerance: f64) -> Origins {
    triangulate_where(mesh, |mesh, outline, holes| {
        let position = |corner: usize| DVec3::from(mesh.positions[mesh.corners[corner] as usize]);
        let normal = DVec3::from(polygon_normal(mesh.positions, &mesh.corners[outline.clone()]));
        let is_off = |corner| normal.dot(position(corner) - position(outline.start)).abs() > tolerance;
        normal == DVec3::ZERO || holes.iter().chain([outline]).cloned().flatten().any(is_off)
    })
}

/// Splits the polygons that are chosen by the corners of their outline and of their holes.
fn triangulate_where(
    mesh: &mut Mesh,
    is_chosen: impl Fn(MeshView, &Range<usize>, &[Range<usize>]) -> bool,
) -> Origins {
    if mesh.face_sizes.is_empty() && mesh.holes.is_empty() {
        return Origins::default();
    }
    let view = mesh.view();
    let (mut faces, mut holes) = (NewFaces::default(), Vec::new());
    let mut hole_faces = Vec::new();
    let mut rest = spans(view).peekable();
    while let Some((face, outline, _)) = rest.next() {
        holes.clear();
        hole_faces.clear();
        while let Some((hole_face, hole, _)) = rest.next_if(|&(_, _, is_hole)| is_hole) {
            hole_faces.extend((hole.len() >= 3).then_some(hole_face));
            holes.extend((hole.len() >= 3).then_some(hole));
        }
        if !is_chosen(view, &outline, &holes) {
            for (&ring_face, ring) in [(&face, &outline)].into_iter().chain(hole_faces.iter().zip(&holes)) {
                let corners: Vec<_> = ring.clone().map(|corner| Corner::of(view, corner)).collect();
                faces.push(ring_face, ring_face != face, &corners);
            }
            continue;
        }
        let mut push = |corners: [usize; 3]| {
            let [a, b, c] = corners.map(|corner| Corner::of(view, corner));
            if outline.len() == 3 || a.vertex != b.vertex && b.vertex != c.vertex && c.vertex != a.vertex {
                faces.push(face, false, &[a, b, c]);
            }
        };
        let first = outline.start;
        match (outline.len(), holes.len()) {
            (..3, _) => {}
            (3, 0) => push([first, first + 1, first + 2]),
            (4, 0) => split_quad(view, first).into_iter().for_each(push),
            _ => split_polygon(view, outline.clone(), &holes).for_each(push),
        }
    }
    drop(rest);
    faces.put_into(mesh)
}

/// Splits at the first corner, unless a half would then face backward or have no area.
fn split_quad(mesh: MeshView, first: usize) -> [[usize; 3]; 2] {
    let [a, b, c, d] =
        [0, 1, 2, 3].map(|step| DVec3::from(mesh.positions[mesh.corners[first + step] as usize]));
    let normal = (c - a).cross(d - b);
    let area = |p: DVec3, q: DVec3, r: DVec3| (q - p).cross(r - p).dot(normal);
    let lesser_half = area(a, b, c).min(area(a, c, d));
    let is_poor =
        lesser_half < 1e-9 * normal.length_squared() && lesser_half < area(a, b, d).min(area(b, c, d));
    if is_poor { [[0, 1, 3], [1, 2, 3]] } else { [[0, 1, 2], [0, 2, 3]] }
        .map(|half| half.map(|step| first + step))
}

fn split_polygon(
    mesh: MeshView,
    outline: Range<usize>,
    holes: &[Range<usize>],
) -> impl Iterator<Item = [usize; 3]> {
    let position = |corner: usize| DVec3::from(mesh.positions[mesh.corners[corner] as usize]);
    let origin = position(outline.start);
    let normal = DVec3::from(polygon_normal(mesh.positions, &mesh.corners[outline.clone()]));
    let (across, up) = normal.normalize_or(DVec3::Z).any_orthonormal_pair();
    let mut corners: Vec<usize> = outline.collect();
    let mut hole_starts = Vec::new();
    for hole in holes {
        hole_starts.push(corners.len() as u32);
        corners.extend(hole.clone());
    }
    let flatten = |&corner: &usize| [across, up].map(|axis| axis.dot(position(corner) - origin));
    let points: Vec<[f64; 2]> = corners.iter().map(flatten).collect();
    triangulate_outline(&points, &hole_starts)
        .into_iter()
        .map(move |triangle| triangle.map(|point| corners[point as usize]))
}
