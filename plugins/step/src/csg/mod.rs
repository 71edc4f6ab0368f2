//! The constructive solid geometry of an IGES file, which becomes primitives and combinations without the engine.
//!
//! `file` and `parameters` take the text apart, `solids` reads each entity, and this module names them and adds them.

mod curves;
mod file;
mod parameters;
mod primitives;
mod properties;
mod solids;
mod sweeps;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use cadconv_core::log::warn;
use cadconv_core::{
    BString, Body, Builder, Combination, Error, Host, Key, Member, MeshSolid, Object, Result,
};
use cadconv_geometry::{append, leaves_first};
use cadconv_text::{parse_integer, to_utf8};
use glam::{DAffine3, DMat4};

use self::file::File;
use self::solids::{FACED, Shape, Solid, TREE, default_name};
use crate::bodies;

/// The label of a solid that the engine is to name by its pointer, after [`OPERAND_MARK`]. See `engine/iges.h`.
const OPERAND_LABEL: &[u8] = b"~OPERAND";
const OPERAND_MARK: &[u8] = b"\x01";
/// The entities that may give the engine a face.
const SURFACES: [i64; 11] = [114, 118, 120, 122, 128, 140, 143, 144, FACED, 510, 514];
const PLANE: i64 = 108;
const SELECTED_COMPONENT: i64 = 182;

pub struct Csg<'a> {
    file: File<'a>,
    /// By their pointers.
    solids: BTreeMap<i64, Solid>,
    /// All that a combination refers to.
    operands: BTreeSet<i64>,
}

impl<'a> Csg<'a> {
    /// None if the file has no such entity.
    pub fn read(host: &Host, text: &'a [u8]) -> Result<Option<Self>> {
        let mut file = File::scan(text);
        let entities: Vec<_> =
            file.entities.iter().copied().filter(|it| default_name(it.kind).is_some()).collect();
        if entities.is_empty() {
            return Ok(None);
        }
        file.read_global()?;
        let mut solids = BTreeMap::new();
        for entity in entities {
            solids.insert(
                entity.pointer,
                Solid::read(host, &file, entity).map_err(|it| file.locate(entity, it))?,
            );
        }
        let inner = |pointer: i64| solids.get(&pointer).into_iter().flat_map(Solid::operands);
        if let Err(cycle) = leaves_first(solids.keys().copied(), inner) {
            return Err(file.locate(file.entity(cycle.nodes[0])?, Error::new("it contains itself")));
        }
        if file.entities.iter().any(|entity| entity.kind == SELECTED_COMPONENT) {
            warn!("it selects components of trees (entity 182); each such tree is converted whole");
        }
        let operands = solids.values().flat_map(Solid::operands).collect();
        Ok(Some(Self { file, solids, operands }))
    }

    /// Millimetres in the file's unit.
    pub fn unit(&self) -> f64 {
        self.file.unit
    }

    /// Whether there is anything for the engine. A plane of form 0 has no bounds, and only clips a view.
    pub fn has_surfaces(&self) -> bool {
        self.file.entities.iter().any(|it| SURFACES.contains(&it.kind) || (it.kind == PLANE && it.form != 0))
    }

    /// The file's text, with a label on each solid that a combination needs from the engine.
    pub fn label_operands(&self, text: &[u8]) -> Vec<u8> {
        let mut text = text.to_vec();
        for entity in
            self.file.entities.iter().filter(|it| it.kind == FACED && self.operands.contains(&it.pointer))
        {
            text[entity.label_at..].iter_mut().zip(OPERAND_LABEL).for_each(|(byte, &own)| *byte = own);
        }
        text
    }

    /// Keeps those of the engine's solids that were labelled, and returns the others.
    pub fn take_operands(&mut self, faceted: Vec<bodies::Solid>) -> Result<Vec<bodies::Solid>> {
        let mut others = Vec::new();
        for body in faceted {
            match body.name.strip_prefix(OPERAND_MARK).and_then(parse_integer) {
                Some(pointer) => self.add_lump(pointer, body.solid)?,
                None => others.push(body),
            }
        }
        Ok(others)
    }

    fn add_lump(&mut self, pointer: i64, solid: MeshSolid) -> Result<()> {
        if let Some(Solid { shape: Shape::Leaf(Body::Mesh(first)), .. }) = self.solids.get_mut(&pointer) {
            append(&mut first.mesh, solid.mesh.view());
            return Ok(());
        }
        let entity = self.file.entity(pointer)?;
        let solid = Solid::faced(&self.file, entity, solid).map_err(|it| self.file.locate(entity, it))?;
        self.solids.insert(pointer, solid);
        Ok(())
    }

    /// Adds the objects, and returns a member for each that nothing refers to.
    pub fn add_to(self, model: &mut Builder) -> Result<Vec<Member>> {
        let (mut places, mut clashes) = (HashMap::new(), HashMap::new());
        for (&pointer, solid) in &self.solids {
            let stem = default_name(self.file.entity(pointer)?.kind).unwrap_or("brep");
            let own = to_utf8(solid.properties.name.trim_ascii()).replace(char::is_whitespace, "_");
            let wanted = if own.is_empty() { format!("{stem}.{}", pointer / 2) } else { own };
            places.insert(pointer, (free_name(model, model.filter_name(wanted), &mut clashes), solid.matrix));
        }
        let member = |pointer: i64, outer: DAffine3| match places.get(&pointer) {
            Some((name, own)) if outer * *own == DAffine3::IDENTITY => Ok(Member::new(name.clone())),
            Some((name, own)) => {
                Ok(Member::placed(name.clone(), DMat4::from(outer * *own).transpose().to_cols_array()))
            }
            None => {
                Err(self.file.locate(self.file.entity(pointer)?, Error::new("OpenCASCADE cannot read it")))
            }
        };
        let mut tops = Vec::new();
        for (pointer, Solid { shape, properties, .. }) in self.solids {
            let name = places[&pointer].0.clone();
            let is_tree = self.file.entity(pointer)?.kind == TREE;
            let mut object = match shape {
                Shape::Leaf(body) => Object::new(name, body),
                Shape::Combination(operands, tokens) => {
                    let members =
                        operands.into_iter().map(|(it, matrix)| member(it, matrix)).collect::<Result<_>>()?;
                    match (Combination { members, tokens }, properties.is_region.unwrap_or(is_tree)) {
                        (tree, true) => Object::region(name, tree),
                        (tree, false) => Object::new(name, tree),
                    }
                }
            };
            properties.attributes.iter().for_each(|(key, value)| object.attributes.set(key, value));
            if is_tree && properties.is_region.is_none() {
                object.attributes.set_integer(Key::Los, 100);
            }
            model.add(&object)?;
            if !self.operands.contains(&pointer) {
                tops.push(member(pointer, DAffine3::IDENTITY)?);
            }
        }
        Ok(tops)
    }
}

/// Reserves the name, with `A`, `B` … `Z`, `AA` after it if it is taken. `clashes` counts those that each has used.
fn free_name(model: &mut Builder, wanted: BString, clashes: &mut HashMap<BString, usize>) -> BString {
    let (count, mut name) = (clashes.entry(wanted.clone()).or_default(), wanted.clone());
    while model.is_taken(&name) {
        *count += 1;
        name.truncate(wanted.len());
        for rest in std::iter::successors(Some(*count - 1), |rest| (rest / 26).checked_sub(1)) {
            name.insert(wanted.len(), b'A' + (rest % 26) as u8);
        }
    }
    model.reserve_name(&name);
    name
}
