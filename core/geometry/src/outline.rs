//! Triangulating a flat outline with holes, so that the triangles have exactly its edges.

use cadconv_core::Mesh;
use glam::DVec2;

use crate::edges::for_each_edge;
use crate::split_edges_at_vertices;

/// Points this near a line, as a fraction of the outline's size, are in a row with it.
const IN_LINE: f64 = 1e-12;

/// Needles are flipped away in outlines of up to this many points. That can take quadratic time.
const REFINED: usize = 1000;

/// Covers an outline, less its holes, with triangles that run the way the outline does.
///
/// `points` holds the outline and then the holes, which may run either way; `hole_starts` has the first
/// point of each hole, ascending. Every side of the outline and of the holes is a side of one triangle, even
/// where points lie in a row or repeat, or the outline crosses itself.
pub fn triangulate_outline(points: &[[f64; 2]], hole_starts: &[u32]) -> Vec<[u32; 3]> {
    let count = points.len() as u32;
    let starts = || std::iter::once(0).chain(hole_starts.iter().copied());
    let mut rings: Vec<Vec<u32>> =
        starts().zip(starts().skip(1).chain([count])).map(|(a, b)| (a..b).collect()).collect();
    if rings[0].len() < 3 {
        return Vec::new();
    }
    let points = scaled(points);
    let turn = |[a, b, c]: [u32; 3]| {
        let [a, b, c] = [a, b, c].map(|point| points[point as usize]);
        (b - a).perp_dot(c - a)
    };
    let area = |ring: &[u32]| ring.windows(2).map(|side| turn([ring[0], side[0], side[1]])).sum::<f64>();
    let sense = area(&rings[0]).signum();
    rings[1..].iter_mut().filter(|hole| area(hole) * sense > 0.0).for_each(|hole| hole.reverse());

    let mut triangles = Vec::new();
    earcut::Earcut::new().earcut(points.iter().map(DVec2::to_array), hole_starts, &mut triangles);
    let mut triangles = triangles.as_chunks::<3>().0.to_vec();
    if triangles.iter().map(|&triangle| turn(triangle)).sum::<f64>() * sense < 0.0 {
        triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
    }
    let is_whole = triangles.len() + 2 == points.len() + 2 * hole_starts.len();
    if is_whole && points.len() <= REFINED {
        let points: Vec<_> = points.iter().map(DVec2::to_array).collect();
        earcut::refine(triangles.as_flattened_mut(), &points);
    }
    let has_area = |triangle: &[u32; 3]| !is_flat(triangle.map(|point| points[point as usize]));
    if is_whole && triangles.iter().all(has_area) {
        return triangles;
    }
    // Ear clipping passes over points in a row, or leaves a triangle with no area along them.
    triangles.retain(has_area);
    let mut mesh =
        Mesh::from_triangles(points.iter().map(|point| [point.x, point.y, 0.0]).collect(), triangles);
    split_edges_at_vertices(&mut mesh, 2.0 * IN_LINE);
    let mut triangles = mesh.triangles().to_vec();
    for ring in &mut rings {
        ring.reverse();
        mesh.push_face(ring);
    }
    triangles.extend(fill_gaps(&mesh));
    triangles
}

/// The points, moved and scaled by a power of two to a size near 1.
fn scaled(points: &[[f64; 2]]) -> Vec<DVec2> {
    let spokes = || points.iter().map(|&point| DVec2::from(point) - DVec2::from(points[0]));
    let size = spokes().map(|spoke| spoke.abs().max_element()).fold(f64::MIN_POSITIVE, f64::max);
    let scale = (-size.log2().round()).exp2();
    spokes().map(|spoke| if size.is_finite() { spoke * scale } else { DVec2::ZERO }).collect()
}

fn is_flat([a, b, c]: [DVec2; 3]) -> bool {
    let longest = a.distance_squared(b).max(b.distance_squared(c)).max(c.distance_squared(a));
    (b - a).perp_dot(c - a).powi(2) <= IN_LINE * IN_LINE * longest
}

/// Fans of triangles that close what is still open in a mesh: gaps with no area, or where an outline crosses.
fn fill_gaps(mesh: &Mesh) -> Vec<[u32; 3]> {
    let mut onward = vec![Vec::new(); mesh.positions.len()];
    for_each_edge(mesh.view(), |low, sides| {
        let surplus: isize = sides.iter().map(|side| if side.rises { 1 } else { -1 }).sum();
        let (from, to) = if surplus > 0 { (sides[0].high, low) } else { (low, sides[0].high) };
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
