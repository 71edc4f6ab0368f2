//! What an input turned out to hold, on its way from the reader to the writer.

use cadconv_core::{BString, Error, Mesh, Model, Properties, Result, bail};

use crate::files::Access;
use crate::pictures::Pictures;

#[derive(Default)]
pub(crate) struct Content {
    pub model: Model,
    /// Named meshes that need no tree, because they are bound for a mesh format.
    pub parts: Vec<(Properties, Mesh)>,
    /// The pictures that the materials refer to.
    pub pictures: Pictures,
    /// The regions whose idents the host gave them, and not the file.
    pub numbered: Vec<BString>,
    /// Why parts have failed under `--keep-going`. Each has been printed.
    pub failures: Vec<Error>,
    /// Which files the model may name.
    pub access: Access,
    /// Whether the objects are those of a version 4 database, as they are stored.
    pub is_version_4: bool,
}

impl Content {
    /// Whether a name or a path starts at one of its objects, or is one of its parts.
    pub fn has(&self, path: &[u8]) -> bool {
        let top = path.split(|&byte| byte == b'/').find(|name| !name.is_empty()).unwrap_or_default();
        self.model.objects.iter().any(|object| object.name == top || object.name == path)
            || self.parts.iter().any(|(properties, _)| properties.path == path)
    }
}

/// Converts every coordinate of a mesh to another unit.
pub(crate) fn change_unit(mesh: &mut Mesh, convert: impl Fn(f64) -> f64) -> Result<()> {
    let coordinates = mesh.positions.as_flattened_mut();
    coordinates.iter_mut().for_each(|value| *value = convert(*value));
    if !coordinates.iter().all(|value| value.is_finite()) {
        bail!("a coordinate is not finite in these units");
    }
    Ok(())
}
