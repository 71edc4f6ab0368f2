//! Materials, which may be mixed from others, and the colour that each has at a place.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

use cadconv_assembly::{Metadata, leaves_first};
use cadconv_core::log::warn;
use cadconv_core::{Limits, Result};
use cadconv_text::quote;
use cadconv_xml::Xml;
use glam::DVec3;
use indexmap::IndexMap;

use super::color::{ColorSpec, Rgba, Value, mix};
use super::document::{id, note};
use super::texture::Textures;

const VOID: &str = "0";

/// The materials of a file, by id.
#[derive(Default)]
pub struct Materials(IndexMap<String, Material>);

#[derive(Default)]
struct Material {
    name: String,
    color_spec: Option<ColorSpec>,
    /// The id and the proportion of each constituent.
    shares: Vec<(String, Value)>,
}

/// All that colours refer to.
pub struct Palette {
    materials: IndexMap<String, Material>,
    /// The colour of each material that is the same everywhere.
    constants: HashMap<usize, Option<Rgba>>,
    /// The ids that a warning has named.
    reported: RefCell<HashSet<String>>,
    pub textures: Textures,
}

/// One material, ready to be evaluated.
#[derive(Default)]
pub struct MaterialEvaluator {
    pub name: String,
    constant: Option<Rgba>,
    /// Those of its constituents that vary, each after its own, and then itself; empty if it does not vary.
    steps: Vec<usize>,
    /// What each step gave last.
    colors: HashMap<usize, Option<Rgba>>,
}

impl Materials {
    pub fn read(&mut self, xml: &mut Xml, limits: &Limits) -> Result<()> {
        let (own, mut material, mut metadata) = (id(xml, "id")?, Material::default(), Metadata::default());
        xml.children(|xml| {
            match xml.name() {
                "metadata" => note(xml, &mut metadata)?,
                "color" | "colour" => material.color_spec = Some(ColorSpec::read(xml, limits)?),
                "composite" => {
                    material.shares.push((id(xml, "materialid")?, Value::parse(xml.text()?, limits)?))
                }
                _ => {}
            }
            Ok(())
        })?;
        material.name = metadata.take("name");
        self.0.insert(own, material);
        Ok(())
    }

    /// Refuses composites in a cycle.
    pub fn into_palette(self, textures: Textures) -> Result<Palette> {
        let mut palette =
            Palette { materials: self.0, constants: HashMap::new(), reported: RefCell::default(), textures };
        for at in palette.varying(0..palette.materials.len())? {
            let (id, Material { color_spec, shares, .. }) =
                palette.materials.get_index(at).expect("it was counted");
            let is_graded = shares.iter().any(|(_, share)| share.varies());
            if is_graded {
                warn!("material {} is graded, which shows only in its colour", quote(id.as_bytes()));
            }
            shares.iter().for_each(|(id, _)| _ = palette.find(id));
            if !is_graded
                && !color_spec.as_ref().is_some_and(ColorSpec::varies)
                && palette.non_constant(at).next().is_none()
            {
                let color = palette.color(at, DVec3::ZERO, &HashMap::new());
                palette.constants.insert(at, color);
            }
        }
        Ok(palette)
    }
}

impl Palette {
    /// The material with an id. One that is absent, missing or the void has no colour.
    pub fn evaluator(&self, id: &str) -> Result<MaterialEvaluator> {
        let Some(at) = self.find(id) else { return Ok(MaterialEvaluator::default()) };
        let name = self.materials[at].name.replace('\0', " ");
        Ok(match self.constants.get(&at) {
            Some(&constant) => MaterialEvaluator { name, constant, ..MaterialEvaluator::default() },
            None => MaterialEvaluator { name, steps: self.varying([at])?, ..MaterialEvaluator::default() },
        })
    }

    fn find(&self, id: &str) -> Option<usize> {
        let found = self.materials.get_index_of(id);
        if found.is_none() && !id.is_empty() && self.reported.borrow_mut().insert(id.to_owned()) {
            match id {
                VOID => warn!("the void, material 0, is not carved out of the mesh"),
                _ => warn!("material {} is missing", quote(id.as_bytes())),
            }
        }
        found
    }

    /// The constituents of a material that are not known to be constant.
    fn non_constant(&self, at: usize) -> impl Iterator<Item = usize> {
        let constituents =
            self.materials[at].shares.iter().filter_map(|(id, _)| self.materials.get_index_of(id));
        constituents.filter(|at| !self.constants.contains_key(at))
    }

    fn varying(&self, roots: impl IntoIterator<Item = usize>) -> Result<Vec<usize>> {
        let name = |at: usize| format!("material {}", quote(self.materials.keys()[at].as_bytes()));
        leaves_first(roots, |at| self.non_constant(at), name)
    }

    /// A material's colour, given those of its constituents that vary. Its own counts only if they give none.
    fn color(&self, at: usize, point: DVec3, varying: &HashMap<usize, Option<Rgba>>) -> Option<Rgba> {
        let Material { color_spec, shares, .. } = &self.materials[at];
        let weighted = shares.iter().filter_map(|(id, share)| {
            let at = self.materials.get_index_of(id)?;
            Some((share.at(point, &self.textures), (*self.constants.get(&at).or(varying.get(&at))?)?))
        });
        mix(weighted).or_else(|| Some(color_spec.as_ref()?.at(point, &self.textures)))
    }
}

impl MaterialEvaluator {
    pub fn varies(&self) -> bool {
        !self.steps.is_empty()
    }

    pub fn at(&mut self, point: DVec3, palette: &Palette) -> Option<Rgba> {
        let mut color = self.constant;
        for &step in &self.steps {
            color = palette.color(step, point, &self.colors);
            self.colors.insert(step, color);
        }
        color
    }
}
