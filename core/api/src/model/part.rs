//! What is known of a part besides its shape.

use bstr::{BStr, BString, ByteSlice};

use super::{Attributes, Color, IDENTITY, Key, Matrix};

/// The name and properties of one placed region, or of a mesh that a reader found.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Properties {
    /// The names from the object asked for down to the part, joined by `/`, with no leading one.
    pub path: BString,
    /// The attributes of its region. A primitive outside any region has none.
    pub attributes: Attributes,
    /// Its own or inherited colour.
    pub color: Option<Color>,
    /// The colour that the database's table gives its ident.
    pub table_color: Option<Color>,
    /// Its own or inherited shader, as a Tcl list; empty if there is none.
    pub shader: BString,
}

impl Properties {
    /// A part with a path and nothing else.
    pub fn new(path: impl Into<BString>) -> Self {
        Self { path: path.into(), ..Self::default() }
    }

    /// The last name of the path.
    pub fn name(&self) -> &BStr {
        self.path.rsplit_str("/").next().unwrap_or_default().as_bstr()
    }

    /// Whether it is a region, as opposed to a bare primitive.
    pub fn is_region(&self) -> bool {
        self.attributes.flag(Key::Region)
    }

    /// Its region's ident, or 0.
    pub fn ident(&self) -> i64 {
        self.attributes.integer(Key::Ident)
    }
}

/// Where a part stands in the tree and in space, for a writer that holds `instances`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Occurrence {
    /// A number that all parts with the same mesh and material have, or 0 if there may be no other. Only the first
    /// of them comes with the mesh.
    pub shape: u64,
    /// What takes the mesh to the world. It may scale along the mesh's axes and mirror, but never shears.
    pub matrix: Matrix,
    /// For each name of the path, which member of the group above it is; any that is missing counts as 0. This
    /// tells the placements of one group apart.
    pub members: Vec<u32>,
}

impl Default for Occurrence {
    fn default() -> Self {
        Self { shape: 0, matrix: IDENTITY, members: Vec::new() }
    }
}
