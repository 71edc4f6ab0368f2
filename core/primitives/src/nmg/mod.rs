//! The radial-edge boundary model, seen as polygons with holes, grouped in shells.
//!
//! A body is a version, a count for each kind of record, and the records kind by kind. They are numbered from
//! 1 through the whole body, and refer to each other by those numbers.

mod read;
mod topology;
mod write;

use cadconv_core::{Mesh, Primitive, Result};

use crate::bytes::{Codec, Put, Reader};

/// What some flat faces enclose. Decoding leaves out wires and lone vertices, which have no volume.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Nmg {
    /// The faces and their holes. A face with several outlines is read as several faces.
    pub mesh: Mesh,
    /// The number of the first face of each shell after the first, ascending.
    pub shell_starts: Vec<u32>,
}

impl Nmg {
    /// BRL-CAD's rays miss a face that has a corner further than this from its plane, in millimetres.
    pub const FLAT: f64 = 0.0005;

    /// The stored form of some records as a version 4 database has them: counted by kind, and padded at the end.
    pub fn from_records(version: u32, counts: &[u32; 26], records: &[u8]) -> Result<Primitive> {
        let mut bytes = Vec::new();
        bytes.put(version);
        bytes.put(*counts);
        bytes.extend_from_slice(&records[..read::Records::index(counts, records)?.len()]);
        Ok(Primitive { bytes, ..Self::default().into() })
    }
}

impl From<Nmg> for Primitive {
    /// The mesh must pass its own check.
    fn from(nmg: Nmg) -> Self {
        Box::new(nmg).into()
    }
}

impl Codec for Box<Nmg> {
    fn read(body: &mut Reader) -> Result<Self> {
        read::read(body).map(Box::new)
    }

    fn write(&self, body: &mut Vec<u8>) {
        write::write(self, body);
    }
}

const VERSION: u32 = 1;
/// In a list, stands for its owner, and so ends it.
const END: i32 = -1;
/// The orientation of an outward face use and of an outline.
const SAME: i32 = 1;
/// The orientation of an inward face use and of a hole.
const OPPOSITE: i32 = 2;

/// A kind of record that is followed or written; the value is its place among the counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Model = 0,
    Region = 1,
    Shell = 3,
    FaceUse = 5,
    Face = 6,
    Plane = 7,
    SplineSurface = 8,
    LoopUse = 9,
    Loop = 10,
    EdgeUse = 12,
    Edge = 13,
    Line = 14,
    VertexUse = 16,
    Vertex = 19,
    Position = 20,
}

/// The tag and size of each kind of record. The last is an array, and longer by its numbers.
#[rustfmt::skip]
const RECORDS: [(&[u8; 4], usize); 26] = [
    (b"Nmod", 16), (b"Nreg", 28), (b"Nr_a", 52), (b"Nshl", 48), (b"Ns_a", 52), (b"Nfu ", 40), (b"Nfac", 24),
    (b"Nfgp", 44), (b"Nfgs", 52), (b"Nlu ", 40), (b"Nlop", 12), (b"Nl_g", 52), (b"Neu ", 52), (b"Nedg", 12),
    (b"Negl", 60), (b"Negc", 36), (b"Nvu ", 24), (b"Nvua", 28), (b"Nvac", 28), (b"Nvrt", 16), (b"Nv_g", 28),
    (b"none", 4), (b"none", 4), (b"none", 4), (b"none", 4), (b"Nfar", 8),
];
