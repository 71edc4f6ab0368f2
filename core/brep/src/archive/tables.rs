//! What organises the objects of a file: its unit, layers and blocks, and each object's attributes.

use cadconv_core::{Color, Result, bail, units};

use super::reader::{ANONYMOUS, Reader, Uuid};

const COMPONENT_ATTRIBUTES: u32 = 0x4000_8002;
const CUSTOM_UNIT: i32 = 11;
/// The units by their numbers. A file that has none is taken to be in millimetres.
const UNITS: [&str; 26] = [
    "mm",
    "um",
    "mm",
    "cm",
    "m",
    "km",
    "0.000001in",
    "0.001in",
    "in",
    "ft",
    "mi",
    "custom",
    "angstrom",
    "nm",
    "dm",
    "dam",
    "hm",
    "megameter",
    "gm",
    "yd",
    "0.3527777777777778mm",
    "4.233333333333333mm",
    "nmile",
    "au",
    "lightyear",
    "pc",
];

/// A layer.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Layer {
    /// The number by which objects refer to it.
    pub index: i32,
    /// Its own name, without its parent's.
    pub name: String,
    /// Its colour.
    pub color: Color,
    /// What its sublayers know it by; all zero in old files.
    pub id: Uuid,
    /// The layer that it is in; all zero if there is none.
    pub parent: Uuid,
}

/// Some objects that can be placed together, any number of times.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Block {
    /// What its instances know it by.
    pub id: Uuid,
    /// Its name.
    pub name: String,
    /// The [`Attributes::id`] of each of its objects; none if they are in another file.
    pub members: Vec<Uuid>,
}

/// What a file says of an object, beside its shape.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Attributes {
    /// What blocks know it by.
    pub id: Uuid,
    /// Its name; empty if it has none.
    pub name: String,
    /// The [`Layer::index`] of its layer.
    pub layer: i32,
    /// Where its colour comes from.
    pub color: ColorSource,
    /// Whether it is only a member of a block, and does not stand in the model by itself.
    pub is_in_block: bool,
}

/// Where an object's colour comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColorSource {
    /// Its layer.
    #[default]
    Layer,
    /// It has one of its own.
    Own(Color),
    /// Whatever places it.
    Parent,
}

/// Millimetres in the unit.
pub fn unit(data: &mut Reader) -> Result<f64> {
    let (_version, number) = (data.int()?, data.int()?);
    if number == CUSTOM_UNIT {
        // Three tolerances, and how distances are shown.
        data.skip(3 * 8 + 2 * 4)?;
        return match data.real()? {
            metres if metres > 0.0 => Ok(1000.0 * metres),
            metres => bail!("its unit is {metres} metres long"),
        };
    }
    match UNITS.get(number as usize) {
        Some(name) => units::millimetres(name),
        None if number == 255 => Ok(1.0),
        None => bail!("its unit has the unknown number {number}"),
    }
}

fn color(data: &mut Reader) -> Result<Color> {
    data.array().map(|[r, g, b, _]| Color::rgb(r, g, b))
}

pub fn layer(data: &mut Reader) -> Result<Layer> {
    let ((_, minor), _mode, index) = (data.version()?, data.int()?, data.int()?);
    data.skip(12)?;
    let color = color(data)?;
    data.skip(20)?;
    let mut layer = Layer { index, color, name: data.text()?, ..Layer::default() };
    if minor >= 6 {
        data.skip(18)?;
        (layer.id, layer.parent) = (data.array()?, data.array()?);
    }
    Ok(layer)
}

pub fn block(data: &mut Reader) -> Result<Block> {
    let members = |data: &mut Reader| data.list(16, Reader::array);
    // The older form starts with a version, and the newer with a chunk, whose first byte is 0.
    if data.clone().byte()? != 0 {
        data.version()?;
        return Ok(Block { id: data.array()?, members: members(data)?, name: data.text()? });
    }
    data.expect(ANONYMOUS)?.checked(|data| {
        data.skip(8)?;
        let mut block = data.expect(COMPONENT_ATTRIBUTES)?.checked(nameplate)?;
        // Its type and unit, a description, a link and its title, and a box.
        data.int()?;
        data.expect(ANONYMOUS)?;
        (0..3).try_for_each(|_| data.text().map(drop))?;
        data.skip(48)?;
        if data.flag()? {
            block.members = members(data)?;
        }
        Ok(block)
    })
}

/// A version, and five fields that may each be absent.
fn nameplate(data: &mut Reader) -> Result<Block> {
    let mut block = Block::default();
    data.skip(8)?;
    for field in 0..5 {
        match (data.byte()? == 1, field) {
            (false, _) => {}
            (true, 0) => data.skip(12)?,
            (true, 1) => block.id = data.array()?,
            (true, 2 | 3) => data.skip(4)?,
            (true, _) => block.name = data.text()?,
        }
    }
    Ok(block)
}

pub fn attributes(data: &mut Reader) -> Result<Attributes> {
    let ((major, _), id, layer) = (data.version()?, data.array()?, data.int()?);
    let (mut name, mut own, mut mode, mut source) = (String::new(), Color::rgb(0, 0, 0), 0, 0);
    if major == 1 {
        data.skip(4)?;
        own = color(data)?;
        data.skip(24)?;
        (mode, source) = (data.byte()?, data.byte()?);
        data.skip(2)?;
        name = data.text()?;
    } else {
        // Each field follows its number, in rising order.
        loop {
            match data.byte()? {
                1 => name = data.text()?,
                2 => drop(data.text()?),
                3 | 4 | 7 | 10 => data.skip(4)?,
                5 => drop(data.chunk()?),
                6 => own = color(data)?,
                8 => data.skip(8)?,
                9 | 11 => data.skip(1)?,
                12 => mode = data.byte()?,
                13 => source = data.byte()?,
                _ => break,
            }
        }
    }
    let color = match source {
        1 => ColorSource::Own(own),
        3 => ColorSource::Parent,
        _ => ColorSource::Layer,
    };
    Ok(Attributes { id, name, layer, color, is_in_block: mode & 15 == 3 })
}
