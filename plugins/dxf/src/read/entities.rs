//! Turns the record of an entity into triangles, segments, a point or an insert.

use cadconv_core::Result;
use cadconv_geometry::freeform::Fineness;
use glam::{DAffine3, DVec2, DVec3};

use super::block::{Block, Insert, Run};
use super::curves::{self, Vertex};
use super::layers::{Layers, Style};
use super::meshes::{self, split_quad};
use super::omissions::Omission;
use super::records::{Record, Records};
use super::{splines, thickness};

// The flags of a POLYLINE.
const CLOSED: i64 = 1;
const IN_SPACE: i64 = 8;
const POLYGON_MESH: i64 = 16;
const POLYFACE_MESH: i64 = 64;
/// The flag of a VERTEX that only steers a curve or surface, beside which the file has the result.
pub const CONTROL_POINT: i64 = 16;

pub struct EntityReader<'a, 'r> {
    pub records: &'r mut Records<'a>,
    pub layers: &'r mut Layers<'a>,
    pub block: &'r mut Block<'a>,
    pub fineness: &'r Fineness,
    pub keeps_hidden: bool,
    pub is_in_block: bool,
}

/// What a thickness makes of a chain.
#[derive(Clone, Copy, PartialEq)]
enum Extrusion {
    Walls,
    /// Walls, a top and a bottom.
    Prism,
}

impl<'a> EntityReader<'a, '_> {
    /// Reads one entity, with the records that belong to it.
    pub fn read(&mut self, record: &Record<'a>) -> Result<()> {
        if record.is("VIEWPORT") || record.is("SEQEND") {
            return Ok(());
        }
        self.block.entity_count += 1;
        let style = self.layers.style(record)?;
        match self.why_hidden(record, style)? {
            None => self.read_visible(record, style),
            Some(omission) => {
                self.omit(omission);
                while self.records.next_if("VERTEX")?.is_some() {}
                Ok(())
            }
        }
    }

    fn why_hidden(&self, record: &Record, style: Style) -> Result<Option<Omission<'a>>> {
        let layer = &self.layers[style.layer];
        Ok(if self.keeps_hidden {
            None
        } else if layer.is_frozen && !(self.is_in_block && layer.is_zero()) {
            Some(Omission::Frozen)
        } else {
            (record.integer(60, 0)? == 1).then_some(Omission::Invisible)
        })
    }

    fn read_visible(&mut self, record: &Record<'a>, style: Style) -> Result<()> {
        let fineness = self.fineness;
        match record.kind.to_ascii_uppercase().as_slice() {
            b"3DFACE" => self.block.add_triangles(style, split_quad(corners(record)?)),
            b"MESH" => {
                self.block.add_triangles(style, meshes::subdivision_mesh(record)?);
                self.block.omissions.add(Omission::Smoothing, usize::from(record.integer(91, 0)? > 0));
            }
            b"POLYLINE" => self.read_polyline(record, style)?,
            b"LWPOLYLINE" => {
                self.add_polyline(record, style, &curves::light_vertices(record)?)?;
                self.note_width(record, has_width(record)?)?;
            }
            b"LINE" | b"3DLINE" => {
                self.add_chain(record, style, &[record.point(10)?, record.point(11)?], Extrusion::Walls)?
            }
            b"ARC" => self.add_chain(record, style, &curves::arc(record, fineness)?, Extrusion::Walls)?,
            b"CIRCLE" => self.add_chain(record, style, &curves::arc(record, fineness)?, Extrusion::Prism)?,
            b"SOLID" | b"TRACE" => {
                let axes = record.axes()?;
                let [a, b, c, d] = corners(record)?.map(|corner| axes * corner);
                self.add_chain(record, style, &[a, b, d, c, a], Extrusion::Prism)?;
            }
            b"ELLIPSE" => self.block.add_chain(style, &curves::ellipse(record, fineness)?),
            b"LEADER" => self.block.add_chain(style, &record.points(10)?),
            b"SPLINE" | b"HELIX" => match splines::segments(record, fineness)? {
                Some(segments) => self.block.add_segments(style, segments),
                None => self.omit(Omission::Unread(record.kind)),
            },
            b"POINT" => match (record.point(10)?, height(record)?) {
                (point, Some(height)) => self.block.add_chain(style, &[point, point + height]),
                (point, None) => self.block.runs.push((style, Run::Point(point))),
            },
            b"INSERT" if record.has(2) => self.add_insert(record, style)?,
            b"DIMENSION" | b"ARC_DIMENSION" | b"LARGE_RADIAL_DIMENSION" => {
                self.add_dimension(record, style)?
            }
            kind if kind.ends_with(b"SURFACE") || matches!(kind, b"3DSOLID" | b"BODY" | b"REGION") => {
                self.omit(Omission::Acis(record.kind))
            }
            _ => self.omit(Omission::Unread(record.kind)),
        }
        Ok(())
    }

    fn omit(&mut self, omission: Omission<'a>) {
        self.block.omissions.add(omission, 1);
    }

    fn read_polyline(&mut self, record: &Record<'a>, style: Style) -> Result<()> {
        let flags = record.integer(70, 0)?;
        if flags & POLYFACE_MESH != 0 {
            return meshes::read_polyface(self.records, style, self.layers, self.block);
        } else if flags & POLYGON_MESH != 0 {
            self.block.add_triangles(style, meshes::polygon_mesh(record, self.records)?);
            return Ok(());
        }
        let (mut vertices, mut is_wide) = (Vec::new(), has_width(record)?);
        while let Some(vertex) = self.records.next_if("VERTEX")? {
            if vertex.integer(70, 0)? & CONTROL_POINT == 0 {
                vertices.push(Vertex { point: vertex.point(10)?, bulge: vertex.number(42, 0.0)? });
                is_wide |= has_width(&vertex)?;
            }
        }
        if flags & IN_SPACE != 0 {
            vertices.extend(vertices.first().copied().filter(|_| flags & CLOSED != 0));
            self.block.add_chain(style, &Vec::from_iter(vertices.iter().map(|vertex| vertex.point)));
            return Ok(());
        }
        // Some programs give the elevation only in the vertices.
        let elevation = record.point(10)?.z;
        if elevation != 0.0 {
            vertices.iter_mut().for_each(|vertex| vertex.point.z = elevation);
        }
        self.add_polyline(record, style, &vertices)?;
        self.note_width(record, is_wide)
    }

    fn add_polyline(&mut self, record: &Record, style: Style, vertices: &[Vertex]) -> Result<()> {
        let (axes, is_closed) = (record.axes()?, record.integer(70, 0)? & CLOSED != 0);
        let mut points = curves::polyline(vertices, is_closed, self.fineness)?;
        points.iter_mut().for_each(|point| *point = axes * *point);
        self.add_chain(record, style, &points, Extrusion::Walls)
    }

    /// The width of a flat polyline is only how it is drawn, but that of a wall is part of its shape.
    fn note_width(&mut self, record: &Record, is_wide: bool) -> Result<()> {
        self.block.omissions.add(Omission::WallWidth, usize::from(is_wide && height(record)?.is_some()));
        Ok(())
    }

    fn add_chain(
        &mut self,
        record: &Record,
        style: Style,
        points: &[DVec3],
        extrusion: Extrusion,
    ) -> Result<()> {
        match height(record)? {
            None => self.block.add_chain(style, points),
            Some(height) if extrusion == Extrusion::Prism => {
                self.block.add_triangles(style, thickness::prism(points, height))
            }
            Some(height) => self.block.add_triangles(style, thickness::walls(points, height)),
        }
        Ok(())
    }

    fn add_insert(&mut self, record: &Record<'a>, style: Style) -> Result<()> {
        let placed = DAffine3::from_translation(record.point(10)?)
            * DAffine3::from_rotation_z(record.number(50, 0.0)?.to_radians());
        let insert = Insert {
            scale: DVec3::new(record.number(41, 1.0)?, record.number(42, 1.0)?, record.number(43, 1.0)?),
            counts: [record.integer(70, 1)?, record.integer(71, 1)?].map(|count| count.max(1) as u64),
            spacing: DVec2::new(record.number(44, 0.0)?, record.number(45, 0.0)?),
            ..self.single_copy(record, placed)?
        };
        self.block.runs.push((style, Run::Insert(insert.into())));
        Ok(())
    }

    /// Group 12 moves a dimension that shares its block with another.
    fn add_dimension(&mut self, record: &Record<'a>, style: Style) -> Result<()> {
        let placed = DAffine3::from_translation(record.point(12)?);
        let insert = Insert { is_dimension: true, ..self.single_copy(record, placed)? };
        self.block.runs.push((style, Run::Insert(insert.into())));
        Ok(())
    }

    /// One copy of the block that a record names, placed in the record's own coordinates.
    fn single_copy(&self, record: &Record<'a>, placed: DAffine3) -> Result<Insert<'a>> {
        Ok(Insert {
            key: self.layers.spelling.decode(record.text(2).unwrap_or_default()).to_uppercase(),
            name: record.text(2).unwrap_or(record.kind),
            is_dimension: false,
            scale: DVec3::ONE,
            counts: [1; 2],
            spacing: DVec2::ZERO,
            frame: DAffine3::from_mat3(record.axes()?) * placed,
        })
    }
}

/// The corners of a face, of which a missing fourth repeats the third.
fn corners(record: &Record) -> Result<[DVec3; 4]> {
    let fourth = if [13, 23, 33].into_iter().any(|code| record.has(code)) { 13 } else { 12 };
    Ok([record.point(10)?, record.point(11)?, record.point(12)?, record.point(fourth)?])
}

/// The step from the bottom of an entity to its top, if it has a thickness.
fn height(record: &Record) -> Result<Option<DVec3>> {
    let thickness = record.number(39, 0.0)?;
    (thickness != 0.0).then(|| Ok(record.axes()?.z_axis * thickness)).transpose()
}

fn has_width(record: &Record) -> Result<bool> {
    let mut widths = record.groups.iter().filter(|group| matches!(group.code, 40 | 41 | 43));
    widths.try_fold(false, |any, &group| Ok(any || record.source.number(group)? != 0.0))
}
