//! Follows the records of a stored NMG down to its outward faces.

use std::cell::Cell;

use cadconv_core::{ByteSlice, Point, Result, bail};
use glam::DVec3;

use super::{END, Kind, Nmg, OPPOSITE, RECORDS, SAME, VERSION};
use crate::bytes::{Reader, Stored};

/// Where each kind of record starts.
pub(super) struct Records<'a> {
    counts: [u32; 26],
    first_numbers: [usize; 26],
    bytes: [&'a [u8]; 26],
    /// A record is in one list that is followed, so more steps than records mean lists that never end.
    steps_left: Cell<usize>,
}

/// The fields of one record, after its tag.
#[derive(Clone, Copy)]
struct Record<'a>(&'a [u8]);

impl Record<'_> {
    fn field(self, index: usize) -> i32 {
        i32::load(&self.0[4 * index..][..4])
    }
}

impl<'a> Records<'a> {
    pub fn index(counts: &[u32; 26], records: &'a [u8]) -> Result<Self> {
        let (mut first_numbers, mut bytes) = ([0; 26], [&records[..0]; 26]);
        let (mut body, mut total) = (Reader::new(records), 0);
        for (kind, &count) in counts[..25].iter().enumerate() {
            first_numbers[kind] = total + 1;
            bytes[kind] = body.take((count as usize).saturating_mul(RECORDS[kind].1))?;
            total += count as usize;
        }
        let arrays = body.rest();
        for _ in 0..counts[25] {
            body.take(4)?;
            body.counted::<f64>()?;
        }
        bytes[25] = &arrays[..arrays.len() - body.rest().len()];
        Ok(Self { counts: *counts, first_numbers, bytes, steps_left: Cell::new(total) })
    }

    pub fn len(&self) -> usize {
        self.bytes.iter().map(|bytes| bytes.len()).sum()
    }

    /// Its place among the records of a kind, if it is one of them.
    fn place(&self, kind: Kind, number: i32) -> Option<usize> {
        let place = usize::try_from(number).ok()?.checked_sub(self.first_numbers[kind as usize])?;
        (place < self.counts[kind as usize] as usize).then_some(place)
    }

    fn get(&self, kind: Kind, number: i32) -> Result<Record<'a>> {
        let (tag, size) = RECORDS[kind as usize];
        let record = self.place(kind, number).map(|place| &self.bytes[kind as usize][place * size..][..size]);
        match record.and_then(|record| record.strip_prefix(tag)) {
            Some(fields) => Ok(Record(fields)),
            None => bail!("record {number} is not the {:?} that it should be", tag.as_bstr()),
        }
    }

    /// The members of the list that starts with record `next`.
    fn list(&self, kind: Kind, mut next: i32) -> Result<Vec<Record<'a>>> {
        let mut members = Vec::new();
        while next != END {
            let Some(left) = self.steps_left.get().checked_sub(1) else {
                bail!("the list with record {next} never ends");
            };
            self.steps_left.set(left);
            let member = self.get(kind, next)?;
            next = member.field(0);
            members.push(member);
        }
        Ok(members)
    }

    /// The corners of a loop use, by their place among the vertices; none for a loop of one vertex.
    fn corners(&self, loop_use: Record) -> Result<Vec<u32>> {
        if self.place(Kind::VertexUse, loop_use.field(7)).is_some() {
            return Ok(Vec::new());
        }
        let corner = |edge_use: Record| {
            let vertex = self.get(Kind::VertexUse, edge_use.field(10))?.field(3);
            self.get(Kind::Vertex, vertex)?;
            Ok(self.place(Kind::Vertex, vertex).unwrap_or_default() as u32)
        };
        self.list(Kind::EdgeUse, loop_use.field(7))?.into_iter().map(corner).collect()
    }

    fn positions(&self) -> Result<Vec<Point>> {
        let position = |place: usize| {
            let vertex =
                self.get(Kind::Vertex, (self.first_numbers[Kind::Vertex as usize] + place) as i32)?;
            Ok(Point::load(self.get(Kind::Position, vertex.field(2))?.0))
        };
        (0..self.counts[Kind::Vertex as usize] as usize).map(position).collect()
    }
}

pub(super) fn read(body: &mut Reader) -> Result<Nmg> {
    let version: u32 = body.get()?;
    if version != VERSION {
        bail!("its version is {version}, not {VERSION}");
    }
    let records = Records::index(&body.get()?, body.rest())?;
    let mut nmg = Nmg::default();
    nmg.mesh.positions = records.positions()?;
    for region in records.list(Kind::Region, records.get(Kind::Model, 1)?.field(1))? {
        for shell in records.list(Kind::Shell, region.field(4))? {
            let start = nmg.mesh.view().face_count() as u32;
            for face_use in records.list(Kind::FaceUse, shell.field(4))? {
                if face_use.field(4) == SAME {
                    read_face(&records, face_use, &mut nmg)?;
                }
            }
            nmg.shell_starts
                .extend((start > 0 && start < nmg.mesh.view().face_count() as u32).then_some(start));
        }
    }
    Ok(nmg)
}

fn read_face(records: &Records, face_use: Record, nmg: &mut Nmg) -> Result<()> {
    if records.place(Kind::SplineSurface, records.get(Kind::Face, face_use.field(5))?.field(3)).is_some() {
        bail!("it has a NURBS face, and only flat ones are supported");
    }
    let (mut outlines, mut holes) = (Vec::new(), Vec::new());
    for loop_use in records.list(Kind::LoopUse, face_use.field(7))? {
        let corners = records.corners(loop_use)?;
        if corners.len() >= 3 {
            if loop_use.field(4) == OPPOSITE { &mut holes } else { &mut outlines }.push(corners);
        }
    }
    let mut holes_of = vec![Vec::new(); outlines.len()];
    for hole in &holes {
        if let Some(holes) = holes_of.get_mut(owner(hole, &outlines, &nmg.mesh.positions)) {
            holes.push(hole);
        }
    }
    for (outline, holes) in outlines.iter().zip(holes_of) {
        nmg.mesh.push_face(outline);
        for hole in holes {
            nmg.mesh.holes.push(nmg.mesh.view().face_count() as u32);
            nmg.mesh.push_face(hole);
        }
    }
    Ok(())
}

/// The smallest outline that goes round most of a hole, which may touch it.
fn owner(hole: &[u32], outlines: &[Vec<u32>], positions: &[Point]) -> usize {
    if outlines.len() < 2 {
        return 0;
    }
    let sides = |ring: &[u32]| -> Vec<[DVec3; 2]> {
        let at = |corner: usize| DVec3::from(positions[ring[corner % ring.len()] as usize]);
        (0..ring.len()).map(|corner| [at(corner), at(corner + 1)]).collect()
    };
    let area = |ring: &[[DVec3; 2]]| ring.iter().map(|&[a, b]| (a - ring[0][0]).cross(b - ring[0][0])).sum();
    let hole = sides(hole);
    let hole_area: DVec3 = area(&hole);
    let up = -hole_area.normalize_or_zero();
    let score = |outline: &Vec<u32>| {
        let ring = sides(outline);
        let turn =
            |p: DVec3| ring.iter().map(move |&[a, b]| (a - p).cross(b - p).dot(up).atan2((a - p).dot(b - p)));
        let inside = hole.iter().filter(|[a, b]| turn(a.midpoint(*b)).sum::<f64>() > 3.0).count();
        let size = area(&ring).length();
        if 2 * inside > hole.len() && size >= hole_area.length() { size } else { f64::INFINITY }
    };
    let scores = outlines.iter().map(score).enumerate();
    scores.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(outline, _)| outline)
}
