//! The class of breps: eight arrays whose items refer to each other by number.
//!
//! An array may keep items that were deleted, and hold anything there. So all is gathered from the faces down.

use cadconv_core::{Error, Result, bail};
use glam::DVec3;

use super::geometry::{curve, surface};
use super::reader::{ANONYMOUS, Object, Reader};
use crate::geometry::Interval;
use crate::topology::{Brep, Edge, Face, Side, Trim};

pub const CLASSES: [u32; 2] = [0x60B5_DBC5, 0xF06F_C243];

const OUTER_LOOP: i32 = 1;
/// Loops of any later type are curves and points that only lie on a face.
const SLIT_LOOP: i32 = 3;

struct StoredEdge {
    curve: i32,
    range: Result<Interval>,
    vertices: [i32; 2],
}

struct StoredTrim {
    curve: i32,
    range: Result<Interval>,
    edge: i32,
    start: i32,
    is_against_edge: bool,
}

struct StoredLoop {
    trims: Vec<i32>,
    kind: i32,
}

struct StoredFace {
    loops: Vec<i32>,
    surface: i32,
    is_reversed: bool,
}

pub fn read(data: &mut Reader) -> Result<Brep> {
    match data.version()? {
        (3, _) => {}
        (major, minor) => bail!("a brep of version {major}.{minor} cannot be read"),
    }
    let mut trim_curves = Items::read(data, "2D curve", optional_object)?;
    let mut edge_curves = Items::read(data, "3D curve", optional_object)?;
    let mut surfaces = Items::read(data, "surface", optional_object)?;
    let mut vertices = Items::read(data, "vertex", stored_vertex)?;
    let mut edges = Items::read(data, "edge", stored_edge)?;
    let mut trims = Items::read(data, "trim", stored_trim)?;
    let mut loops = Items::read(data, "loop", stored_loop)?;
    let faces = Items::read(data, "face", stored_face)?;

    let mut brep = Brep::default();
    let mut gather_trim = |brep: &mut Brep, number: i32| {
        let trim = trims.take(number)?;
        let mut vertex = |number: i32| vertices.share(number, &mut brep.vertices, |point| point);
        let side = if trim.edge == -1 {
            Side::Singular(vertex(trim.start)?)
        } else {
            let edge = edges.share(trim.edge, &mut brep.edges, |edge| {
                let curve = edge_curves.share(edge.curve, &mut brep.curves, curve)?;
                let vertices = [vertex(edge.vertices[0])?, vertex(edge.vertices[1])?];
                Ok(Edge { curve, range: edge.range?, vertices })
            })?;
            Side::Edge { edge, is_reversed: trim.is_against_edge }
        };
        Ok(Trim { curve: trim_curves.share(trim.curve, &mut brep.curves, curve)?, range: trim.range?, side })
    };
    for face in faces.stored.into_iter().flatten() {
        let surface = surfaces.share(face.surface, &mut brep.surfaces, surface)?;
        let mut own = face.loops.iter().map(|&number| loops.take(number)).collect::<Result<Vec<_>>>()?;
        own.retain(|found| found.kind <= SLIT_LOOP);
        own.sort_by_key(|found| found.kind != OUTER_LOOP);
        let gather =
            |found: StoredLoop| found.trims.iter().map(|&trim| gather_trim(&mut brep, trim)).collect();
        let loops = own.into_iter().map(gather).collect::<Result<_>>()?;
        brep.faces.push(Face { surface, is_reversed: face.is_reversed, loops });
    }
    Ok(brep)
}

/// One of the arrays.
struct Items<T> {
    name: &'static str,
    /// None for one that was deleted, or has been taken.
    stored: Vec<Option<T>>,
    /// Where those that are shared have gone.
    places: Vec<Option<usize>>,
}

impl<T> Items<T> {
    fn read<'a>(
        data: &mut Reader<'a>,
        name: &'static str,
        item: impl Fn(&mut Reader<'a>) -> Result<Option<T>>,
    ) -> Result<Self> {
        let stored =
            data.expect(ANONYMOUS)?.checked(|array| array.version().and_then(|_| array.list(4, item)))?;
        Ok(Self { name, places: vec![None; stored.len()], stored })
    }

    /// An item that has only one owner.
    fn take(&mut self, number: i32) -> Result<T> {
        let (name, count) = (self.name, self.stored.len());
        let Some(slot) = usize::try_from(number).ok().and_then(|index| self.stored.get_mut(index)) else {
            bail!("{name} {number} is out of range: there are {count}");
        };
        slot.take().ok_or_else(|| Error::new(format_args!("{name} {number} is missing, or is used twice")))
    }

    /// The place of an item in a list, to which it is added on its first use.
    fn share<U>(
        &mut self,
        number: i32,
        list: &mut Vec<U>,
        make: impl FnOnce(T) -> Result<U>,
    ) -> Result<usize> {
        if let Some(&Some(place)) = self.places.get(number as usize) {
            return Ok(place);
        }
        list.push(make(self.take(number)?)?);
        self.places[number as usize] = Some(list.len() - 1);
        Ok(list.len() - 1)
    }
}

fn optional_object<'a>(data: &mut Reader<'a>) -> Result<Option<Object<'a>>> {
    (data.int()? != 0).then(|| data.object()).transpose()
}

/// Reads so many bytes of numbers, which are an error only if their item is used.
fn deferred<T>(data: &mut Reader, bytes: usize, read: fn(&mut Reader) -> Result<T>) -> Result<Result<T>> {
    let end = data.offset() + bytes;
    let value = read(data);
    data.skip(end - data.offset()).map(|()| value)
}

fn numbers(data: &mut Reader) -> Result<Vec<i32>> {
    data.list(4, Reader::int)
}

fn directed(range: Result<Interval>, is_reversed: bool) -> Result<Interval> {
    range.map(|[from, to]| if is_reversed { [to, from] } else { [from, to] })
}

fn stored_vertex(data: &mut Reader) -> Result<Option<Result<DVec3>>> {
    let (_index, point, _edges) = (data.int()?, deferred(data, 24, |data| data.point())?, numbers(data)?);
    data.skip(8).map(|()| Some(point))
}

fn stored_edge(data: &mut Reader) -> Result<Option<StoredEdge>> {
    let (_index, curve, is_reversed) = (data.int()?, data.int()?, data.int()? != 0);
    let range = directed(deferred(data, 16, |data| data.interval())?, is_reversed);
    let (vertices, _trims) = ([data.int()?, data.int()?], numbers(data)?);
    // Its tolerance, and a domain of its own.
    data.skip(8 + 16).map(|()| Some(StoredEdge { curve, range, vertices }))
}

fn stored_trim(data: &mut Reader) -> Result<Option<StoredTrim>> {
    let (_index, curve, range) = (data.int()?, data.int()?, deferred(data, 16, |data| data.interval())?);
    let (edge, start, _end, is_against_edge) = (data.int()?, data.int()?, data.int()?, data.int()? != 0);
    // Its type, its iso flag, its loop, two tolerances and a domain of its own.
    data.skip(3 * 4 + 16 + 16)?;
    let range = directed(range, data.byte()? == 1);
    data.skip(47).map(|()| Some(StoredTrim { curve, range, edge, start, is_against_edge }))
}

fn stored_loop(data: &mut Reader) -> Result<Option<StoredLoop>> {
    let (_index, trims, kind, _face) = (data.int()?, numbers(data)?, data.int()?, data.int()?);
    Ok(Some(StoredLoop { trims, kind }))
}

fn stored_face(data: &mut Reader) -> Result<Option<StoredFace>> {
    let (index, loops, surface, is_reversed) = (data.int()?, numbers(data)?, data.int()?, data.int()? != 0);
    data.skip(4).map(|()| (index != -1).then_some(StoredFace { loops, surface, is_reversed }))
}
