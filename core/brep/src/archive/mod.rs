//! openNURBS archives: Rhino's `.3dm` files, and the bodies of BRL-CAD's `brep` primitives.

mod brep;
mod geometry;
mod mesh;
mod reader;
mod tables;

use cadconv_core::{Error, Limits, Matrix, Mesh, Result, bail};

use self::geometry::{EXTRUSION, StoredExtrusion, surface_reader};
pub use self::reader::Uuid;
use self::reader::{Object, Reader};
pub use self::tables::{Attributes, Block, ColorSource, Layer};
use crate::topology::Brep;

const SIGNATURE: &[u8] = b"3D Geometry File Format ";
const HEADER_BYTES: usize = 32;

const SETTINGS_TABLE: u32 = 0x1000_0015;
const UNIT_RECORD: u32 = 0x2000_8031;
const LAYER_TABLE: u32 = 0x1000_0011;
const LAYER_RECORD: u32 = 0x2000_8050;
const BLOCK_TABLE: u32 = 0x1000_0021;
const BLOCK_RECORD: u32 = 0x2000_8076;
const OBJECT_TABLE: u32 = 0x1000_0013;
const OBJECT_RECORD: u32 = 0x2000_8070;
const OBJECT_ATTRIBUTES: u32 = 0x0200_8072;
const END: u32 = 0x0000_7FFF;

const INSTANCE_CLASS: u32 = 0xF9CF_B638;
const SUBD_CLASS: u32 = 0xF09B_A4D9;

/// An archive of version 3 or later. The shapes of its objects are decoded only when they are asked for.
#[non_exhaustive]
pub struct Archive<'a> {
    /// Millimetres in the unit of its coordinates.
    pub unit: f64,
    /// Its layers.
    pub layers: Vec<Layer>,
    /// Its blocks.
    pub blocks: Vec<Block>,
    /// Its objects, those in blocks too, in the file's order.
    pub records: Vec<Record<'a>>,
}

/// One object of an archive.
pub struct Record<'a> {
    /// Its name, layer and colour.
    pub attributes: Attributes,
    object: Object<'a>,
}

/// What an object is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Content {
    /// A brep, an extrusion or a lone surface.
    Brep(Brep),
    /// Triangles and quadrilaterals, whose vertices may have colours.
    Mesh(Box<Mesh>),
    /// A subdivision surface, which is not decoded.
    SubD,
    /// Something with no surface of its own: an instance, a curve, a point, a text or the like.
    Other,
}

impl<'a> Archive<'a> {
    /// Whether some bytes start as an archive of any version does.
    pub fn recognize(bytes: &[u8]) -> bool {
        bytes.starts_with(SIGNATURE)
    }

    /// Reads the tables. An error has its offset in these bytes.
    pub fn read(bytes: &'a [u8]) -> Result<Self> {
        let mut file = Reader::new(bytes, HEADER_BYTES, if version(bytes)? >= 50 { 8 } else { 4 });
        let mut archive = Self { unit: 1.0, layers: Vec::new(), blocks: Vec::new(), records: Vec::new() };
        loop {
            match file.chunk()? {
                (SETTINGS_TABLE, mut table) => {
                    archive.unit =
                        table.find(UNIT_RECORD)?.map_or(Ok(1.0), |data| data.checked(tables::unit))?;
                }
                (LAYER_TABLE, table) => {
                    archive.layers =
                        records(table, LAYER_RECORD, |it| it.object()?.data.checked(tables::layer))?;
                }
                (BLOCK_TABLE, table) => {
                    archive.blocks =
                        records(table, BLOCK_RECORD, |it| it.object()?.data.checked(tables::block))?;
                }
                (OBJECT_TABLE, table) => archive.records = records(table, OBJECT_RECORD, Record::read)?,
                (END, _) => return Ok(archive),
                _ => {}
            }
        }
    }
}

fn version(bytes: &[u8]) -> Result<u32> {
    let digits = bytes.get(..HEADER_BYTES).and_then(|header| header.strip_prefix(SIGNATURE));
    match digits.and_then(|digits| str::from_utf8(digits).ok()?.trim().parse().ok()) {
        None => bail!("not an openNURBS archive, as a Rhino file is"),
        Some(old @ ..3) => bail!("version {old} is too old; Rhino can save it as version 3 or later"),
        Some(version) => Ok(version),
    }
}

fn records<'a, T>(
    mut table: Reader<'a>,
    code: u32,
    read: impl Fn(&mut Reader<'a>) -> Result<T>,
) -> Result<Vec<T>> {
    std::iter::from_fn(|| table.find(code).transpose()).map(|record| read(&mut record?)).collect()
}

impl<'a> Record<'a> {
    fn read(record: &mut Reader<'a>) -> Result<Self> {
        let object = record.find_object()?;
        let attributes = record.find(OBJECT_ATTRIBUTES)?.map(|data| data.checked(tables::attributes));
        Ok(Self { attributes: attributes.transpose()?.unwrap_or_default(), object })
    }

    /// If it is an instance, the [`Block::id`] of its block and the matrix that places it.
    pub fn instance(&self) -> Result<Option<(Uuid, Matrix)>> {
        let read = |data: &mut Reader| {
            let (_, block, mut matrix) = (data.version()?, data.array()?, [0.0; 16]);
            for entry in &mut matrix {
                *entry = data.real()?;
            }
            Ok((block, matrix))
        };
        (self.object.class == INSTANCE_CLASS).then(|| self.object.data.clone().checked(read)).transpose()
    }

    /// Decodes its shape. The error does not name the object.
    pub fn content(&self, limits: &Limits) -> Result<Content> {
        let object = self.object.clone();
        Ok(match object.class {
            class if brep::CLASSES.contains(&class) => Content::Brep(object.data.checked(brep::read)?),
            EXTRUSION => Content::Brep(object.data.checked(StoredExtrusion::read)?.into_brep()?),
            mesh::CLASS => Content::Mesh(Box::new(mesh::read(object, limits)?)),
            SUBD_CLASS => Content::SubD,
            class => match surface_reader(class) {
                Some(read) => Content::Brep(Brep::of_surface(object.data.checked(read)?)?),
                None => Content::Other,
            },
        })
    }
}

impl Brep {
    /// Reads the body of a `brep` primitive, which is an archive of one object, in millimetres.
    ///
    /// The error does not name the primitive.
    pub fn read(body: &[u8]) -> Result<Self> {
        let read = || {
            let records = Archive::read(body)?.records;
            match records.first().map(|record| record.content(&Limits::default())).transpose()? {
                Some(Content::Brep(brep)) => Ok(brep),
                _ => bail!("its archive holds no brep"),
            }
        };
        // An offset in the body would be taken for one in the database.
        read().map_err(|error| Error::new(error.cause()).with_kind(error.kind()))
    }
}
