//! Half-edges: all that a face is made of, from tracing until it is triangulated.
//!
//! They have no links and no order. A face's area is whatever its half-edges wind around, so two faces are added
//! by putting their half-edges together. Every step keeps two things true: each face's half-edges form closed
//! loops, and every half-edge has a twin that runs the other way. The checks of those compare sums of hashes,
//! which takes one pass and no memory.

use crate::split_mix::split_mix;

/// A directed edge with its face on the left, as seen from outside the solid.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct HalfEdge {
    pub from: u32,
    pub to: u32,
    /// The triangle of an operand that it lies on.
    pub facet: u32,
}

impl HalfEdge {
    /// Its vertices, the lower first.
    pub fn edge(self) -> [u32; 2] {
        [self.from.min(self.to), self.from.max(self.to)]
    }
}

/// Drops half-edges of no length, and pairs that run both ways along an edge.
pub(crate) fn cancel(half_edges: &mut Vec<HalfEdge>) {
    // Among many, sorting puts a half-edge's opposite just before it. Among few, it is quicker to look at all.
    let is_sorted = half_edges.len() > 24;
    if is_sorted {
        half_edges.sort_unstable_by_key(|half_edge| {
            u64::from(half_edge.edge()[0]) << 32 | u64::from(half_edge.edge()[1])
        });
    }
    let mut kept: usize = 0;
    for at in 0..half_edges.len() {
        let (half_edge, first) = (half_edges[at], if is_sorted { kept.saturating_sub(1) } else { 0 });
        let is_opposite = |other: &HalfEdge| (other.from == half_edge.to) & (other.to == half_edge.from);
        if let Some(opposite) = half_edges[first..kept].iter().position(is_opposite) {
            kept -= 1;
            half_edges[first + opposite] = half_edges[kept];
        } else if half_edge.from != half_edge.to {
            half_edges[kept] = half_edge;
            kept += 1;
        }
    }
    half_edges.truncate(kept);
}

/// Whether as many half-edges arrive at each vertex as leave it.
pub(crate) fn close(half_edges: &[HalfEdge]) -> bool {
    is_balanced(half_edges, |from, _, _| [from, 0])
}

/// Whether that is so among the half-edges of each facet.
pub(crate) fn close_on_each_facet(half_edges: &[HalfEdge]) -> bool {
    is_balanced(half_edges, |from, _, facet| [from, facet])
}

/// Whether as many half-edges run one way along each edge as the other.
pub(crate) fn are_paired<'a>(half_edges: impl IntoIterator<Item = &'a HalfEdge>) -> bool {
    is_balanced(half_edges, |from, to, _| [from, to])
}

/// Whether the half-edges have the same keys, in any order, when they are all reversed.
fn is_balanced<'a>(
    half_edges: impl IntoIterator<Item = &'a HalfEdge>,
    key: impl Fn(u32, u32, u32) -> [u32; 2],
) -> bool {
    let hash = |[high, low]: [u32; 2]| split_mix(u64::from(high) << 32 | u64::from(low));
    let add = |sum: u64, &HalfEdge { from, to, facet }: &HalfEdge| {
        sum.wrapping_add(hash(key(from, to, facet))).wrapping_sub(hash(key(to, from, facet)))
    };
    half_edges.into_iter().fold(0, add) == 0
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ring(vertices: &[u32], facet: u32) -> Vec<HalfEdge> {
        let ends = vertices.iter().zip(vertices.iter().cycle().skip(1));
        ends.map(|(&from, &to)| HalfEdge { from, to, facet }).collect()
    }

    #[test]
    fn the_checks_see_a_gap_a_missing_twin_and_a_stray_facet() {
        let mut both = [ring(&[0, 1, 2], 0), ring(&[2, 1, 0], 1)].concat();
        assert!(close(&both) && close_on_each_facet(&both) && are_paired(&both));
        assert!(!close(&both[1..]));
        assert!(close(&both[..3]) && !are_paired(&both[..3]));
        both[0].facet = 1;
        assert!(close(&both) && !close_on_each_facet(&both));
    }

    #[test]
    fn a_ring_cancels_its_reverse_whether_short_or_long() {
        for count in [3, 100] {
            let forward: Vec<u32> = (0..count).collect();
            let backward: Vec<u32> = (0..count).rev().collect();
            let mut all = [ring(&forward, 0), ring(&forward, 1), ring(&backward, 2), ring(&[7], 3)].concat();
            cancel(&mut all);
            all.sort_by_key(|half_edge| half_edge.from);
            let ends = |all: &[HalfEdge]| Vec::from_iter(all.iter().map(|one| [one.from, one.to]));
            assert_eq!(ends(&all), ends(&ring(&forward, 0)));
        }
    }
}
