//! Where the operands' surfaces pass through each other.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::operands::Operands;
use super::predicates::{Cut, Plane, Spot, turn};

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
        let (a, b) = (&operands.facets[facets[0] as usize].plane, &operands.facets[facets[1] as usize].plane);
        let sides_a = b.sides_of(a);
        let lone_a = lone_corner(sides_a);
        // A facet with no area has no sides, but its edges still pierce others.
        if lone_a.is_none() && sides_a[0] != Ordering::Equal {
            return;
        }
        let sides_b = a.sides_of(b);
        let lone = [lone_a, lone_corner(sides_b)];

        // The two edges from each lone corner cross the other's plane. Which of them pass within the other facet?
        let pierce = match lone {
            [Some(lone_a), Some(lone_b)] => {
                let (a1, a2) = (edge_from(a, lone_a, 1), edge_from(a, lone_a, 2));
                let (b1, b2) = (edge_from(b, lone_b, 1), edge_from(b, lone_b, 2));
                let (t11, t12, t21, t22) = (turn(a1, b1), turn(a1, b2), turn(a2, b1), turn(a2, b2));
                [[t11 != t12, t21 != t22], [t11 != t21, t12 != t22]]
            }
            [Some(lone), None] if sides_b[0] == Ordering::Equal => {
                [[b.is_pierced_by(edge_from(a, lone, 1)); 2], [false; 2]]
            }
            [None, Some(lone)] => [[false; 2], [a.is_pierced_by(edge_from(b, lone, 1)); 2]],
            _ => return,
        };
        if pierce == [[false; 2]; 2] {
            return;
        }
        let mut ends = [0; 2];
        for (which, sides) in [sides_a, sides_b].into_iter().enumerate() {
            let Some(lone) = lone[which] else { continue };
            let around = [[lone, (lone + 1) % 3], [(lone + 2) % 3, lone]];
            for (corners, _) in around.into_iter().zip(pierce[which]).filter(|&(_, pierces)| pierces) {
                let enters = sides[corners[0]] == Ordering::Greater;
                ends[usize::from(enters) ^ which] =
                    self.piercing(operands, facets[which], corners, facets[1 - which], enters);
            }
        }
        self.seams.push(Seam { facets, ends });
    }

    /// The number of the piercing of `facet` by the side of `own` between two of its corners.
    fn piercing(
        &mut self,
        operands: &'a Operands,
        own: u32,
        corners: [usize; 2],
        facet: u32,
        enters: bool,
    ) -> u32 {
        let own = &operands.facets[own as usize];
        let (from, to) = (own.vertices[corners[0]], own.vertices[corners[1]]);
        let edge = [from.min(to), from.max(to)];
        *self.numbers.entry((edge, facet)).or_insert_with(|| {
            let ends = [operands.spot(own.operand, edge[0]), operands.spot(own.operand, edge[1])];
            let cut = Cut::new(ends, &operands.facets[facet as usize].plane);
            self.piercings.push(Piercing {
                edge,
                facet,
                change: if enters == (from < to) { 1 } else { -1 },
                cut,
            });
            self.piercings.len() as u32 - 1
        })
    }
}

/// The corner that is alone on its side of a plane, if they are not all on one.
#[inline]
fn lone_corner([a, b, c]: [Ordering; 3]) -> Option<usize> {
    match (a == b, a == c) {
        (true, true) => None,
        (true, false) => Some(2),
        (false, true) => Some(1),
        (false, false) => Some(0),
    }
}

/// The edge of a triangle from a corner to the one so many steps on.
#[inline]
fn edge_from(triangle: &Plane, corner: usize, steps: usize) -> [Spot; 2] {
    let (corners, nudge) = (triangle.corners(), triangle.origin.nudge);
    [Spot { position: corners[corner], nudge }, Spot { position: corners[(corner + steps) % 3], nudge }]
}
