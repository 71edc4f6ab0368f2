//! Closing T-junctions: places where a vertex of some faces lies on the edge of another.

use cadconv_core::{Mesh, MeshView};
use glam::DVec3;

use crate::edit::rebuild::{Corner, NewFaces, Origins, spans};
use crate::topology::edges::for_each_edge;
use crate::{Bounds, BoxTree};

/// Splits each edge that lacks a face at the vertices within `tolerance` of it. Weld the mesh first.
///
/// A mesh of triangles gains triangles. In any other mesh the faces gain corners.
pub fn split_edges_at_vertices(mesh: &mut Mesh, tolerance: f64) -> Origins {
    let splits = find_splits(mesh.view(), tolerance);
    insert_corners(mesh, &splits)
}

/// Puts each new corner into the side that starts at the corner it is `like`. They come in the order of the sides.
pub(crate) fn insert_corners(mesh: &mut Mesh, splits: &[Corner]) -> Origins {
    let view = mesh.view();
    if splits.is_empty() {
        return Origins::default();
    }
    let after = |corner: usize| {
        let start = splits.partition_point(|split| (split.like as usize) < corner);
        &splits[start..splits.partition_point(|split| split.like as usize <= corner)]
    };
    let mut faces = NewFaces::default();
    for (face, span, is_hole) in spans(view) {
        if view.face_sizes.is_empty() && view.holes.is_empty() {
            let corners = [span.start, span.start + 1, span.start + 2];
            let mut push = |triangle: [Corner; 3]| faces.push(face, false, &triangle);
            split_triangle(corners.map(|corner| Corner::of(view, corner)), corners.map(after), &mut push);
        } else {
            let side =
                |corner| std::iter::once(Corner::of(view, corner)).chain(after(corner).iter().copied());
            faces.push(face, is_hole, &span.flat_map(side).collect::<Vec<_>>());
        }
    }
    faces.put_into(mesh)
}

/// The new corners, in the order of the old corners that they follow, and then along the edge.
fn find_splits(mesh: MeshView, tolerance: f64) -> Vec<Corner> {
    let mut open = Vec::new();
    for_each_edge(mesh, |low, half_edges| {
        if half_edges.len() % 2 == 1 {
            open.extend(half_edges.iter().map(|half_edge| (half_edge.corner, half_edge.ends(low))));
        }
    });
    if open.is_empty() {
        return Vec::new();
    }
    open.sort_unstable();
    let vertices = BoxTree::new(mesh.positions.iter().map(|point| Bounds::of([point])));
    let (mut splits, mut found) = (Vec::new(), Vec::new());
    for (corner, ends) in open {
        let [start, end] = ends.map(|vertex| DVec3::from(mesh.positions[vertex as usize]));
        let (direction, length) = (end - start).normalize_and_length();
        // A sliver's own tip may be within the tolerance of its base.
        let own = if mesh.face_sizes.is_empty() { &mesh.triangles()[corner as usize / 3][..] } else { &ends };
        let mut consider = |vertex: usize| {
            let spoke = DVec3::from(mesh.positions[vertex]) - start;
            let along = spoke.dot(direction);
            let is_between = along > 0.0 && along < length && spoke != end - start;
            if is_between && spoke.cross(direction).length() <= tolerance && !own.contains(&(vertex as u32)) {
                found.push((along, vertex as u32));
            }
        };
        vertices.search(|bounds| meets_segment(bounds.grown(2.0 * tolerance), start, end), &mut consider);
        found.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        splits.extend(found.drain(..).map(|(_, vertex)| Corner { vertex, like: corner }));
    }
    splits
}

pub(super) fn meets_segment(bounds: Bounds, start: DVec3, end: DVec3) -> bool {
    let (step, reach) = (end - start, DVec3::from(bounds.size()) / 2.0);
    let aside = step.cross(DVec3::from(bounds.center()) - start).abs();
    let allowed = |a: usize, b: usize| reach[a] * step[b].abs() + reach[b] * step[a].abs();
    bounds.overlaps(Bounds::of([start.to_array(), end.to_array()]))
        && (0..3).all(|axis| aside[axis] <= allowed((axis + 1) % 3, (axis + 2) % 3))
}

/// Splits a triangle at the corners that lie on its sides, by fans from the corner opposite.
fn split_triangle(mut corners: [Corner; 3], mut sides: [&[Corner]; 3], push: &mut impl FnMut([Corner; 3])) {
    let Some(side) = sides.iter().position(|side| !side.is_empty()) else { return push(corners) };
    corners.rotate_left(side);
    sides.rotate_left(side);
    let ([a, b, tip], base) = (corners, sides[0]);
    split_triangle([a, base[0], tip], [&[], &[], sides[2]], push);
    base.windows(2).for_each(|pair| push([pair[0], pair[1], tip]));
    split_triangle([base[base.len() - 1], b, tip], [&[], sides[1], &[]], push);
}
