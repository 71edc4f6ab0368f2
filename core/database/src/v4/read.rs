//! Decodes the records of a file, in whichever byte order it has.

use cadconv_core::{BString, Color, ColorRange, Error, Member, Point, Primitive, Result, bail};
use cadconv_primitives::bytes::{Reader, Stored};
use cadconv_primitives::{
    Ars, Bspline, BsplineSurface, Extrude, Nmg, Pipe, PipePoint, Poly, PolyFace, Segment, Shape,
};

use super::*;

/// One record, and those that its header counts.
#[derive(Clone, Copy)]
struct Block<'a> {
    offset: usize,
    bytes: &'a [u8],
    /// Whether 16-bit integers and single-precision reals are little-endian. Other numbers never are.
    is_little: bool,
}

impl<'a> Block<'a> {
    fn kind(self) -> u8 {
        self.bytes[0]
    }

    fn short(self, at: usize) -> i64 {
        let bytes = [self.bytes[at], self.bytes[at + 1]];
        if self.is_little { i16::from_le_bytes(bytes) } else { i16::from_be_bytes(bytes) }.into()
    }

    fn reals_from(self, at: usize) -> impl Iterator<Item = f64> + 'a {
        let decode = if self.is_little { f32::from_le_bytes } else { f32::from_be_bytes };
        self.bytes[at..].as_chunks().0.iter().map(move |&bytes| decode(bytes).into())
    }

    fn reals<const N: usize>(self, at: usize) -> [f64; N] {
        let mut reals = self.reals_from(at);
        std::array::from_fn(|_| reals.next().unwrap_or_default())
    }

    fn points<const N: usize>(self, at: usize) -> [Point; N] {
        std::array::from_fn(|point| self.reals(at + 12 * point))
    }

    fn count(self, at: usize) -> usize {
        u32::load(&self.bytes[at..at + 4]) as usize
    }

    fn from(self, at: usize) -> Reader<'a> {
        Reader::new(&self.bytes[at..])
    }

    fn text(self, at: usize, length: usize) -> BString {
        Reader::new(&self.bytes[at..self.bytes.len().min(at + length)]).text().into()
    }
}

/// Decodes a whole file. Free records are skipped.
pub fn read(file: &[u8]) -> Result<Vec<Record>> {
    let mut blocks = split(file)?;
    let is_little = implausibility(&blocks, true) < implausibility(&blocks, false);
    blocks.iter_mut().for_each(|block| block.is_little = is_little);
    let (mut records, mut rest) = (Vec::new(), &blocks[..]);
    while let [head, after @ ..] = rest {
        let follower = [b"CM", b"AB", b"PQ", b"bD"].into_iter().find(|pair| pair[0] == head.kind());
        let followers = after.iter().take_while(|block| follower.is_some_and(|pair| pair[1] == block.kind()));
        let tail;
        (tail, rest) = after.split_at(followers.count());
        records.extend(match head.kind() {
            b'F' => None,
            b'I' => Some(Record::Identity(head.bytes[1], head.text(8, 72))),
            b'm' => {
                let color = Color::rgb(head.bytes[6], head.bytes[7], head.bytes[8]);
                Some(Record::Colors(ColorRange { low: head.short(2), high: head.short(4), color }))
            }
            b'M' | b'B' | b'Q' | b'D' => {
                log::warn!("the record at byte {} belongs to no object, and is left out", head.offset);
                None
            }
            _ => {
                let name = head.text(2, NAME);
                let content =
                    content(*head, tail).map_err(|error| error.about(&name).at_byte(head.offset))?;
                Some(Record::Object(name, content))
            }
        });
    }
    Ok(records)
}

fn split(file: &[u8]) -> Result<Vec<Block<'_>>> {
    let (mut blocks, mut offset) = (Vec::new(), 0);
    while offset < file.len() {
        let cut_short = || Error::new("the file ends inside an object: it is truncated").at_byte(offset);
        let head =
            Block { offset, bytes: file[offset..].get(..SIZE).ok_or_else(cut_short)?, is_little: false };
        let more = match head.kind() {
            b'I' | b'F' | b'm' | b'S' | b'C' | b'M' | b'A' | b'B' | b'P' | b'Q' | b'b' | b'p' | b'c' => 0,
            b's' => 7,
            b't' => head.count(18),
            b'N' => head.count(20),
            b'n' | b'w' => head.count(22),
            b'd' => head.count(98),
            b'e' => head.count(118),
            // The byte order is not known yet, but the wrong one makes these counts far larger.
            b'D' => {
                let sum =
                    |head: Block| usize::from(head.short(16) as u16) + usize::from(head.short(18) as u16);
                sum(head).min(sum(Block { is_little: true, ..head }))
            }
            kind => {
                return Err(Error::new(format_args!("{kind:#04x} is not a kind of record")).at_byte(offset));
            }
        };
        let bytes = file[offset..].get(..SIZE.saturating_mul(more + 1)).ok_or_else(cut_short)?;
        blocks.push(Block { bytes, ..head });
        offset += bytes.len();
    }
    Ok(blocks)
}

/// How many reals have an unlikely size in a byte order, and then how large the integers are.
fn implausibility(blocks: &[Block], is_little: bool) -> (usize, i64) {
    let (mut reals, mut integers) = (0, 0);
    for block in blocks.iter().map(|&block| Block { is_little, ..block }) {
        let (start, count, shorts): (_, _, &[usize]) = match block.kind() {
            b'S' => (20, 24, &[]),
            b'M' => (36, 16, &[]),
            b'Q' => (4, 30, &[]),
            b'B' => (8, 24, &[2, 4]),
            b'C' => (0, 0, &[18, 20, 26, 28]),
            b'm' | b'D' => (0, 0, &[2, 4]),
            _ => continue,
        };
        let is_odd = |real: &f64| *real != 0.0 && !(1e-12..=1e12).contains(&real.abs());
        reals += block.reals_from(start).take(count).filter(is_odd).count();
        integers += shorts.iter().map(|&at| block.short(at).abs()).sum::<i64>();
    }
    (reals, integers)
}

fn content(head: Block, tail: &[Block]) -> Result<Content> {
    Ok(match head.kind() {
        b'S' => Content::Solid(head.bytes[1], Box::new(head.reals(20))),
        b'C' => Content::Group(group(head, tail)?),
        b'A' => Content::Ars(ars(head, tail)?),
        b's' => Content::Text(head.text(18, NAME), head.from(34).text().into()),
        _ => Content::Stored(stored(head, tail)?),
    })
}

fn group(head: Block, tail: &[Block]) -> Result<Group> {
    let member = |block: &Block| {
        Ok((operator(block.bytes[1])?, Member::placed(block.text(18, NAME), block.reals(36))))
    };
    let region = Some(head.bytes[1]).filter(|flag| b"RPV".contains(flag));
    Ok(Group {
        region,
        codes: [18, 20, 26, 28].map(|at| if region.is_some() { head.short(at) } else { 0 }),
        color: (head.bytes[30] != 0).then(|| Color::rgb(head.bytes[31], head.bytes[32], head.bytes[33])),
        shader: head.text(34, 32),
        parameters: head.text(66, 60),
        inherit: head.bytes[126] == 1,
        members: tail.iter().map(member).collect::<Result<_>>()?,
    })
}

fn ars(head: Block, tail: &[Block]) -> Result<Ars> {
    let [curves, points_per_curve, per_curve] = [18, 20, 22].map(|at| usize::from(head.short(at) as u16));
    if tail.len() < curves * per_curve || per_curve * POINTS_IN_A_RECORD < points_per_curve {
        bail!("its {} records cannot hold {curves} curves of {points_per_curve} points", tail.len());
    }
    let curve = |blocks: &[Block]| -> Vec<Point> {
        blocks.iter().flat_map(|block| block.points::<POINTS_IN_A_RECORD>(8)).take(points_per_curve).collect()
    };
    Ok(Ars { points_per_curve, points: tail.chunks(per_curve.max(1)).take(curves).flat_map(curve).collect() })
}

fn stored(head: Block, tail: &[Block]) -> Result<Primitive> {
    let bytes = head.bytes;
    // Most are a version 5 body in another order; decoding that checks it and finds its end.
    let rearranged =
        |minor, parts: &[&[u8]]| Shape::decode(&Primitive { major: 1, minor, bytes: parts.concat() });
    Ok(match head.kind() {
        b'n' => rearranged(14, &[&bytes[18..22], &bytes[SIZE..]])?.into(),
        b'p' => rearranged(16, &[&bytes[18..]])?.into(),
        b'c' => rearranged(29, &[&bytes[74..82], &bytes[66..74], &bytes[18..66]])?.into(),
        b't' => rearranged(30, &[&bytes[25..33], &bytes[22..24], &[0], &bytes[33..]])?.into(),
        b'd' => rearranged(26, &[&bytes[18..94], &segment_count(head)?.to_be_bytes(), &bytes[102..]])?.into(),
        b'e' => {
            let [base, height, u, v] = head.from(18).get()?;
            Extrude { base, height, u, v, key_point: 0, sketch: head.text(122, NAME) }.into()
        }
        b'w' => {
            let point = |[position, [bend_radius, inner_diameter, outer_diameter]]: [Point; 2]| PipePoint {
                position,
                inner_diameter,
                outer_diameter,
                bend_radius,
            };
            Pipe { points: head.from(26).list(head.count(18))?.into_iter().map(point).collect() }.into()
        }
        b'N' => Nmg::from_records(bytes[1].into(), &head.from(24).get()?, &bytes[SIZE..])?,
        b'b' if tail.len() < head.short(18) as usize => {
            bail!("it has {} of its {} surfaces", tail.len(), head.short(18))
        }
        b'b' => Bspline { surfaces: tail.iter().map(|&block| surface(block)).collect::<Result<_>>()? }.into(),
        _ => {
            let face = |block: &Block| PolyFace {
                corners: block.bytes[1],
                points: block.points(4),
                normals: block.points(64),
            };
            Poly { faces: tail.iter().map(face).collect() }.into()
        }
    })
}

/// BRL-CAD leaves the count 0 when it writes a sketch, so the segments are then counted.
fn segment_count(head: Block) -> Result<u32> {
    let mut segments = head.from(102);
    segments.take(head.count(90).saturating_mul(16))?;
    Ok(match head.count(94) {
        0 => std::iter::from_fn(|| Segment::read(&mut segments).ok()).count(),
        count => count,
    } as u32)
}

fn surface(block: Block) -> Result<BsplineSurface> {
    let fields: [usize; 8] = std::array::from_fn(|field| usize::from(block.short(2 + 2 * field) as u16));
    let [order_u, order_v, knots_u, knots_v, rows, columns, width, knot_records] = fields;
    let (points_start, numbers) = (SIZE * (1 + knot_records), rows * columns * width);
    if !(3..=4).contains(&width)
        || SIZE + 4 * (knots_u + knots_v) > points_start
        || points_start + 4 * numbers > block.bytes.len()
    {
        bail!("the counts of a surface do not fit its records");
    }
    let reals = |start, count| block.reals_from(start).take(count).collect();
    Ok(BsplineSurface {
        rational: width == 4,
        orders: [order_u as u32, order_v as u32],
        knots: [reals(SIZE, knots_u), reals(SIZE + 4 * knots_u, knots_v)],
        rows: rows as u32,
        columns: columns as u32,
        numbers: reals(points_start, numbers),
    })
}
