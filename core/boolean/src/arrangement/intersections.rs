//! The narrow phase: where the operands' surfaces pass through each other.
//!
//! Two triangles in general position meet in one segment or not at all, and each end of that segment is a point
//! where an edge of one passes through the other. An end is named by that edge and that facet, and not by its
//! coordinates. So the two facets along the edge find the same point, and the segments link up into closed curves
//! with no tolerance.

use rustc_hash::FxHashMap;

use super::operands::Operands;
use crate::broad_phase::Scratch;
use crate::exact::{Cut, ErrorBox, Estimate, PerturbedVertex};

/// The point where an edge of one operand passes through a facet of another.
pub(crate) struct EdgeFaceIntersection {
    /// The edge's vertices, the lower first.
    pub edge: [u32; 2],
    pub facet: u32,
    /// The operand of the edge, and that of the facet.
    pub operands: [u32; 2],
    /// 1 if the edge goes into the facet's operand here, -1 if it comes out.
    pub change: i8,
    /// Whether the edge belongs to a live facet.
    pub is_live: bool,
    /// How far along the edge it is.
    pub fraction: Estimate,
    pub error_box: ErrorBox,
}

impl EdgeFaceIntersection {
    #[inline]
    pub fn cut<'a>(&self, operands: &'a Operands) -> Cut<'a, PerturbedVertex> {
        let ends = [
            operands.vertex(self.operands[0], self.edge[0]),
            operands.vertex(self.operands[0], self.edge[1]),
        ];
        Cut { ends, plane: &operands.facets[self.facet as usize].plane, fraction: self.fraction }
    }
}

/// The segment that two facets have in common.
#[derive(Clone, Copy)]
pub(crate) struct IntersectionSegment {
    /// The lower first.
    pub facets: [u32; 2],
    pub operands: [u32; 2],
    /// Two edge-face intersections. On the first facet, the inside of the second's operand is to their left.
    pub ends: [u32; 2],
}

/// All intersection segments that involve a live facet.
#[derive(Default)]
pub(crate) struct Intersections {
    pub points: Vec<EdgeFaceIntersection>,
    pub segments: Vec<IntersectionSegment>,
    /// The points between the two operands in hand, by edge and facet. So few stay in the cache.
    numbers: FxHashMap<(u32, u32, u32), u32>,
}

impl Intersections {
    pub fn find(operands: &Operands, scratch: &mut Scratch) -> Self {
        let room = operands.facets.len().min(1 << 16);
        let mut all =
            Self { points: Vec::with_capacity(room), segments: Vec::with_capacity(room), ..Self::default() };
        operands.for_each_related(|pair| {
            operands.for_each_pair(pair, scratch, |facets| all.intersect(operands, facets));
            all.numbers.clear();
            all.numbers.shrink_to(1000);
        });
        all
    }

    /// Whether each end of each segment is where an edge of one of its facets meets the other.
    pub fn ends_lie_on_their_facets(&self, operands: &Operands) -> bool {
        self.segments.iter().all(|&IntersectionSegment { facets: [a, b], ends, .. }| {
            ends.into_iter().map(|end| &self.points[end as usize]).all(|point| {
                let has_edge = |facet: u32| {
                    point.edge.iter().all(|vertex| operands.facets[facet as usize].vertices.contains(vertex))
                };
                point.facet == a && has_edge(b) || point.facet == b && has_edge(a)
            })
        })
    }

    /// Adds the segment in which two facets cross, if they do.
    ///
    /// Each must have corners on both sides of the other's plane. One corner is then alone on its side, and the two
    /// edges from it cross that plane. So four edges cut the line that the planes share, and mark an interval on it
    /// for each facet; the segment is the overlap of the two. The orientation of an edge of one facet against an
    /// edge of the other tells their order on the line, as in Guigue and Devillers' test. An edge whose orientations
    /// against the other's two edges differ lies between them, and so passes through the other facet. That holds
    /// for two of the four edges, or for none.
    #[inline]
    fn intersect(&mut self, operands: &Operands, facets: [u32; 2]) {
        let (first, second) = (&operands.facets[facets[0] as usize], &operands.facets[facets[1] as usize]);
        let (a, b) = (&first.plane, &second.plane);
        let reach = a.reach(b);
        let front = b.corners_in_front(a, reach);
        if let Some(0 | 7) = front {
            return;
        }
        let fronts = match (front, a.corners_in_front(b, reach)) {
            (_, Some(0 | 7)) | (None, None) => return,
            (first, second) => [first.unwrap_or(0), second.unwrap_or(0)],
        };
        let (from_a, from_b) = (from_lone(fronts[0]), from_lone(fronts[1]));

        // The two edges from each lone corner cross the other's plane. Which of them pass within the other facet?
        let mut crossing_edges: u8 = match fronts {
            // A facet with no area has no front or back, but its edges still cross others.
            [_, 0] => 0b0011 * u8::from(b.is_hit_by([a.corner(from_a[0]), a.corner(from_a[1])])),
            [0, _] => 0b1100 * u8::from(a.is_hit_by([b.corner(from_b[0]), b.corner(from_b[1])])),
            _ => {
                let [[t11, t12], [t21, t22]] = a.orientations(from_a, b, from_b, reach);
                u8::from(t11 != t12)
                    | u8::from(t21 != t22) << 1
                    | u8::from(t11 != t21) << 2
                    | u8::from(t12 != t22) << 3
            }
        };
        if crossing_edges == 0 {
            return;
        }
        debug_assert_eq!(crossing_edges.count_ones(), 2, "a segment has two ends");
        // Bits 0 and 1 are the first facet's edges. Each is taken in its facet's direction, so whether it goes
        // into the other operand tells which end of the segment it makes.
        let mut ends = [0; 2];
        while crossing_edges != 0 {
            let edge = crossing_edges.trailing_zeros() as usize;
            crossing_edges &= crossing_edges - 1;
            let (which, [lone, next, last]) = (edge / 2, from_lone(fronts[edge / 2]));
            let corners = [[lone, next], [last, lone]][edge % 2];
            let enters = fronts[which] >> corners[0] & 1 == 1;
            ends[usize::from(enters) ^ which] =
                self.point(operands, facets[which], corners, facets[1 - which], enters);
        }
        self.segments.push(IntersectionSegment { facets, operands: [first.operand, second.operand], ends });
    }

    /// The number of the point where the edge between two corners of `own` passes through `facet`.
    #[inline]
    fn point(&mut self, operands: &Operands, own: u32, corners: [usize; 2], facet: u32, enters: bool) -> u32 {
        let is_live = (own as usize) < operands.live_count;
        let (own, crossed) = (&operands.facets[own as usize], &operands.facets[facet as usize]);
        let (from, to) = (own.vertices[corners[0]], own.vertices[corners[1]]);
        let edge = [from.min(to), from.max(to)];
        let number = *self.numbers.entry((edge[0], edge[1], facet)).or_insert_with(|| {
            let ends = [operands.vertex(own.operand, edge[0]), operands.vertex(own.operand, edge[1])];
            let cut = Cut::new(ends, &crossed.plane);
            self.points.push(EdgeFaceIntersection {
                edge,
                facet,
                operands: [own.operand, crossed.operand],
                change: if enters == (from < to) { 1 } else { -1 },
                is_live,
                fraction: cut.fraction,
                error_box: cut.error_box(),
            });
            self.points.len() as u32 - 1
        });
        self.points[number as usize].is_live |= is_live;
        number
    }
}

/// Given the corners in front of a plane as bits, the one that is alone on its side and the two after it.
#[inline(always)]
fn from_lone(fronts: u8) -> [usize; 3] {
    const ORDERS: [[usize; 3]; 4] = [[0; 3], [0, 1, 2], [1, 2, 0], [2, 0, 1]];
    ORDERS[usize::from(fronts.min(fronts ^ 7) & 3)]
}
