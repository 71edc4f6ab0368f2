//! Turns the records of entities into faces, chains, points and inserts.

use cadconv_core::{Limits, Result, bail};
use glam::{DAffine3, DVec2, DVec3};

use super::curves::{axes, chain, close};
use super::records::{Record, Records};

pub const BY_BLOCK: i64 = 0;
pub const BY_LAYER: i64 = 256;

// The flags of a POLYLINE, and then of a VERTEX.
const CLOSED_IN_M: i64 = 1;
const IN_SPACE: i64 = 8;
const POLYGON_MESH: i64 = 16;
const CLOSED_IN_N: i64 = 32;
const POLYFACE_MESH: i64 = 64;
const SPLINE_FRAME: i64 = 16;
const MESH_POINT: i64 = 64;
const OF_POLYFACE: i64 = 128;

/// An entity's layer, and its colour index or one of the two `BY_` values.
#[derive(Clone, Copy, PartialEq)]
pub struct Style<'a> {
    pub layer: &'a [u8],
    pub color: i64,
}

pub enum Shape<'a> {
    /// The fourth corner of a triangle repeats the third.
    Face([DVec3; 4]),
    Chain(Vec<DVec3>),
    Point(DVec3),
    Insert(Box<Insert<'a>>),
}

/// An array of copies of a block.
pub struct Insert<'a> {
    /// A slice of the file, which tells its line.
    pub block: &'a [u8],
    pub scale: DVec3,
    pub counts: [u64; 2],
    pub spacing: DVec2,
    /// From the array's coordinates to those outside.
    pub frame: DAffine3,
}

pub type Entity<'a> = (Style<'a>, Shape<'a>);

impl<'a> Style<'a> {
    fn of(record: &Record<'a>, outer: Self) -> Result<Self> {
        let color = record.integer(62, outer.color)?.saturating_abs();
        Ok(Self { layer: record.text(8).filter(|name| !name.is_empty()).unwrap_or(outer.layer), color })
    }
}

/// Reads one entity, with the records that belong to it. Returns false if it is of a kind that is not read.
pub fn read<'a>(
    record: &Record<'a>,
    records: &mut Records<'a>,
    spline_steps: u64,
    limits: &Limits,
    into: &mut Vec<Entity<'a>>,
) -> Result<bool> {
    let style = Style::of(record, Style { layer: b"noname", color: BY_LAYER })?;
    let shape = if record.is("3DFACE") {
        let fourth = if [13, 23, 33].iter().any(|&code| record.text(code).is_some()) { 13 } else { 12 };
        Shape::Face([record.point(10)?, record.point(11)?, record.point(12)?, record.point(fourth)?])
    } else if record.is("POLYLINE") {
        return read_polyline(record, style, records, into).map(|()| true);
    } else if record.is("POINT") {
        Shape::Point(record.point(10)?)
    } else if let (true, Some(block)) = (record.is("INSERT"), record.text(2)) {
        let scale = DVec3::new(record.number(41, 1.0)?, record.number(42, 1.0)?, record.number(43, 1.0)?);
        let counts = [record.integer(70, 1)?, record.integer(71, 1)?].map(|count| count.max(1) as u64);
        let spacing = DVec2::new(record.number(44, 0.0)?, record.number(45, 0.0)?);
        let placed = DAffine3::from_translation(record.point(10)?)
            * DAffine3::from_rotation_z(record.number(50, 0.0)?.to_radians());
        Shape::Insert(Box::new(Insert {
            block,
            scale,
            counts,
            spacing,
            frame: DAffine3::from_mat3(axes(record)?) * placed,
        }))
    } else if let (true, Some(block)) = (record.is("DIMENSION"), record.text(2)) {
        Shape::Insert(Box::new(Insert {
            block,
            scale: DVec3::ONE,
            counts: [1; 2],
            spacing: DVec2::ZERO,
            frame: DAffine3::IDENTITY,
        }))
    } else if let Some(points) = chain(record, spline_steps, limits)? {
        Shape::Chain(points)
    } else {
        return Ok(record.is("VIEWPORT") || record.is("SEQEND"));
    };
    into.push((style, shape));
    Ok(true)
}

fn read_polyline<'a>(
    record: &Record<'a>,
    style: Style<'a>,
    records: &mut Records<'a>,
    into: &mut Vec<Entity<'a>>,
) -> Result<()> {
    let flags = record.integer(70, 0)?;
    let (mut points, mut faces) = (Vec::new(), Vec::new());
    while let Some(vertex) = records.next_if("VERTEX")? {
        let own = vertex.integer(70, 0)?;
        if flags & POLYFACE_MESH != 0 && own & (OF_POLYFACE | MESH_POINT) == OF_POLYFACE {
            faces.push(vertex);
        } else if flags & POLYGON_MESH != 0 || own & SPLINE_FRAME == 0 {
            points.push(vertex.point(10)?);
        }
    }
    if flags & POLYFACE_MESH != 0 {
        for face in faces {
            into.push(polyface_face(&face, style, &points).map_err(|error| face.blame(error))?);
        }
    } else if flags & POLYGON_MESH != 0 {
        into.extend(grid(record, flags, &points)?.into_iter().map(|corners| (style, Shape::Face(corners))));
    } else {
        if flags & IN_SPACE == 0 {
            let (axes, elevation) = (axes(record)?, record.number(30, 0.0)?);
            points.iter_mut().for_each(|point| *point = axes * point.with_z(elevation));
        }
        into.push((style, Shape::Chain(close(record, points)?)));
    }
    Ok(())
}

fn polyface_face<'a>(face: &Record<'a>, mesh: Style<'a>, points: &[DVec3]) -> Result<Entity<'a>> {
    // The sign only says whether an edge is drawn.
    let corner = |code| match face.integer(code, 0)?.unsigned_abs() as usize {
        0 => Ok(None),
        number if number <= points.len() => Ok(Some(points[number - 1])),
        number => bail!("the face has point {number}, but its mesh has only {}", points.len()),
    };
    let corners: Vec<DVec3> = (71..=74).filter_map(|code| corner(code).transpose()).collect::<Result<_>>()?;
    let shape = match corners[..] {
        [a, b, c] => Shape::Face([a, b, c, c]),
        [a, b, c, d] => Shape::Face([a, b, c, d]),
        _ => Shape::Chain(corners),
    };
    Ok((Style::of(face, mesh)?, shape))
}

/// The cells of a polygon mesh.
fn grid(record: &Record, flags: i64, points: &[DVec3]) -> Result<Vec<[DVec3; 4]>> {
    let [rows, columns] = [record.integer(71, 0)?, record.integer(72, 0)?].map(|count| count.max(0) as usize);
    if rows.checked_mul(columns) != Some(points.len()) {
        bail!("the mesh has {} points, not {rows} x {columns}", points.len());
    }
    let cells = |count: usize, closed: i64| {
        0..if flags & closed != 0 && count > 2 { count } else { count.saturating_sub(1) }
    };
    let at = |row: usize, column: usize| points[row % rows * columns + column % columns];
    let cell = move |row, column| {
        [at(row, column), at(row, column + 1), at(row + 1, column + 1), at(row + 1, column)]
    };
    Ok(match (rows, points) {
        (_, []) => Vec::new(),
        (1, &[a, b, c]) => vec![[a, b, c, c]],
        (1, &[a, b, c, d]) => vec![[a, b, c, d]],
        _ => cells(rows, CLOSED_IN_M)
            .flat_map(|row| cells(columns, CLOSED_IN_N).map(move |column| cell(row, column)))
            .collect(),
    })
}
