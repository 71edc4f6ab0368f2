//! Where the operands' surfaces pass through each other.

use rustc_hash::FxHashMap;

use super::cut::Cut;
use super::operands::Operands;
use super::predicates::{Blot, Estimate, Spot};
use super::sieve::Scratch;

/// The point where an edge of one operand passes through a facet of another.
pub(crate) struct Piercing {
    /// The edge's vertices, the lower first.
    pub edge: [u32; 2],
    pub facet: u32,
    /// The operand of the edge, and that of the facet.
    pub operands: [u32; 2],
    /// 1 if the edge goes into the facet's operand here, -1 if it comes out.
    pub change: i8,
    /// Whether the edge is a side of a live facet.
    pub is_live: bool,
    pub fraction: Estimate,
    pub blot: Blot,
}

impl Piercing {
    #[inline]
    pub fn cut<'a>(&self, operands: &'a Operands) -> Cut<'a, Spot> {
        let ends =
            [operands.spot(self.operands[0], self.edge[0]), operands.spot(self.operands[0], self.edge[1])];
        Cut { ends, plane: &operands.facets[self.facet as usize].plane, fraction: self.fraction }
    }
}

/// The segment that two facets have in common.
#[derive(Clone, Copy)]
pub(crate) struct Seam {
    /// The lower first.
    pub facets: [u32; 2],
    pub operands: [u32; 2],
    /// Two piercings, in the order that has the inside of the second facet's operand to the left on the first facet.
    pub ends: [u32; 2],
}

/// All seams that involve a live facet.
#[derive(Default)]
pub(crate) struct Seams {
    pub piercings: Vec<Piercing>,
    pub seams: Vec<Seam>,
    /// The piercings between the two operands in hand, by edge and facet. So few stay in the cache.
    numbers: FxHashMap<(u32, u32, u32), u32>,
}

impl Seams {
    pub fn find(operands: &Operands, scratch: &mut Scratch) -> Self {
        let room = operands.facets.len().min(1 << 16);
        let mut seams =
            Self { piercings: Vec::with_capacity(room), seams: Vec::with_capacity(room), ..Self::default() };
        operands.for_each_related(|pair| {
            operands.for_each_pair(pair, scratch, |facets| seams.intersect(operands, facets));
            seams.numbers.clear();
            seams.numbers.shrink_to(1000);
        });
        seams
    }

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
        let mut piercing_edges: u8 = match fronts {
            // A facet with no area has no sides, but its edges still pierce others.
            [_, 0] => 0b0011 * u8::from(b.is_pierced_by([a.corner(from_a[0]), a.corner(from_a[1])])),
            [0, _] => 0b1100 * u8::from(a.is_pierced_by([b.corner(from_b[0]), b.corner(from_b[1])])),
            _ => {
                let [[t11, t12], [t21, t22]] = a.turns(from_a, b, from_b, reach);
                u8::from(t11 != t12)
                    | u8::from(t21 != t22) << 1
                    | u8::from(t11 != t21) << 2
                    | u8::from(t12 != t22) << 3
            }
        };
        if piercing_edges == 0 {
            return;
        }
        let mut ends = [0; 2];
        while piercing_edges != 0 {
            let edge = piercing_edges.trailing_zeros() as usize;
            piercing_edges &= piercing_edges - 1;
            let (which, [lone, next, last]) = (edge / 2, from_lone(fronts[edge / 2]));
            let corners = [[lone, next], [last, lone]][edge % 2];
            let enters = fronts[which] >> corners[0] & 1 == 1;
            ends[usize::from(enters) ^ which] =
                self.piercing(operands, facets[which], corners, facets[1 - which], enters);
        }
        self.seams.push(Seam { facets, operands: [first.operand, second.operand], ends });
    }

    /// The number of the piercing of `facet` by the side of `own` between two of its corners.
    #[inline]
    fn piercing(
        &mut self,
        operands: &Operands,
        own: u32,
        corners: [usize; 2],
        facet: u32,
        enters: bool,
    ) -> u32 {
        let is_live = (own as usize) < operands.live_count;
        let (own, pierced) = (&operands.facets[own as usize], &operands.facets[facet as usize]);
        let (from, to) = (own.vertices[corners[0]], own.vertices[corners[1]]);
        let edge = [from.min(to), from.max(to)];
        let number = *self.numbers.entry((edge[0], edge[1], facet)).or_insert_with(|| {
            let ends = [operands.spot(own.operand, edge[0]), operands.spot(own.operand, edge[1])];
            let cut = Cut::new(ends, &pierced.plane);
            self.piercings.push(Piercing {
                edge,
                facet,
                operands: [own.operand, pierced.operand],
                change: if enters == (from < to) { 1 } else { -1 },
                is_live,
                fraction: cut.fraction,
                blot: cut.blot(),
            });
            self.piercings.len() as u32 - 1
        });
        self.piercings[number as usize].is_live |= is_live;
        number
    }
}

/// Given the corners in front of a plane as bits, the one that is alone on its side and the two after it.
#[inline(always)]
fn from_lone(fronts: u8) -> [usize; 3] {
    const ORDERS: [[usize; 3]; 4] = [[0; 3], [0, 1, 2], [1, 2, 0], [2, 0, 1]];
    ORDERS[usize::from(fronts.min(fronts ^ 7) & 3)]
}
