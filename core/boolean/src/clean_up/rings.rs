//! Fills the usual face, whose half-edges make rings that do not touch, by clipping ears.

use cadconv_geometry::EarClipper;
use glam::DVec2;

use super::fill::Triangle;
use crate::half_edge::HalfEdge;

/// Clipping ears and bridging holes take quadratic time, so rings are taken only up to this many half-edges.
const MOST_HALF_EDGES: usize = 1000;

struct Ring {
    span: std::ops::Range<usize>,
    area: f64,
    /// The ring that it is a hole in.
    outline: Option<usize>,
}

/// The rings of one face after another.
#[derive(Default)]
pub(super) struct Rings {
    /// The half-edges, ring by ring and in order.
    pub half_edges: Vec<HalfEdge>,
    /// The start of each of those half-edges, in the face's plane.
    pub points: Vec<[f64; 2]>,
    rings: Vec<Ring>,
    /// For each vertex, which half-edge of the face leaves it. Values from earlier faces stay behind.
    leaving: Vec<u32>,
    is_taken: Vec<bool>,
    clipper: EarClipper,
}

impl Rings {
    pub fn new(vertices: usize) -> Self {
        Self { leaving: vec![0; vertices], ..Self::default() }
    }

    /// Puts half-edges in order, and returns how many rings they make; none if they pass a vertex twice.
    pub fn find(
        &mut self,
        half_edges: &[HalfEdge],
        flatten: impl Fn(&HalfEdge) -> [f64; 2],
    ) -> Option<usize> {
        (0..).zip(half_edges).for_each(|(at, half_edge)| self.leaving[half_edge.from as usize] = at);
        self.half_edges.clear();
        self.rings.clear();
        self.is_taken.clear();
        self.is_taken.resize(half_edges.len(), false);
        for first in 0..half_edges.len() {
            let (start, mut at) = (self.half_edges.len(), first);
            while !std::mem::replace(&mut self.is_taken[at], true) {
                self.half_edges.push(half_edges[at]);
                let to = half_edges[at].to;
                at = self.leaving[to as usize] as usize;
                half_edges.get(at).filter(|next| next.from == to)?;
            }
            if at != first {
                return None;
            } else if self.half_edges.len() > start {
                self.rings.push(Ring { span: start..self.half_edges.len(), area: 0.0, outline: None });
            }
        }
        self.points.clear();
        self.points.extend(self.half_edges.iter().map(flatten));
        Some(self.rings.len())
    }

    /// Adds the triangles of the rings last found. Returns false, having added none, unless all have some area.
    pub fn fill(&mut self, triangles: &mut Vec<Triangle>) -> bool {
        let known = triangles.len();
        let is_filled = match self.rings.len() {
            _ if self.half_edges.len() > MOST_HALF_EDGES => false,
            1 => add(&mut self.clipper, &self.half_edges, &self.points, &[], triangles),
            _ => self.fill_several(triangles),
        };
        if !is_filled {
            triangles.truncate(known);
        }
        is_filled
    }

    fn fill_several(&mut self, triangles: &mut Vec<Triangle>) -> bool {
        let Self { rings, points, half_edges, clipper, .. } = self;
        for ring in &mut *rings {
            ring.area = pairs(&points[ring.span.clone()]).map(|(from, to)| from.perp_dot(to)).sum();
        }
        rings.sort_by(|a, b| b.area.abs().total_cmp(&a.area.abs()));
        for inner in 1..rings.len() {
            let point = points[rings[inner].span.start].into();
            let around = rings[..inner].iter().rposition(|ring| encloses(&points[ring.span.clone()], point));
            if let Some(around) = around.filter(|&around| rings[around].outline.is_none()) {
                if rings[around].area * rings[inner].area >= 0.0 {
                    return false;
                }
                rings[inner].outline = Some(around);
            }
        }
        rings.iter().enumerate().filter(|(_, ring)| ring.outline.is_none()).all(|(number, outline)| {
            let (mut half_edges_in, mut points_in) =
                (half_edges[outline.span.clone()].to_vec(), points[outline.span.clone()].to_vec());
            let mut hole_starts = Vec::new();
            for hole in rings.iter().filter(|ring| ring.outline == Some(number)) {
                hole_starts.push(half_edges_in.len() as u32);
                half_edges_in.extend_from_slice(&half_edges[hole.span.clone()]);
                points_in.extend_from_slice(&points[hole.span.clone()]);
            }
            add(clipper, &half_edges_in, &points_in, &hole_starts, triangles)
        })
    }
}

fn add(
    clipper: &mut EarClipper,
    half_edges: &[HalfEdge],
    points: &[[f64; 2]],
    hole_starts: &[u32],
    triangles: &mut Vec<Triangle>,
) -> bool {
    let Some(found) = clipper.clip(points, hole_starts) else { return false };
    triangles.extend(
        found
            .iter()
            .map(|&[a, b, c]| [half_edges[a as usize], half_edges[b as usize], half_edges[c as usize]]),
    );
    true
}

/// Each point of a ring with the next.
fn pairs(ring: &[[f64; 2]]) -> impl Iterator<Item = (DVec2, DVec2)> {
    ring.iter().zip(ring[1..].iter().chain(ring)).map(|(&from, &to)| (from.into(), to.into()))
}

fn encloses(ring: &[[f64; 2]], point: DVec2) -> bool {
    let crosses = |&(from, to): &(DVec2, DVec2)| {
        (from.y > point.y) != (to.y > point.y)
            && ((to - from).perp_dot(point - from) > 0.0) == (to.y > from.y)
    };
    pairs(ring).filter(crosses).count() % 2 == 1
}
