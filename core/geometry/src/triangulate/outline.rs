//! Triangulating a flat outline with holes, so that the triangles have exactly its edges.

use cadconv_core::Mesh;

use crate::split_edges_at_vertices;
use crate::topology::edges::for_each_edge;
use crate::triangulate::ear_clipper::{EarClipper, IN_LINE, area, has_area};
use crate::triangulate::sweep::sweep;

/// Ear clipping makes better triangles than a sweep, but can take quadratic time.
const MAX_CLIPPED: usize = 1000;

/// Covers an outline, less its holes, with triangles that run the way the outline does.
///
/// `points` holds the outline and then the holes, which may run either way; `hole_starts` has the first
/// point of each hole, ascending. Every side of the outline and of the holes is a side of one triangle, even
/// where points lie in a row or repeat, or the outline crosses itself.
pub fn triangulate_outline(points: &[[f64; 2]], hole_starts: &[u32]) -> Vec<[u32; 3]> {
    if hole_starts.first().map_or(points.len(), |&end| end as usize) < 3 {
        return Vec::new();
    }
    let mut clipper = EarClipper::default();
    let swept = (points.len() > MAX_CLIPPED).then(|| {
        clipper.scale(points);
        sweep(&clipper.points, hole_starts)
    });
    match swept.flatten() {
        Some(mut triangles) => {
            triangles.retain(|&triangle| has_area(&clipper.points, triangle));
            let is_whole = triangles.len() + 2 == points.len() + 2 * hole_starts.len();
            if is_whole { triangles } else { complete(&clipper.points, hole_starts, triangles) }
        }
        None => match clipper.clip(points, hole_starts) {
            Some(triangles) => triangles.to_vec(),
            None => complete(&clipper.points, hole_starts, clipper.corners.as_chunks().0.to_vec()),
        },
    }
}

/// Repairs triangles that pass over points in a row, have no area along them, or leave gaps.
fn complete(points: &[[f64; 2]], hole_starts: &[u32], mut triangles: Vec<[u32; 3]>) -> Vec<[u32; 3]> {
    triangles.retain(|&triangle| has_area(points, triangle));
    let mut mesh = Mesh::from_triangles(points.iter().map(|&[x, y]| [x, y, 0.0]).collect(), triangles);
    split_edges_at_vertices(&mut mesh, 2.0 * IN_LINE);
    let mut triangles = mesh.triangles().to_vec();
    let starts = || std::iter::once(0).chain(hole_starts.iter().copied());
    let mut sense = None;
    for (start, end) in starts().zip(starts().skip(1).chain([points.len() as u32])) {
        // The outline goes in backward and the holes against it, so that only the gaps stay open.
        let area = area(&points[start as usize..end as usize]);
        let mut ring: Vec<u32> = (start..end).collect();
        if sense.is_none_or(|sense: f64| area * sense <= 0.0) {
            ring.reverse();
        }
        sense.get_or_insert(area.signum());
        mesh.push_face(&ring);
    }
    triangles.extend(fill_gaps(&mesh));
    triangles
}

/// Fans of triangles that close what is still open in a mesh: gaps with no area, or where an outline crosses.
fn fill_gaps(mesh: &Mesh) -> Vec<[u32; 3]> {
    let mut onward = vec![Vec::new(); mesh.positions.len()];
    for_each_edge(mesh.view(), |low, half_edges| {
        let surplus: isize = half_edges.iter().map(|half_edge| if half_edge.rises { 1 } else { -1 }).sum();
        let (from, to) = if surplus > 0 { (half_edges[0].high, low) } else { (low, half_edges[0].high) };
        onward[from as usize].extend(std::iter::repeat_n(to, surplus.unsigned_abs()));
    });
    let mut triangles = Vec::new();
    for hub in 0..onward.len() as u32 {
        while let Some(mut from) = onward[hub as usize].pop() {
            while let Some(to) = onward[from as usize].pop().filter(|&to| to != hub) {
                triangles.push([hub, from, to]);
                from = to;
            }
        }
    }
    triangles
}
