//! Encodes records, in this machine's byte order.

use std::io::{self, Write};

use cadconv_core::{BStr, Color, IDENTITY, Primitive, Result, bail};
use cadconv_primitives::bytes::Put;
use cadconv_primitives::{Ars, BsplineSurface, Shape, kind_name};

use super::*;

/// Writes a version 4 database. A name or a count that it has no room for is an error.
pub fn write(records: &[Record], out: &mut impl Write) -> Result<()> {
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    for record in records {
        let mut block = Block::default();
        match record {
            Record::Identity(unit, title) => {
                if title.len() > 71 {
                    log::warn!("the title is cut to the 71 bytes that version 4 holds");
                }
                block.start(b'I', *unit).bytes(2, b"v4").bytes(8, &title[..title.len().min(71)]);
            }
            Record::Colors(range) => {
                let Color { r, g, b, .. } = range.color;
                let ends = [range.low, range.high].map(|end| end.clamp(i16::MIN.into(), i16::MAX.into()));
                if ends != [range.low, range.high] {
                    log::warn!(
                        "the colour range {} to {} is cut to the idents of version 4",
                        range.low,
                        range.high
                    );
                }
                block.start(b'm', 0).shorts(2, &ends)?.bytes(6, &[r, g, b]);
            }
            Record::Object(name, content) => {
                object(&mut block, name.as_ref(), content).map_err(|error| error.about(name))?;
            }
        }
        block.pad();
        out.write_all(&block.all)?;
    }
    Ok(out.flush()?)
}

/// The records of one object. Offsets count from the start of the one begun last.
#[derive(Default)]
struct Block {
    all: Vec<u8>,
    start: usize,
}

impl Block {
    fn pad(&mut self) {
        self.all.resize(self.all.len().next_multiple_of(SIZE), 0);
    }

    fn start(&mut self, kind: u8, second: u8) -> &mut Self {
        self.pad();
        self.start = self.all.len();
        self.bytes(0, &[kind, second])
    }

    fn bytes(&mut self, at: usize, bytes: &[u8]) -> &mut Self {
        let range = self.start + at..self.start + at + bytes.len();
        self.all.resize(self.all.len().max(range.end), 0);
        self.all[range].copy_from_slice(bytes);
        self
    }

    fn name(&mut self, at: usize, name: &[u8]) -> Result<&mut Self> {
        if name.len() > NAME {
            bail!("the name '{}' is longer than the {NAME} bytes of version 4", BStr::new(name));
        }
        Ok(self.bytes(at, &[0; NAME]).bytes(at, name))
    }

    fn shorts<T: Copy + std::fmt::Display + TryInto<i16>>(
        &mut self,
        at: usize,
        numbers: &[T],
    ) -> Result<&mut Self> {
        for (place, &number) in numbers.iter().enumerate() {
            let Ok(short) = number.try_into() else {
                bail!("{number} does not fit the 16 bits of version 4")
            };
            self.bytes(at + 2 * place, &i16::to_ne_bytes(short));
        }
        Ok(self)
    }

    fn reals(&mut self, at: usize, numbers: &[f64]) -> Result<&mut Self> {
        if let Some(number) =
            numbers.iter().find(|&&number| number.is_finite() && !(number as f32).is_finite())
        {
            bail!("{number:e} does not fit the single precision of version 4");
        }
        Ok(self
            .bytes(at, &numbers.iter().flat_map(|&number| (number as f32).to_ne_bytes()).collect::<Vec<_>>()))
    }

    /// Fills in how many records follow the first.
    fn count_records(&mut self, at: usize) {
        let more = (self.all.len() - self.start).div_ceil(SIZE) - 1;
        self.bytes(at, &(more as u32).to_be_bytes());
    }
}

fn object(block: &mut Block, name: &BStr, content: &Content) -> Result<()> {
    match content {
        Content::Solid(code, numbers) => _ = block.start(b'S', *code).reals(20, &numbers[..])?,
        Content::Group(contents) => group(block, name, contents)?,
        Content::Ars(contents) => ars(block, contents)?,
        Content::Text(_, text) if text.len() >= 8 * SIZE - 34 => {
            bail!("its parameters are too long for version 4")
        }
        Content::Text(kind, text) => {
            _ = block.start(b's', 0).name(18, kind)?.bytes(34, text).bytes(8 * SIZE - 1, &[0])
        }
        Content::Stored(primitive) => stored(block, primitive)?,
    }
    block.start = 0;
    block.name(2, name).map(drop)
}

fn group(block: &mut Block, name: &BStr, group: &Group) -> Result<()> {
    block.start(b'C', group.region.unwrap_or(b' ')).bytes(126, &[group.inherit.into()]);
    for (at, code) in [18, 20, 26, 28].into_iter().zip(group.codes) {
        if let Err(error) = block.shorts(at, &[code]) {
            log::warn!("{name}: a code is left out, as {error}");
        }
    }
    if let Some(Color { r, g, b, .. }) = group.color {
        block.bytes(30, &[1, r, g, b]);
    }
    for (at, room, text) in [(34, 32, &group.shader), (66, 60, &group.parameters)] {
        match text.len() < room {
            true => _ = block.bytes(at, text),
            false => log::warn!("{name}: '{text}' of its shader is too long for version 4, and is left out"),
        }
    }
    for (token, member) in &group.members {
        let matrix = member.matrix.as_deref().unwrap_or(&IDENTITY);
        block.start(b'M', operator_letter(*token)).name(18, &member.name)?.reals(36, matrix)?;
    }
    Ok(())
}

fn ars(block: &mut Block, ars: &Ars) -> Result<()> {
    let (curves, per_curve) = (ars.curves().len(), ars.points_per_curve.div_ceil(POINTS_IN_A_RECORD));
    block.start(b'A', 21).shorts(18, &[curves, ars.points_per_curve, per_curve, curves * per_curve])?;
    for (curve, points) in ars.curves().enumerate() {
        for (record, points) in points.chunks(POINTS_IN_A_RECORD).enumerate() {
            block.start(b'B', 22).shorts(2, &[curve + 1, record + 1])?.reals(8, points.as_flattened())?;
        }
    }
    Ok(())
}

fn stored(block: &mut Block, primitive: &Primitive) -> Result<()> {
    let body = &primitive.bytes[..];
    if kind_name(primitive) == "nmg" && body.len() >= 108 {
        block.start(b'N', body[3]).bytes(24, &body[4..]).count_records(20);
        return Ok(());
    }
    match Shape::decode(primitive)? {
        Shape::Arbn(_) => {
            block.start(b'n', 0).bytes(18, &body[..4]).bytes(SIZE, &body[4..]).count_records(22)
        }
        Shape::Part(_) => _ = block.start(b'p', 0).bytes(18, &body[..64]),
        Shape::Cline(_) => {
            _ = block.start(b'c', 0).bytes(18, &[&body[16..64], &body[8..16], &body[..8]].concat())
        }
        Shape::Bot(_) => {
            block
                .start(b't', 0)
                .bytes(22, &body[8..10])
                .bytes(25, &body[..8])
                .bytes(33, &body[11..])
                .count_records(18);
        }
        Shape::Sketch(_) => {
            block.start(b'd', 0).bytes(18, &body[..80]).bytes(102, &body[80..]).count_records(98)
        }
        Shape::Extrude(extrude) => {
            block.start(b'e', 0).bytes(18, &body[..96]).name(122, &extrude.sketch)?.count_records(118)
        }
        Shape::Pipe(pipe) => {
            let mut points = Vec::new();
            for point in &pipe.points {
                points.put([point.position, [point.bend_radius, point.inner_diameter, point.outer_diameter]]);
            }
            block.start(b'w', 0).bytes(18, &body[..4]).bytes(26, &points).count_records(22);
        }
        Shape::Poly(poly) => {
            block.start(b'P', 0);
            for face in &poly.faces {
                block
                    .start(b'Q', face.corners)
                    .reals(4, [face.points, face.normals].as_flattened().as_flattened())?;
            }
        }
        Shape::Bspline(bspline) => {
            block.start(b'b', 0).shorts(18, &[bspline.surfaces.len()])?;
            for surface in &bspline.surfaces {
                let fields = surface_fields(surface);
                block.start(b'D', 0).shorts(2, &fields)?.reals(SIZE, &surface.knots.concat())?;
                block.reals(SIZE * (1 + fields[7]), &surface.numbers)?;
            }
        }
        _ => bail!("version 4 has no record for a {}", kind_name(primitive)),
    }
    Ok(())
}

/// The nine numbers of a surface's record: orders, knots, rows, columns, numbers a point, and two counts of records.
pub fn surface_fields(surface: &BsplineSurface) -> [usize; 9] {
    let ([order_u, order_v], [knots_u, knots_v]) = (surface.orders, surface.knots.each_ref().map(Vec::len));
    let [order_u, order_v, rows, columns] =
        [order_u, order_v, surface.rows, surface.columns].map(|n| n as usize);
    let [knot_records, point_records] =
        [knots_u + knots_v, surface.numbers.len()].map(|n| (4 * n).div_ceil(SIZE));
    [order_u, order_v, knots_u, knots_v, rows, columns, surface.point_width(), knot_records, point_records]
}
