//! The element cards, and the grids and faces of each.

use std::ops::Range;

use cadconv_core::Result;

use crate::entries::Entry;
use crate::files::Place;
use crate::properties::{Family, Offset};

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
    /// The field of a shell's ZOFFS.
    offset: Option<usize>,
    /// The fields that are not applied: a bar's offsets, or a shell's corner thicknesses.
    unapplied: Range<usize>,
}

const fn plain(keyword: &'static str, family: Family, topology: Topology) -> Kind {
    Kind { keyword, family, topology, offset: None, unapplied: 0..0 }
}

const fn shell(keyword: &'static str, topology: Topology, offset: usize) -> Kind {
    let unapplied = 11..11 + topology.corners;
    Kind { keyword, family: Family::Shell, topology, offset: Some(offset), unapplied }
}

static KINDS: [Kind; 16] = [
    shell("CQUAD4", QUAD, 8),
    shell("CTRIA3", TRIANGLE, 7),
    plain("CTETRA", Family::Solid, TETRA),
    plain("CHEXA", Family::Solid, HEXA),
    plain("CPENTA", Family::Solid, PENTA),
    plain("CPYRAM", Family::Solid, PYRAMID),
    Kind { unapplied: 11..17, ..plain("CBAR", Family::Bar, LINE) },
    Kind { unapplied: 11..17, ..plain("CBEAM", Family::Beam, LINE) },
    plain("CROD", Family::Rod, LINE),
    plain("CONROD", Family::Rod, LINE),
    plain("CTUBE", Family::Tube, LINE),
    shell("CQUADR", QUAD, 8),
    shell("CTRIAR", TRIANGLE, 7),
    shell("CQUAD8", CURVED_QUAD, 16),
    shell("CTRIA6", CURVED_TRIANGLE, 10),
    plain("CSHEAR", Family::Shear, QUAD),
];

impl Kind {
    pub fn of(keyword: &str) -> Option<&'static Self> {
        KINDS.iter().find(|kind| kind.keyword == keyword)
    }

    /// Whether an element has something that is not applied.
    pub fn is_simplified(&self, entry: &Entry) -> bool {
        entry.has_any(self.unapplied.clone())
    }
}

/// Where an element gets its area or thickness.
#[derive(Clone, Copy, PartialEq)]
pub enum Sizing {
    Property(i64),
    /// From the default property, or that with its own id.
    Blank,
    Area(f64),
}

pub struct Element {
    pub id: i64,
    pub kind: &'static Kind,
    pub sizing: Sizing,
    pub offset: Offset,
    /// The corners, then the middle grids up to the last that is given. 0 is one that is not.
    pub grids: Box<[i64]>,
    pub place: Place,
}

impl Element {
    pub fn read(kind: &'static Kind, entry: &Entry) -> Result<Self> {
        let (sizing, first) = match kind.keyword {
            "CONROD" => (Sizing::Area(entry.real(5)?), 2),
            _ => (entry.optional(2)?.map_or(Sizing::Blank, Sizing::Property), 3),
        };
        let middles =
            first + kind.topology.corners..first + kind.topology.corners + kind.topology.edges.len();
        let mut grids: Vec<i64> = (first..middles.start)
            .map(|number| entry.id(number))
            .chain(middles.map(|number| entry.integer(number)))
            .collect::<Result<_>>()?;
        while grids.pop_if(|last| *last == 0).is_some() {}
        let offset = kind.offset.map_or(Ok(Offset::NONE), |number| Offset::read(entry, number))?;
        Ok(Self {
            id: entry.id(1)?,
            kind,
            sizing,
            offset,
            grids: grids.as_slice().into(),
            place: entry.place,
        })
    }

    pub fn is_same(&self, other: &Self) -> bool {
        (self.kind.keyword, self.sizing, self.offset) == (other.kind.keyword, other.sizing, other.offset)
            && self.grids == other.grids
    }

    /// The grid in the middle of the edge between two corners, if there is one.
    pub fn middle(&self, from: usize, to: usize) -> Option<i64> {
        let mut middles = self.kind.topology.edges.iter().zip(&self.grids[self.kind.topology.corners..]);
        middles
            .find(|&(&edge, &grid)| grid != 0 && (edge == [from, to] || edge == [to, from]))
            .map(|(_, &grid)| grid)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_faces_of_a_solid_use_each_edge_once_in_each_direction() {
        for Topology { edges, faces, .. } in [TETRA, PYRAMID, PENTA, HEXA] {
            let sides = |face: &&'static [usize]| {
                let face = *face;
                (0..face.len()).map(move |at| [face[at], face[(at + 1) % face.len()]])
            };
            let mut found: Vec<_> = faces.iter().flat_map(sides).collect();
            let mut right: Vec<_> = edges.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
            found.sort();
            right.sort();
            assert_eq!(found, right);
        }
    }

    #[test]
    fn each_shell_has_its_offset_in_its_own_field() {
        for text in [
            "CQUAD4,1,1,1,2,3,4,,.5",
            "CTRIA3,1,1,1,2,3,,.5",
            "CTRIA6,1,1,1,2,3\n,,.5",
            "CQUAD8,1,1,1,2,3,4\n,,,,,,,,.5",
        ] {
            let entry = Entry::from_text(text);
            let kind = Kind::of(&entry.keyword).unwrap();
            assert_eq!(Element::read(kind, &entry).unwrap().offset, Offset::Distance(0.5), "{text}");
            assert!(!kind.is_simplified(&entry));
        }
    }
}
