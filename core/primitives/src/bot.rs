//! The bag of triangles, which borrows a mesh's arrays so that a large one is stored without a copy.

use std::borrow::Cow;
use std::io;

use cadconv_core::{BString, Mesh, MeshSolid, Mode, NO_INDEX, Point, Result, Winding, bail, check_indices};
use glam::DVec3;

use crate::bytes::{Codec, Put, Reader, write_list};

/// Triangles that are a surface, enclose a solid, or are plates with a thickness.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bot<'a> {
    /// The points.
    pub vertices: Cow<'a, [Point]>,
    /// The triangles, by the numbers of their points from 0.
    pub faces: Cow<'a, [[u32; 3]]>,
    /// What they stand for.
    pub mode: Mode,
    /// Which way they run.
    pub winding: Winding,
    /// Whether a ray tracer shades with the normals.
    pub use_normals: bool,
    /// Whether it traces in single precision.
    pub use_floats: bool,
    /// For a plate, the thickness of each face.
    pub thicknesses: Cow<'a, [f64]>,
    /// For a plate, a hexadecimal number whose bit `i` is set if the thickness lies behind face `i`.
    pub face_modes: BString,
    /// The normals at the corners.
    pub normals: Option<CornerValues<'a>>,
    /// The texture coordinates at the corners.
    pub texcoords: Option<CornerValues<'a>>,
}

/// Normals or texture coordinates, and which of them each corner of a [`Bot`] has.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CornerValues<'a> {
    /// The values.
    pub values: Cow<'a, [Point]>,
    /// For each face, the numbers of its three values. BRL-CAD leaves some out of range, for "none".
    pub faces: Cow<'a, [[u32; 3]]>,
}

const HAS_NORMALS: u8 = 1;
const USE_NORMALS: u8 = 2;
const USE_FLOATS: u8 = 4;
const HAS_TEXCOORDS: u8 = 8;

impl<'a> Bot<'a> {
    /// The minor type of a stored one.
    pub const MINOR: u8 = 30;

    /// Borrows the triangles, normals and plate data of a checked mesh that has no other polygons.
    pub fn from_solid(solid: &'a MeshSolid) -> Result<Self> {
        let (mesh, is_plate) = (&solid.mesh, solid.mode.is_plate());
        if !mesh.face_sizes.is_empty() {
            bail!("a BoT holds only triangles");
        }
        if is_plate && solid.thicknesses.len() != mesh.triangles().len() {
            bail!("a plate has {} thicknesses for {} faces", solid.thicknesses.len(), mesh.triangles().len());
        }
        let normals = (!mesh.normals.is_empty()).then(|| normals_at_every_corner(mesh));
        Ok(Self {
            vertices: Cow::Borrowed(&mesh.positions),
            faces: Cow::Borrowed(mesh.triangles()),
            mode: solid.mode,
            winding: solid.winding,
            use_normals: normals.is_some(),
            thicknesses: Cow::Borrowed(if is_plate { &solid.thicknesses } else { &[] }),
            face_modes: if is_plate {
                to_hexadecimal(&solid.behind, mesh.triangles().len())
            } else {
                "".into()
            },
            normals,
            ..Self::default()
        })
    }

    /// The same triangles, normals, texture coordinates and plate data as a mesh.
    pub fn into_solid(self) -> MeshSolid {
        let faces = self.faces.len();
        let plates = if self.mode.is_plate() { faces } else { 0 };
        let behind = (0..plates).map(|face| self.is_behind(face).into()).collect();
        let mut mesh = Mesh::from_triangles(self.vertices.into_owned(), self.faces.into_owned());
        if let Some(normals) = self.normals.filter(|normals| !normals.values.is_empty()) {
            mesh.corner_normals = normals.corners(faces);
            mesh.normals = normals.values.into_owned();
        }
        if let Some(texcoords) = self.texcoords.filter(|texcoords| !texcoords.values.is_empty()) {
            mesh.corner_texcoords = texcoords.corners(faces);
            mesh.texcoords = texcoords.values.iter().map(|&[u, v, _]| [u, v]).collect();
        }
        let mut solid = MeshSolid::new(mesh);
        (solid.mode, solid.winding) = (self.mode, self.winding);
        (solid.thicknesses, solid.behind) = (self.thicknesses.into_owned(), behind);
        solid
    }

    fn is_behind(&self, face: usize) -> bool {
        let digit =
            self.face_modes.iter().nth_back(face / 4).and_then(|&digit| char::from(digit).to_digit(16));
        digit.is_some_and(|digit| digit >> (face % 4) & 1 == 1)
    }

    /// The number of bytes that [`Self::write_to`] writes.
    pub fn stored_len(&self) -> usize {
        let arrays = |points: &[Point], faces: &[[u32; 3]]| 8 + size_of_val(points) + size_of_val(faces);
        let plate = size_of_val(&*self.thicknesses) + self.face_modes.len() + 1;
        let extras =
            self.normals.iter().chain(&self.texcoords).map(|extra| arrays(&extra.values, &extra.faces));
        3 + arrays(&self.vertices, &self.faces)
            + usize::from(self.mode.is_plate()) * plate
            + extras.sum::<usize>()
    }

    /// Writes the stored form, a block at a time.
    pub fn write_to(&self, out: &mut dyn io::Write) -> io::Result<()> {
        let flags = (u8::from(self.normals.is_some()) * HAS_NORMALS)
            | (u8::from(self.use_normals) * USE_NORMALS)
            | (u8::from(self.use_floats) * USE_FLOATS)
            | (u8::from(self.texcoords.is_some()) * HAS_TEXCOORDS);
        write_list(out, &[self.vertices.len() as u32, self.faces.len() as u32])?;
        out.write_all(&[self.winding as u8, self.mode as u8, flags])?;
        write_list(out, &self.vertices)?;
        write_list(out, &self.faces)?;
        if self.mode.is_plate() {
            write_list(out, &self.thicknesses)?;
            let mut face_modes = Vec::new();
            face_modes.put_text(&self.face_modes);
            out.write_all(&face_modes)?;
        }
        self.normals.iter().chain(&self.texcoords).try_for_each(|extra| {
            write_list(out, &[extra.values.len() as u32, extra.faces.len() as u32])?;
            write_list(out, &extra.values)?;
            write_list(out, &extra.faces)
        })
    }
}

impl CornerValues<'_> {
    fn read(body: &mut Reader) -> Result<Self> {
        let (values, faces) = (body.count()?, body.count()?);
        Ok(Self { values: body.list(values)?.into(), faces: body.list(faces)?.into() })
    }

    /// The index of each corner of so many faces.
    fn corners(&self, faces: usize) -> Vec<u32> {
        let checked = |&pick: &u32| if (pick as usize) < self.values.len() { pick } else { NO_INDEX };
        let mut corners: Vec<u32> = self.faces.as_flattened().iter().map(checked).collect();
        corners.resize(3 * faces, NO_INDEX);
        corners
    }
}

/// A BoT has no way to say "none", so such a corner gets the normal of its face.
fn normals_at_every_corner(mesh: &Mesh) -> CornerValues<'_> {
    let picks = if mesh.corner_normals.is_empty() { &mesh.corners } else { &mesh.corner_normals };
    let mut normals =
        CornerValues { values: Cow::Borrowed(&mesh.normals), faces: picks.as_chunks().0.into() };
    for (face, &triangle) in mesh.triangles().iter().enumerate() {
        if normals.faces[face].contains(&NO_INDEX) {
            let [a, b, c] = triangle.map(|vertex| DVec3::from(mesh.positions[vertex as usize]));
            let flat = normals.values.len() as u32;
            normals.values.to_mut().push((b - a).cross(c - a).normalize_or(DVec3::Z).into());
            normals.faces.to_mut()[face] = normals.faces[face].map(|p| if p == NO_INDEX { flat } else { p });
        }
    }
    normals
}

fn to_hexadecimal(bits: &[u8], count: usize) -> BString {
    let bit = |at: usize| usize::from(bits.get(at).is_some_and(|&bit| bit != 0));
    let digit =
        |at: usize| b"0123456789abcdef"[(0..4).map(|place| bit(4 * at + place) << place).sum::<usize>()];
    (0..2 * count.div_ceil(8).max(1)).rev().map(digit).collect::<Vec<u8>>().into()
}

impl Codec for Bot<'_> {
    fn read(body: &mut Reader) -> Result<Self> {
        let (vertices, faces, [winding, mode, flags]) =
            (body.count()?, body.count()?, body.get::<[u8; 3]>()?);
        let Some(mode) = Mode::from_code(mode) else { bail!("its mode is {mode}, not 1 to 4") };
        let mut bot = Self {
            vertices: body.list(vertices)?.into(),
            faces: body.list(faces)?.into(),
            mode,
            winding: Winding::from_code(winding).unwrap_or_default(),
            use_normals: flags & USE_NORMALS != 0,
            use_floats: flags & USE_FLOATS != 0,
            ..Self::default()
        };
        check_indices("vertex", bot.faces.as_flattened(), vertices)?;
        if mode.is_plate() {
            (bot.thicknesses, bot.face_modes) = (body.list(faces)?.into(), body.text().into());
        }
        // A flag with nothing stored for it costs no geometry, so it is forgiven.
        let mut extra =
            |flag| (flags & flag != 0 && body.rest().len() >= 8).then(|| CornerValues::read(body));
        (bot.normals, bot.texcoords) = (extra(HAS_NORMALS).transpose()?, extra(HAS_TEXCOORDS).transpose()?);
        Ok(bot)
    }

    fn write(&self, body: &mut Vec<u8>) {
        body.reserve_exact(self.stored_len());
        self.write_to(body).expect("a vector takes any bytes");
    }
}
