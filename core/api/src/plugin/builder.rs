//! What a reader fills.

use std::collections::{BTreeMap, HashSet};
use std::ops::BitOr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::abi::*;
use crate::{BString, Combination, Member, Mesh, Model, Object, PictureId, Properties, Result};

/// The model under construction, which the host holds.
///
/// A plain mesh format needs only [`Builder::add_part`]. One with a tree, primitives or names of its own
/// uses [`Builder::add`] and the naming methods instead.
pub struct Builder<'a>(pub(crate) &'a Remote);

/// What the host does to an object as it is added. Combine them with `|`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Treatment(u32);

impl Treatment {
    /// Keep it as it is.
    pub const NONE: Self = Self(0);
    /// Multiply a mesh by `--input-units`.
    pub const SCALE: Self = Self(CADCONV_SCALE);
    /// Merge a mesh's vertices within `--weld-tolerance`, and drop the faces that collapse.
    pub const WELD: Self = Self(CADCONV_WELD);
    /// Drop a mesh's faces that are no wider than the tolerance, and split its edges at the vertices on them.
    pub const SPLIT_EDGES: Self = Self(CADCONV_SPLIT_EDGES);
    /// Make a mesh's faces agree and face out of the solid.
    pub const TURN_OUTWARD: Self = Self(CADCONV_TURN_OUTWARD);
    /// Weld, split edges and turn outward: all that it takes to make a solid of loose faces.
    pub const REPAIR: Self = Self(CADCONV_WELD | CADCONV_SPLIT_EDGES | CADCONV_TURN_OUTWARD);
    /// Another name for [`Treatment::REPAIR`].
    pub const MEND: Self = Self::REPAIR;
    /// Give a region the next ident and the material, or the next air code, as the flags say, and LOS 100.
    pub const NUMBER: Self = Self(CADCONV_NUMBER);

    /// The treatment with these `CADCONV_` bits.
    pub fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    /// Whether it includes all of `other`.
    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl BitOr for Treatment {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// How a name that is taken is varied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[repr(u32)]
pub enum Clash {
    /// `rib09.r` becomes `rib10.r`, and `bolt.r` becomes `bolt.r1`.
    RaiseDigits = CADCONV_CLASH_RAISE_DIGITS,
    /// `bolt` becomes `bolt_1`.
    Underscore = CADCONV_CLASH_UNDERSCORE,
    /// `bolt` becomes `bolt.1`.
    Dot = CADCONV_CLASH_DOT,
}

impl Builder<'_> {
    /// Whether the model is bound for a database, as opposed to being faceted for a mesh format.
    pub fn is_for_database(&self) -> bool {
        self.0.option("to-database", 0).is_some()
    }

    /// Adds a named mesh, and returns false if nothing was left of it. An empty path means the file's name.
    ///
    /// The host scales and numbers it. For a database it is also welded, and becomes BoT `NAME.s` in
    /// region `NAME.r` in group `all`; for a mesh format it keeps its name, vertices and faces.
    pub fn add_part(&mut self, properties: &Properties, mesh: &Mesh) -> Result<bool> {
        self.0.add_part(properties, mesh.view())
    }

    /// Adds an object as it is, in place of any that has its name.
    pub fn add(&mut self, object: &Object) -> Result<()> {
        self.add_treated(object, Treatment::NONE).map(drop)
    }

    /// Adds an object after a treatment. A mesh with nothing left is not added, and the result is false.
    pub fn add_treated(&mut self, object: &Object, treatment: Treatment) -> Result<bool> {
        self.0.add_object(object, treatment.0)
    }

    /// Adds the groups that some paths run through. Each path ends at an object that has been added, and
    /// each group has its members in the order in which the paths first name them.
    pub fn add_groups(&mut self, paths: impl IntoIterator<Item = Vec<BString>>) -> Result<()> {
        let (mut groups, mut links) = (BTreeMap::<BString, Vec<Member>>::new(), HashSet::new());
        for path in paths {
            for link in path.windows(2).filter(|link| links.insert(link.to_vec())) {
                groups.entry(link[0].clone()).or_default().push(Member::new(link[1].clone()));
            }
        }
        groups
            .into_iter()
            .try_for_each(|(name, members)| self.add(&Object::new(name, Combination::union(members))))
    }

    /// Adds the picture in the file that another file names, for the texture of a material.
    ///
    /// The host looks for it, and converts it. If it is missing, is no picture or has no place in the output, the
    /// host warns and the result is none.
    pub fn add_picture_file(&self, name: impl AsRef<[u8]>, named_in: &Path) -> Result<Option<PictureId>> {
        self.0.add_picture_file(name.as_ref(), named_in.as_os_str().as_bytes())
    }

    /// Like [`Builder::add_picture_file`], for a picture within the input. `name` is for messages, and `unpack` is
    /// called only if the output can hold pictures.
    pub fn add_picture<B: AsRef<[u8]>>(
        &self,
        name: impl AsRef<[u8]>,
        unpack: impl FnOnce() -> Result<B>,
    ) -> Result<Option<PictureId>> {
        let bytes = self.0.option("to-pictures", 0).map(|_| unpack()).transpose()?;
        self.0.add_picture(name.as_ref(), bytes.as_ref().map_or(&[], B::as_ref))
    }

    /// A copy of what the database holds so far, which under `--extend` starts as the existing output.
    pub fn so_far(&self) -> Result<Model> {
        self.0.model()
    }

    /// Sets the database's title.
    pub fn set_title(&mut self, title: impl AsRef<[u8]>) {
        self.set_attribute(Model::TITLE, title);
    }

    /// Sets the unit that an editor shows, in millimetres. It scales nothing.
    pub fn set_editing_unit(&mut self, millimetres: f64) {
        self.set_attribute(Model::UNITS, millimetres.to_string());
    }

    /// Sets an attribute of the database as a whole.
    pub fn set_attribute(&mut self, key: impl AsRef<[u8]>, value: impl AsRef<[u8]>) {
        self.0.set_attribute(key.as_ref(), value.as_ref());
    }

    /// A name from the file after `--strip`, with `/` and NUL made `_`.
    pub fn filter_name(&self, name: impl AsRef<[u8]>) -> BString {
        self.0.filter_name(name.as_ref())
    }

    /// The name, or its first variant that is not taken. Only adding or reserving takes a name.
    pub fn free_name(&self, name: impl AsRef<[u8]>, clash: Clash) -> BString {
        self.0.free_name(name.as_ref(), clash as u32)
    }

    /// Whether an object has this name, or it is reserved.
    pub fn is_taken(&self, name: impl AsRef<[u8]>) -> bool {
        self.free_name(&name, Clash::Underscore) != name.as_ref()
    }

    /// Marks a name as taken before its object is added.
    pub fn reserve_name(&mut self, name: impl AsRef<[u8]>) {
        self.0.reserve_name(name.as_ref());
    }
}
