//! Reads each entity of constructive solid geometry: a primitive, a sweep, or a combination of others.

use cadconv_core::{Body, Host, MeshSolid, Result, Token, bail};
use glam::DAffine3;

use super::file::{Entity, File};
use super::parameters::Parameters;
use super::properties::{Properties, matrix};
use super::{primitives, sweeps};

pub const TREE: i64 = 180;
/// A solid that is given by its faces, which the engine facets.
pub const FACED: i64 = 186;

/// The name of an entity of CSG that has none, or none for any other type.
pub fn default_name(kind: i64) -> Option<&'static str> {
    Some(match kind {
        150 => "block",
        152 => "wedge",
        154 => "cyl",
        156 => "cone",
        158 => "sphere",
        160 => "torus",
        162 => "revolution",
        164 => "extrusion",
        168 => "ell",
        TREE => "region",
        184 => "group",
        430 => "inst",
        _ => return None,
    })
}

pub struct Solid {
    pub shape: Shape,
    pub properties: Properties,
    /// It goes on every member that refers to the solid.
    pub matrix: DAffine3,
}

pub enum Shape {
    Leaf(Body),
    /// Its operands with their placements, and its tree; no tree unites them.
    Combination(Vec<(i64, DAffine3)>, Vec<Token>),
}

impl Solid {
    pub fn read(host: &Host, file: &File, entity: Entity) -> Result<Self> {
        let mut parameters = file.parameters(entity)?;
        let own = &mut parameters;
        let shape = match entity.kind {
            150 | 152 => Shape::Leaf(primitives::block(own, entity.kind == 152)?.into()),
            154 | 156 => Shape::Leaf(primitives::cone(own, entity.kind == 154)?.into()),
            158 => Shape::Leaf(primitives::sphere(own)?.into()),
            160 => Shape::Leaf(primitives::torus(own)?.into()),
            162 => Shape::Leaf(MeshSolid::new(sweeps::revolution(host, file, own, entity.form == 1)?).into()),
            164 => Shape::Leaf(MeshSolid::new(sweeps::extrusion(host, file, own)?).into()),
            168 => Shape::Leaf(primitives::ellipsoid(own)?.into()),
            TREE => tree(own)?,
            184 => {
                let items = own.list()?;
                let placed = items.into_iter().map(|item| Ok((item, matrix(file, own.integer()?)?)));
                Shape::Combination(placed.collect::<Result<_>>()?, Vec::new())
            }
            _ => Shape::Combination(vec![(own.integer()?, DAffine3::IDENTITY)], Vec::new()),
        };
        let properties = Properties::read(file, entity, parameters)?;
        let solid = Self { shape, properties, matrix: matrix(file, entity.matrix)? };
        for pointer in solid.operands() {
            let kind = file.entity(pointer)?.kind;
            if kind != FACED && default_name(kind).is_none() {
                bail!("the pointer {pointer} leads to an entity of type {kind}, which is no solid");
            }
        }
        Ok(solid)
    }

    /// A solid that the engine has faceted, in its place.
    pub fn faced(file: &File, entity: Entity, solid: MeshSolid) -> Result<Self> {
        // Its outer shell and the shells of its voids each have a flag.
        let mut parameters = file.parameters(entity)?;
        let [_, _, voids] = [parameters.integer()?, parameters.integer()?, parameters.integer()?];
        (0..2 * voids.min(file.entities.len() as i64)).try_for_each(|_| parameters.integer().map(drop))?;
        let properties = Properties::read(file, entity, parameters)?;
        Ok(Self { shape: Shape::Leaf(solid.into()), properties, matrix: DAffine3::IDENTITY })
    }

    pub fn operands(&self) -> impl Iterator<Item = i64> + use<'_> {
        let members = match &self.shape {
            Shape::Leaf(_) => &[][..],
            Shape::Combination(members, _) => members,
        };
        members.iter().map(|&(pointer, _)| pointer)
    }
}

fn tree(parameters: &mut Parameters) -> Result<Shape> {
    let (mut members, mut tokens, mut depth) = (Vec::new(), Vec::new(), 0usize);
    for item in parameters.list()? {
        let token = match item {
            ..=-1 => Token::Leaf,
            1 => Token::Union,
            2 => Token::Intersect,
            3 => Token::Subtract,
            _ => bail!("{item} is no operator"),
        };
        let Some(below) = depth.checked_sub(token.operands()) else { bail!("an operator lacks an operand") };
        depth = below + 1;
        members.extend((item < 0).then_some((-item, DAffine3::IDENTITY)));
        tokens.push(token);
    }
    if depth != 1 {
        bail!("its tree does not reduce to one operand");
    }
    Ok(Shape::Combination(members, tokens))
}
