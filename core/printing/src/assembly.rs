//! What a reader finds: things made of meshes and of placed copies of other things.

use cadconv_core::log::warn;
use cadconv_core::{Builder, Limit, Limits, Matrix, Result, bail};
use cadconv_text::quote;
use glam::{DAffine3, DMat4};

use crate::{Metadata, Shell, leaves_first, objects};

/// All that a file holds. Lengths are in the file's unit.
#[derive(Debug, Default)]
pub struct Assembly {
    /// Its objects and constellations, in the file's order.
    pub things: Vec<Thing>,
    /// What is built.
    pub tops: Vec<Instance>,
    /// Millimetres in its unit.
    pub unit: f64,
    /// Its title, or nothing.
    pub title: String,
    /// Its other metadata.
    pub metadata: Metadata,
}

/// An object or a constellation.
#[derive(Clone, Debug, Default)]
pub struct Thing {
    /// Its name, or nothing.
    pub name: String,
    /// What it is called if it has no name, such as `object_3`.
    pub label: String,
    /// Its other metadata.
    pub metadata: Metadata,
    /// Its own meshes.
    pub pieces: Vec<Piece>,
    /// The things that it contains.
    pub instances: Vec<Instance>,
}

/// One mesh of a thing.
#[derive(Clone, Debug, Default)]
pub struct Piece {
    /// Its name, or nothing.
    pub name: String,
    /// The name of its material, or nothing.
    pub material: String,
    /// Its other metadata.
    pub metadata: Metadata,
    /// Whether it is cut out of the rest of its thing.
    pub is_negative: bool,
    /// Its triangles.
    pub shell: Shell,
}

/// One placement of a thing.
#[derive(Clone, Copy, Debug)]
pub struct Instance {
    /// The thing's place in [`Assembly::things`].
    pub thing: usize,
    /// Where it is put.
    pub matrix: DAffine3,
}

/// What a mesh in a slicer's project is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// It is printed.
    #[default]
    Solid,
    /// It is cut out of its object.
    Negative,
    /// It only steers the slicer, and is what the text says.
    Aid(&'static str),
}

impl Role {
    /// The role that PrusaSlicer or Bambu Studio means by a word.
    pub fn named(word: &str) -> Self {
        match word {
            "NegativeVolume" | "negative_part" => Self::Negative,
            "ParameterModifier" | "modifier_part" => Self::Aid("a modifier"),
            "SupportEnforcer" | "support_enforcer" => Self::Aid("a support enforcer"),
            "SupportBlocker" | "support_blocker" => Self::Aid("a support blocker"),
            _ => Self::Solid,
        }
    }

    /// Whether a mesh with this role is converted. If not, a warning names it and its owner.
    pub fn is_kept(self, owner: &str, name: &str) -> bool {
        let Self::Aid(what) = self else { return true };
        let name = if name.is_empty() { "a mesh".to_owned() } else { quote(name.as_bytes()) };
        warn!("{owner}: leaving out {name}, which is {what}");
        false
    }
}

impl Thing {
    /// What messages call it.
    pub fn shown(&self) -> String {
        if self.name.is_empty() { self.label.clone() } else { quote(self.name.as_bytes()) }
    }

    /// The triangles of its own meshes.
    pub fn size(&self) -> u64 {
        self.pieces.iter().map(|piece| piece.shell.size()).sum()
    }
}

impl Assembly {
    /// Some things and all that they contain, each after its contents. One that contains itself is an error.
    pub fn leaves_first(&self, roots: impl IntoIterator<Item = usize>) -> Result<Vec<usize>> {
        let contents = |at: usize| self.things[at].instances.iter().map(|instance| instance.thing);
        leaves_first(roots, contents, |at| self.things[at].shown())
    }

    /// Adds what is built to a model, in millimetres: a group for each thing, a region for each piece, and `all`.
    pub fn add_to(mut self, model: &mut Builder, limits: &Limits) -> Result<()> {
        let sizes = self.drop_what_is_empty()?;
        if self.tops.is_empty() {
            bail!("nothing to convert: it has no triangles");
        }
        let order = self.leaves_first(self.tops.iter().map(|top| top.thing))?;
        // A database keeps instances as they are; any other target has to copy them.
        if !model.is_for_database() {
            let (stored, mut placed) = (order.iter().map(|&at| self.things[at].size()).sum(), 0u64);
            for &Instance { thing, .. } in &self.tops {
                placed = placed.saturating_add(sizes[thing]);
                let within = limits.check(Limit::Triangles, placed.saturating_sub(stored));
                within.map_err(|error| error.about(self.things[thing].shown()))?;
            }
        }
        objects::add(self, &order, model, limits)
    }

    /// Drops the instances of things with nothing to print, and returns how many triangles each thing comes to.
    fn drop_what_is_empty(&mut self) -> Result<Vec<u64>> {
        let mut sizes = vec![0u64; self.things.len()];
        for at in self.leaves_first(0..self.things.len())? {
            let thing = &mut self.things[at];
            let shown = thing.shown();
            thing.pieces.iter().for_each(|piece| piece.shell.warn_of_dropped(&shown));
            thing.pieces.retain(|piece| piece.shell.size() > 0);
            thing.instances.retain(|instance| sizes[instance.thing] > 0);
            if thing.instances.is_empty() && thing.pieces.iter().all(|piece| piece.is_negative) {
                warn!("leaving out {shown}, which has nothing to print");
            } else {
                let contents = thing.instances.iter().map(|instance| sizes[instance.thing]);
                sizes[at] = contents.fold(thing.size(), u64::saturating_add);
            }
        }
        self.tops.retain(|top| sizes[top.thing] > 0);
        Ok(sizes)
    }
}

pub(crate) fn to_matrix(matrix: DAffine3) -> Matrix {
    DMat4::from(matrix).transpose().to_cols_array().map(|value| value + 0.0)
}
