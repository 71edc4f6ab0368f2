//! The lines that a simplified surface must keep: open edges, colour borders and texture seams.

use cadconv_core::{Color, MeshView, NO_INDEX};
use glam::DVec3;

use super::quadric::Quadric;
use crate::edit::appearance::paint;
use crate::topology::edges::{HalfEdge, for_each_edge};

/// How much more it counts to move a border sideways than the surface, in squared distance.
const BORDER_WEIGHT: f64 = 1e4;
/// Vertex colours that differ by this much in a channel have a border between them.
const CONTRAST: u8 = 48;

/// How a vertex may move.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Freedom {
    Free,
    /// Only onto one of its two neighbours along a border. The second is missing until it has been found.
    Along([u32; 2]),
    /// Not at all, as borders meet or end there.
    Fixed,
}

/// The freedom of each vertex, and whether any edge is open. Planes through the borders are added to the quadrics.
pub(super) fn find(mesh: MeshView, positions: &[DVec3], quadrics: &mut [Quadric]) -> (Vec<Freedom>, bool) {
    let (mut freedoms, mut is_open) = (vec![Freedom::Free; positions.len()], false);
    for_each_edge(mesh, |low, half_edges| {
        let ends = [low, half_edges[0].high];
        let is_border = match half_edges {
            [a, b] if a.rises != b.rises => is_seam(mesh, *a, *b),
            _ => {
                is_open = true;
                true
            }
        };
        let holds = |half_edge: &&HalfEdge| is_border || bounds_a_color(mesh, **half_edge);
        for half_edge in half_edges.iter().filter(holds) {
            let [a, b, c] =
                mesh.triangles()[half_edge.face as usize].map(|vertex| positions[vertex as usize]);
            let [from, to] = ends.map(|end| positions[end as usize]);
            let across = (b - a).cross(c - a).cross(to - from).normalize_or_zero();
            for end in ends.map(|end| end as usize) {
                let weight = quadrics[end].area * if is_border { BORDER_WEIGHT } else { 1.0 };
                quadrics[end] += &Quadric::of_plane(across, from, weight);
            }
        }
        for (end, other) in [(ends[0], ends[1]), (ends[1], ends[0])].into_iter().filter(|_| is_border) {
            let freedom = &mut freedoms[end as usize];
            *freedom = match *freedom {
                _ if half_edges.len() > 2 => Freedom::Fixed,
                Freedom::Free => Freedom::Along([other, NO_INDEX]),
                Freedom::Along([first, NO_INDEX]) => Freedom::Along([first, other]),
                _ => Freedom::Fixed,
            };
        }
    });
    let ends = freedoms.iter_mut().filter(|freedom| matches!(freedom, Freedom::Along([_, NO_INDEX])));
    ends.for_each(|freedom| *freedom = Freedom::Fixed);
    (freedoms, is_open)
}

/// The corner so many steps on from where a half-edge starts.
fn corner(half_edge: HalfEdge, steps: u32) -> usize {
    (3 * half_edge.face + (half_edge.corner + steps) % 3) as usize
}

#[inline]
fn is_seam(mesh: MeshView, a: HalfEdge, b: HalfEdge) -> bool {
    let pick = |half_edge, steps| mesh.corner_texcoords.get(corner(half_edge, steps));
    paint(mesh, a.face as usize) != paint(mesh, b.face as usize)
        || pick(a, 0) != pick(b, 1)
        || pick(a, 1) != pick(b, 0)
}

/// Whether both ends of a half-edge have one colour, and the tip of its triangle another.
#[inline]
fn bounds_a_color(mesh: MeshView, half_edge: HalfEdge) -> bool {
    let differ =
        |a: Color, b: Color| a.r.abs_diff(b.r).max(a.g.abs_diff(b.g)).max(a.b.abs_diff(b.b)) >= CONTRAST;
    !mesh.vertex_colors.is_empty() && {
        let [a, b, tip] =
            [0, 1, 2].map(|steps| mesh.vertex_colors[mesh.corners[corner(half_edge, steps)] as usize]);
        !differ(a, b) && differ(a, tip) && differ(b, tip)
    }
}
