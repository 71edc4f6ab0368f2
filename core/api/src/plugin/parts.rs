//! What a writer is given.

use crate::abi::RemoteParts;
use crate::{BString, Material, MeshView, Model, Occurrence, Properties, Result, bail};

/// One placed region, or one mesh from a reader: triangles in world coordinates and output units.
///
/// A writer that holds `instances` gets them in the part's own coordinates instead, and an [`Occurrence`].
#[derive(Clone, Debug)]
pub struct Part<'a> {
    /// Its path, attributes and colour.
    pub properties: Properties,
    /// What its colour, or else its ident's, and its shader come to; see [`MeshView::material_of`].
    pub material: Material,
    /// Where it stands.
    pub occurrence: Occurrence,
    pub(crate) mesh: MeshView<'a>,
    pub(crate) materials: Vec<BString>,
    pub(crate) definitions: Vec<Material>,
}

impl Part<'_> {
    /// Its shape, with only those extras that the writer's declaration says it `holds`.
    pub fn mesh(&self) -> MeshView<'_> {
        MeshView { materials: &self.materials, definitions: &self.definitions, ..self.mesh }
    }
}

/// The model to be written. The host facets parts on all cores, and hands them over in tree order.
pub struct Parts<'a>(pub(crate) RemoteParts<'a>);

impl<'a> Parts<'a> {
    /// The next part; the one before is freed. There is always a first.
    pub fn next_part(&mut self) -> Result<Option<Part<'_>>> {
        self.0.next_part()
    }

    /// All the remaining parts at once, for a format that needs a count or another order.
    pub fn all(&mut self) -> Result<Vec<Part<'a>>> {
        self.0.all()
    }

    /// All the remaining parts in ascending order of ident, for a format that knows parts only by that.
    ///
    /// Those with no ident above 0 are left out with a warning; it is an error if none is left.
    pub fn all_by_ident(&mut self) -> Result<Vec<Part<'a>>> {
        let (mut parts, others): (Vec<_>, Vec<_>) =
            self.all()?.into_iter().partition(|part| part.properties.ident() > 0);
        for Part { properties, .. } in others {
            let reason =
                if properties.is_region() { "its ident is not above 0" } else { "it is in no region" };
            log::warn!("leaving out {}: {reason}", properties.path);
        }
        if parts.is_empty() {
            bail!("nothing to write: no part has an ident above 0");
        }
        parts.sort_by_cached_key(|part| part.properties.ident());
        Ok(parts)
    }

    /// The objects themselves, meshes in stored form, for a writer that declares `takes = "objects"`.
    pub fn model(&self) -> Result<Model> {
        self.0.model()
    }
}
