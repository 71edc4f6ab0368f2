//! The class of meshes: triangles and quadrilaterals, over vertices that are packed with zlib.

use std::io::Read;

use cadconv_core::{Color, Limits, Mesh, Point, Result, bail};
use flate2::Crc;
use flate2::read::ZlibDecoder;

use super::reader::{ANONYMOUS, Object, Reader};

pub const CLASS: u32 = 0x4ED7_D4E4;

const USER_DATA: u32 = 0x0002_7FFD;
const USER_DATA_HEADER: u32 = 0x0002_FFF9;
/// The user data in which Rhino 5 keeps vertices in double precision.
const DOUBLE_VERTICES: u32 = 0x17F2_4E75;

pub fn read(Object { data, extras, .. }: Object, limits: &Limits) -> Result<Mesh> {
    data.checked(|data| {
        let ((major, minor), vertices, faces) = (data.version()?, data.int()?, data.count(4)?);
        let (3, Ok(vertices)) = (major, usize::try_from(vertices)) else {
            bail!("a mesh of version {major}.{minor} with {vertices} vertices cannot be read");
        };
        // Domains and boxes; then the parameters that it was made with, and four statistics of curvature.
        data.skip(148)?;
        (0..5).try_for_each(|_| optional_chunk(data).map(drop))?;
        let mut mesh = read_faces(data, faces)?;
        if vertices > 0 {
            let singles = Buffer::read(data)?.unpack::<12>(vertices, limits)?;
            let single = |point: &[u8; 12], axis: usize| f32::from_le_bytes(point.as_chunks().0[axis]).into();
            mesh.positions = singles.iter().map(|point| [0, 1, 2].map(|axis| single(point, axis))).collect();
            // Normals, texture coordinates and curvatures.
            (0..3).try_for_each(|_| Buffer::read(data).map(drop))?;
            let colors = Buffer::read(data)?;
            if colors.size > 0 {
                let colors = colors.unpack::<4>(vertices, limits)?;
                mesh.vertex_colors = colors.into_iter().map(|[r, g, b, _]| Color::rgb(r, g, b)).collect();
            }
            let doubles = if minor >= 7 { own_doubles(data, vertices, limits)? } else { None };
            if let Some(doubles) = doubles.map_or_else(|| user_doubles(extras), |found| Ok(Some(found)))? {
                refine(&mut mesh.positions, doubles);
            }
        }
        mesh.view().check().map(|()| mesh)
    })
}

fn optional_chunk<'a>(data: &mut Reader<'a>) -> Result<Option<Reader<'a>>> {
    data.flag()?.then(|| data.expect(ANONYMOUS)).transpose()
}

fn read_faces(data: &mut Reader, count: usize) -> Result<Mesh> {
    let (mut mesh, width) = (Mesh::default(), data.int()? as usize);
    if ![1, 2, 4].contains(&width) {
        bail!("the vertex numbers of a mesh are neither 1, 2 nor 4 bytes wide");
    }
    for face in data.take(4 * width * count)?.chunks(4 * width) {
        let number = |bytes: &[u8]| bytes.iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte));
        let corners = [0, 1, 2, 3].map(|corner| number(&face[corner * width..][..width]));
        mesh.push_face(&corners[..if corners[2] == corners[3] { 3 } else { 4 }]);
    }
    Ok(mesh)
}

/// The vertices in double precision, as Rhino 6 and later store them.
fn own_doubles(data: &mut Reader, count: usize, limits: &Limits) -> Result<Option<Vec<Point>>> {
    // A texture's rotation and mapping, surface parameters, the mapping's tag, three flags and any n-gons.
    data.skip(4 + 16)?;
    Buffer::read(data)?;
    data.expect(ANONYMOUS)?;
    data.skip(3)?;
    optional_chunk(data)?;
    let Some(mut doubles) = optional_chunk(data)? else { return Ok(None) };
    doubles.skip(8)?;
    if doubles.int()? as usize != count {
        return Ok(None);
    }
    let double = |point: &[u8; 24], axis: usize| f64::from_le_bytes(point.as_chunks().0[axis]);
    let points = Buffer::read(&mut doubles)?.unpack::<24>(count, limits)?;
    Ok(Some(points.iter().map(|point| [0, 1, 2].map(|axis| double(point, axis))).collect()))
}

/// The same, as Rhino 5 stores them.
fn user_doubles(mut extras: Reader) -> Result<Option<Vec<Point>>> {
    while let Some(mut extra) = extras.find(USER_DATA)? {
        if extra.version()?.0 == 2 && extra.expect(USER_DATA_HEADER)?.int()? as u32 == DOUBLE_VERTICES {
            return extra.expect(ANONYMOUS)?.expect(ANONYMOUS)?.checked(|data| {
                // A version, and the counts and checksums of both forms.
                data.skip(6 * 4)?;
                data.list(24, |data| data.point().map(Point::from)).map(Some)
            });
        }
    }
    Ok(None)
}

/// Takes the more precise vertices, unless an edit of the others has left them behind.
fn refine(singles: &mut Vec<Point>, doubles: Vec<Point>) {
    let agree = |(single, double): (&f64, &f64)| (single - double).abs() <= 1e-6 * single.abs().max(1e-30);
    if singles.len() == doubles.len() && singles.as_flattened().iter().zip(doubles.as_flattened()).all(agree)
    {
        *singles = doubles;
    }
}

/// An array that may be packed.
#[derive(Default)]
struct Buffer<'a> {
    size: usize,
    crc: u32,
    is_packed: bool,
    bytes: &'a [u8],
}

impl<'a> Buffer<'a> {
    fn read(data: &mut Reader<'a>) -> Result<Self> {
        let size = data.int()? as u32 as usize;
        if size == 0 {
            return Ok(Self::default());
        }
        let (crc, is_packed) = (data.int()? as u32, data.flag()?);
        let bytes = if is_packed {
            let mut packed = data.expect(ANONYMOUS)?;
            packed.take(packed.left())?
        } else {
            data.take(size)?
        };
        Ok(Self { size, crc, is_packed, bytes })
    }

    /// Its items, of which there must be so many.
    fn unpack<const WIDTH: usize>(self, count: usize, limits: &Limits) -> Result<Vec<[u8; WIDTH]>> {
        if self.size != count * WIDTH {
            bail!("a mesh of {count} vertices has an array of {} bytes", self.size);
        }
        limits.check_unpacked(self.bytes.len() as u64, self.size as u64)?;
        let (mut unpacked, mut crc) = (Vec::new(), Crc::new());
        let is_sound = !self.is_packed
            || ZlibDecoder::new(self.bytes).take(self.size as u64).read_to_end(&mut unpacked).is_ok();
        let bytes = if self.is_packed { &unpacked } else { self.bytes };
        crc.update(bytes);
        if !is_sound || bytes.len() != self.size || crc.sum() != self.crc {
            bail!("the vertices of a mesh are damaged");
        }
        Ok(bytes.as_chunks().0.to_vec())
    }
}
