//! A model's named objects.

use std::collections::HashSet;

use bstr::{BStr, BString, ByteSlice};

use super::{Attributes, ColorRange, Combination, Key, Mesh};

/// A flat set of named objects, as in a `.g` database.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// The attributes of the whole: [`Model::TITLE`], [`Model::UNITS`], [`Model::COLOR_TABLE`] and any other.
    pub attributes: Attributes,
    /// The objects, each under a name of its own. Their order means nothing.
    pub objects: Vec<Object>,
}

impl Model {
    /// The key of the title.
    pub const TITLE: &str = "title";
    /// The key of the editing unit, in millimetres. It is for display, and scales nothing.
    pub const UNITS: &str = "units";
    /// The key of the table of colours by ident.
    pub const COLOR_TABLE: &str = "regionid_colortable";

    /// The title, or BRL-CAD's default.
    pub fn title(&self) -> &BStr {
        self.attributes.get(Self::TITLE).unwrap_or("Untitled BRL-CAD Database".into())
    }

    /// Millimetres in the editing unit.
    pub fn editing_unit(&self) -> f64 {
        let stored =
            self.attributes.get(Self::UNITS).and_then(|text| text.to_str().ok()?.trim().parse().ok());
        stored.filter(|&unit: &f64| unit.is_finite() && unit > 0.0).unwrap_or(1.0)
    }

    /// The colours that ranges of idents have.
    pub fn color_table(&self) -> Vec<ColorRange> {
        self.attributes.get(Self::COLOR_TABLE).map_or_else(Vec::new, |text| ColorRange::parse_table(text))
    }

    /// The objects that are not hidden and that no combination names.
    pub fn tops(&self) -> Vec<&Object> {
        let combinations = self.objects.iter().filter_map(Object::as_combination);
        let used: HashSet<&BString> = combinations.flat_map(|tree| &tree.members).map(|m| &m.name).collect();
        self.objects.iter().filter(|object| !object.hidden && !used.contains(&object.name)).collect()
    }
}

/// One named thing in a model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Object {
    /// Any bytes but NUL. A `/` would make it unreachable by path.
    pub name: BString,
    /// Its attributes, which for a combination include the region flag, ident and colour.
    pub attributes: Attributes,
    /// Whether listings leave it out.
    pub hidden: bool,
    /// What it is.
    pub body: Body,
}

impl Object {
    /// A visible object with no attributes.
    pub fn new(name: impl Into<BString>, body: impl Into<Body>) -> Self {
        Self { name: name.into(), attributes: Attributes::default(), hidden: false, body: body.into() }
    }

    /// A combination marked as a region, with no ident yet.
    pub fn region(name: impl Into<BString>, tree: Combination) -> Self {
        let mut region = Self::new(name, tree);
        region.attributes.set_text(Key::Region, "R");
        region
    }

    /// Its tree, if it is a combination.
    pub fn as_combination(&self) -> Option<&Combination> {
        match &self.body {
            Body::Combination(tree) => Some(tree),
            _ => None,
        }
    }

    /// Whether it is a combination that makes one part.
    pub fn is_region(&self) -> bool {
        self.as_combination().is_some() && self.attributes.flag(Key::Region)
    }
}

/// The three sorts of object.
#[derive(Clone, Debug, PartialEq)]
pub enum Body {
    /// A mesh from a reader, with all its colours and texture coordinates.
    Mesh(Box<MeshSolid>),
    /// A CSG primitive, or any other object of a database.
    Primitive(Primitive),
    /// A group or region.
    Combination(Combination),
}

impl From<MeshSolid> for Body {
    fn from(solid: MeshSolid) -> Self {
        Self::Mesh(Box::new(solid))
    }
}

impl From<Primitive> for Body {
    fn from(primitive: Primitive) -> Self {
        Self::Primitive(primitive)
    }
}

impl From<Combination> for Body {
    fn from(tree: Combination) -> Self {
        Self::Combination(tree)
    }
}

/// A primitive as a version 5 database stores it, so that one of any kind is copied bit for bit.
///
/// The `cadconv-primitives` crate turns these into spheres, cones and so on, and back.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Primitive {
    /// The major type: 1 for geometry, 2 for attributes alone, 9 for an array of numbers.
    pub major: u8,
    /// The kind within the major type.
    pub minor: u8,
    /// The parameters, big-endian.
    pub bytes: Vec<u8>,
}

/// A mesh, and how its faces make a solid.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshSolid {
    /// The faces.
    pub mesh: Mesh,
    /// What they stand for.
    pub mode: Mode,
    /// Which way they are known to run.
    pub winding: Winding,
    /// The primitive that holds it in a database.
    pub storage: Storage,
    /// For a plate, the thickness of each face in millimetres.
    pub thicknesses: Vec<f64>,
    /// For a plate, 1 for each face whose thickness lies behind it and 0 for one centred on it; or empty.
    pub behind: Vec<u8>,
}

impl MeshSolid {
    /// The solid that a mesh of unknown winding encloses, stored as a BoT.
    pub fn new(mesh: Mesh) -> Self {
        Self { mesh, ..Self::default() }
    }
}

/// What the faces of a mesh stand for. The numbers are those of a BoT.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
pub enum Mode {
    /// Only themselves.
    Surface = 1,
    /// The volume that they enclose.
    #[default]
    Solid = 2,
    /// Sheets with a thickness.
    Plate = 3,
    /// Sheets whose thickness a ray tracer measures along the ray.
    PlateNoCosine = 4,
}

impl Mode {
    /// The mode with this number.
    pub fn from_code(code: u8) -> Option<Self> {
        [Self::Surface, Self::Solid, Self::Plate, Self::PlateNoCosine].into_iter().find(|&m| m as u8 == code)
    }

    /// Whether each face has a thickness.
    pub fn is_plate(self) -> bool {
        matches!(self, Self::Plate | Self::PlateNoCosine)
    }
}

/// Which way faces run, seen from outside. The numbers are those of a BoT.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
pub enum Winding {
    /// Either way, face by face.
    #[default]
    Unknown = 1,
    /// Counter-clockwise.
    CounterClockwise = 2,
    /// Clockwise.
    Clockwise = 3,
}

impl Winding {
    /// The winding with this number.
    pub fn from_code(code: u8) -> Option<Self> {
        [Self::Unknown, Self::CounterClockwise, Self::Clockwise].into_iter().find(|&w| w as u8 == code)
    }
}

/// The primitive that a mesh becomes in a database.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Storage {
    /// A bag of triangles.
    #[default]
    Bot,
    /// A boundary model, which keeps polygons and their holes.
    Nmg,
}
