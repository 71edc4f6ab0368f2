//! The element cards, and the grids and faces of each.

use std::ops::RangeInclusive;

use cadconv_core::Result;

use crate::entries::Entry;
use crate::files::Place;
use crate::properties::Family;

/// How the grids of an element make its faces. They are counted from 1, as in NASTRAN's manual.
pub struct Topology {
    pub corners: usize,
    /// The ends of the edge of each middle grid.
    pub edges: &'static [[usize; 2]],
    /// For a solid they all run the same way round it, which is either way.
    pub faces: &'static [&'static [usize]],
}

const LINE: Topology = Topology { corners: 2, edges: &[], faces: &[] };
const TRIANGLE: Topology = Topology { corners: 3, edges: &[], faces: &[&[1, 2, 3]] };
const CURVED_TRIANGLE: Topology = Topology { edges: &[[1, 2], [2, 3], [3, 1]], ..TRIANGLE };
const QUAD: Topology = Topology { corners: 4, edges: &[], faces: &[&[1, 2, 3, 4]] };
const CURVED_QUAD: Topology = Topology { edges: &[[1, 2], [2, 3], [3, 4], [4, 1]], ..QUAD };
const TETRA: Topology = Topology {
    corners: 4,
    edges: &[[1, 2], [2, 3], [3, 1], [1, 4], [2, 4], [3, 4]],
    faces: &[&[1, 3, 2], &[1, 2, 4], &[2, 3, 4], &[3, 1, 4]],
};
const PYRAMID: Topology = Topology {
    corners: 5,
    edges: &[[1, 2], [2, 3], [3, 4], [4, 1], [1, 5], [2, 5], [3, 5], [4, 5]],
    faces: &[&[1, 4, 3, 2], &[1, 2, 5], &[2, 3, 5], &[3, 4, 5], &[4, 1, 5]],
};
const PENTA: Topology = Topology {
    corners: 6,
    edges: &[[1, 2], [2, 3], [3, 1], [1, 4], [2, 5], [3, 6], [4, 5], [5, 6], [6, 4]],
    faces: &[&[1, 3, 2], &[4, 5, 6], &[1, 2, 5, 4], &[2, 3, 6, 5], &[3, 1, 4, 6]],
};
const HEXA: Topology = Topology {
    corners: 8,
    edges: &[[1, 2], [2, 3], [3, 4], [4, 1], [1, 5], [2, 6], [3, 7], [4, 8], [5, 6], [6, 7], [7, 8], [8, 5]],
    faces: &[&[1, 4, 3, 2], &[5, 6, 7, 8], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 4, 8, 7], &[4, 1, 5, 8]],
};

pub struct Kind {
    pub keyword: &'static str,
    pub family: Family,
    pub topology: Topology,
    /// The fields of its offsets and corner thicknesses.
    uneven: &'static [RangeInclusive<usize>],
}

const fn kind(
    keyword: &'static str,
    family: Family,
    topology: Topology,
    uneven: &'static [RangeInclusive<usize>],
) -> Kind {
    Kind { keyword, family, topology, uneven }
}

static KINDS: [Kind; 16] = [
    kind("CQUAD4", Family::Shell, QUAD, &[8..=8, 11..=14]),
    kind("CTRIA3", Family::Shell, TRIANGLE, &[7..=7, 11..=13]),
    kind("CTETRA", Family::Solid, TETRA, &[]),
    kind("CHEXA", Family::Solid, HEXA, &[]),
    kind("CPENTA", Family::Solid, PENTA, &[]),
    kind("CPYRAM", Family::Solid, PYRAMID, &[]),
    kind("CBAR", Family::Bar, LINE, &[11..=16]),
    kind("CBEAM", Family::Beam, LINE, &[11..=16]),
    kind("CROD", Family::Rod, LINE, &[]),
    kind("CONROD", Family::Rod, LINE, &[]),
    kind("CTUBE", Family::Tube, LINE, &[]),
    kind("CQUADR", Family::Shell, QUAD, &[8..=8, 11..=14]),
    kind("CTRIAR", Family::Shell, TRIANGLE, &[7..=7, 11..=13]),
    kind("CQUAD8", Family::Shell, CURVED_QUAD, &[11..=14, 16..=16]),
    kind("CTRIA6", Family::Shell, CURVED_TRIANGLE, &[10..=13]),
    kind("CSHEAR", Family::Shear, QUAD, &[]),
];

impl Kind {
    pub fn of(keyword: &str) -> Option<&'static Self> {
        KINDS.iter().find(|kind| kind.keyword == keyword)
    }

    /// Whether an element has an offset or corner thicknesses.
    pub fn is_uneven(&self, entry: &Entry) -> bool {
        entry.has_any(self.uneven.iter().cloned().flatten())
    }
}

/// Where an element gets its area or thickness.
#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    Property(i64),
    /// From the default property, or that with its own id.
    Blank,
    Area(f64),
}

pub struct Element {
    pub id: i64,
    pub kind: &'static Kind,
    pub size: Size,
    /// The corners, then the middle grids up to the last that is given. 0 is one that is not.
    pub grids: Box<[i64]>,
    pub place: Place,
}

impl Element {
    pub fn read(kind: &'static Kind, entry: &Entry) -> Result<Self> {
        let (size, first) = match kind.keyword {
            "CONROD" => (Size::Area(entry.real(5)?), 2),
            _ => (entry.optional(2)?.map_or(Size::Blank, Size::Property), 3),
        };
        let middles =
            first + kind.topology.corners..first + kind.topology.corners + kind.topology.edges.len();
        let mut grids: Vec<i64> = (first..middles.start)
            .map(|number| entry.id(number))
            .chain(middles.map(|number| entry.integer(number)))
            .collect::<Result<_>>()?;
        while grids.pop_if(|last| *last == 0).is_some() {}
        Ok(Self { id: entry.id(1)?, kind, size, grids: grids.as_slice().into(), place: entry.place })
    }

    pub fn is_same(&self, other: &Self) -> bool {
        (self.kind.keyword, self.size, &self.grids) == (other.kind.keyword, other.size, &other.grids)
    }

    /// The grid in the middle of the edge between two corners, if there is one.
    pub fn middle(&self, from: usize, to: usize) -> Option<i64> {
        let mut middles = self.kind.topology.edges.iter().zip(&self.grids[self.kind.topology.corners..]);
        middles
            .find(|&(&edge, &grid)| grid != 0 && (edge == [from, to] || edge == [to, from]))
            .map(|(_, &grid)| grid)
    }
}
