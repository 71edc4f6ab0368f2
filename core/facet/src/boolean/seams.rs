//! Where the operands' surfaces pass through each other.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::operands::Operands;
use super::predicates::{Cut, Spot};

/// The point where an edge of one operand passes through a facet of another.
pub(super) struct Piercing<'a> {
    /// The edge's vertices, the lower first.
    pub edge: [u32; 2],
    pub facet: u32,
    /// 1 if the edge goes into the facet's operand here, -1 if it comes out.
    pub change: i32,
    pub cut: Cut<'a, Spot>,
}

/// The segment that two facets have in common.
#[derive(Clone, Copy)]
pub(super) struct Seam {
    pub facets: [u32; 2],
    /// Two piercings, in the order that has the inside of the second facet's operand to the left on the first facet.
    pub ends: [u32; 2],
}

/// All seams that involve a live facet.
#[derive(Default)]
pub(super) struct Seams<'a> {
    pub piercings: Vec<Piercing<'a>>,
    pub seams: Vec<Seam>,
    numbers: FxHashMap<([u32; 2], u32), u32>,
}

impl<'a> Seams<'a> {
    pub fn find(operands: &'a Operands) -> Self {
        let mut seams = Self::default();
        operands.for_each_pair(|first, second| seams.intersect(operands, [first, second]));
        seams
    }

    #[inline]
    fn intersect(&mut self, operands: &'a Operands, facets: [u32; 2]) {
        let sides_of = |own: u32, other: u32| {
            let (own, other) = (&operands.facets[own as usize].plane, &operands.facets[other as usize].plane);
            let sides = own.corners().map(|position| other.side(&Spot { position, ..own.origin }));
            // A facet with no area has no sides, but its edges still pierce others.
            (sides[0] != sides[1] || sides[0] != sides[2] || sides[0] == Ordering::Equal).then_some(sides)
        };
        let Some(first) = sides_of(facets[0], facets[1]) else { return };
        let Some(second) = sides_of(facets[1], facets[0]) else { return };
        let mut ends = [None; 2];
        for (which, sides) in [first, second].into_iter().enumerate() {
            for (from, to) in
                [(0, 1), (1, 2), (2, 0)].into_iter().filter(|&(from, to)| sides[from] != sides[to])
            {
                let enters = sides[from] == Ordering::Greater;
                if let Some(piercing) =
                    self.pierce(operands, facets[which], [from, to], facets[1 - which], enters)
                {
                    ends[usize::from(enters) ^ which] = Some(piercing);
                }
            }
        }
        if let [Some(start), Some(end)] = ends {
            self.seams.push(Seam { facets, ends: [start, end] });
        }
    }

    /// The piercing of `facet` by the side of `own` between two of its corners, if there is one.
    fn pierce(
        &mut self,
        operands: &'a Operands,
        own: u32,
        corners: [usize; 2],
        facet: u32,
        enters: bool,
    ) -> Option<u32> {
        let own = &operands.facets[own as usize];
        let [from, to] = corners.map(|corner| own.vertices[corner]);
        let edge = [from.min(to), from.max(to)];
        let (ends, plane) =
            (edge.map(|vertex| operands.spot(own.operand, vertex)), &operands.facets[facet as usize].plane);
        plane.is_pierced_by(ends).then(|| {
            *self.numbers.entry((edge, facet)).or_insert_with(|| {
                let change = if enters == (from < to) { 1 } else { -1 };
                self.piercings.push(Piercing { edge, facet, change, cut: Cut::new(ends, plane) });
                self.piercings.len() as u32 - 1
            })
        })
    }
}
