//! What an entity has besides its shape: a matrix, a name, a colour and BRL-CAD's codes.

use cadconv_core::log::warn;
use cadconv_core::{Attributes, Color, Key, Result, bail};
use glam::{DAffine3, DMat3, DVec3};

use super::file::{Entity, File};
use super::parameters::Parameters;

const MATRIX: i64 = 124;
const COLOR: i64 = 314;
const PROPERTY: i64 = 406;
const NAME_FORM: i64 = 15;
const ATTRIBUTE_TABLE: i64 = 422;
/// Matrices that each lead to the next; more than this are taken for a circle.
const LONGEST_CHAIN: usize = 1000;
/// The colours that are numbered from 1.
const COLORS: [[u8; 3]; 8] = [
    [0, 0, 0],
    [255, 0, 0],
    [0, 255, 0],
    [0, 0, 255],
    [255, 255, 0],
    [255, 0, 255],
    [0, 255, 255],
    [255, 255, 255],
];

#[derive(Default)]
pub struct Properties {
    /// Empty if it has none.
    pub name: Vec<u8>,
    pub attributes: Attributes,
    /// None unless it has BRL-CAD's table of attributes.
    pub is_region: Option<bool>,
}

impl Properties {
    /// `rest` is what follows the entity's own parameters.
    pub fn read(file: &File, entity: Entity, mut rest: Parameters) -> Result<Self> {
        let mut properties = Self::default();
        let (_associativities, pointers) = (rest.list()?, rest.list()?);
        for pointer in pointers {
            let property = file.entity(pointer)?;
            if (property.kind, property.form) == (PROPERTY, NAME_FORM) {
                let mut parameters = file.parameters(property)?;
                parameters.integer()?;
                properties.name = parameters.text()?.to_vec();
            } else if property.kind == ATTRIBUTE_TABLE {
                match codes(file.parameters(property)?) {
                    Ok((is_region, codes)) => {
                        (properties.is_region, properties.attributes) = (Some(is_region), codes)
                    }
                    Err(_) => {
                        warn!("leaving out the attributes at entity {pointer}, which are not BRL-CAD's")
                    }
                }
            }
        }
        if let Some([red, green, blue]) = color(file, entity.color)? {
            properties.attributes.set_color(Color::rgb(red, green, blue));
        }
        Ok(properties)
    }
}

/// The region flag of a table, and the rest of it.
fn codes(mut table: Parameters) -> Result<(bool, Attributes)> {
    let mut attributes = Attributes::default();
    let shader = [table.text()?, table.text()?].join(&b' ');
    if !shader.trim_ascii().is_empty() {
        attributes.set_text(Key::Shader, shader.trim_ascii());
    }
    let is_region = table.integer()? != 0;
    for key in [Key::Ident, Key::Air, Key::Material, Key::Los, Key::Inherit] {
        attributes.set_integer(key, table.integer()?);
    }
    Ok((is_region, attributes))
}

fn color(file: &File, number: i64) -> Result<Option<[u8; 3]>> {
    if number >= 0 {
        return Ok(usize::try_from(number - 1).ok().and_then(|at| COLORS.get(at)).copied());
    }
    let mut percentages = file.parameters(file.entity_of(-number, COLOR, "a colour")?)?;
    let mut channel = || percentages.real_or(0.0).map(|percent| (percent * 255.0 / 100.0).round() as u8);
    Ok(Some([channel()?, channel()?, channel()?]))
}

/// The matrix at a pointer, followed by those that it leads to. The pointer 0 moves nothing.
pub fn matrix(file: &File, mut pointer: i64) -> Result<DAffine3> {
    let mut product = DAffine3::IDENTITY;
    for _ in 0..LONGEST_CHAIN {
        if pointer == 0 {
            return Ok(product);
        }
        let entity = file.entity_of(pointer, MATRIX, "a matrix")?;
        let mut numbers = file.parameters(entity)?;
        let (mut rows, mut shift) = ([DVec3::ZERO; 3], DVec3::ZERO);
        for (at, row) in rows.iter_mut().enumerate() {
            *row = DVec3::new(numbers.real_or(0.0)?, numbers.real_or(0.0)?, numbers.real_or(0.0)?);
            shift[at] = numbers.length()?;
        }
        let linear = DMat3::from_cols(rows[0], rows[1], rows[2]).transpose();
        (product, pointer) = (DAffine3::from_mat3_translation(linear, shift) * product, entity.matrix);
    }
    bail!("the matrix at {pointer} leads back to itself")
}
