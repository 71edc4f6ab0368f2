//! From buffers through views to accessors, with a count of all that the file makes the reader generate.

use std::cell::{Cell, OnceCell};

use cadconv_core::{Limit, Limits, Material, Result, bail};

use super::buffers::{Buffers, get_or_try};
use super::elements::{Elements, Format};
use super::meshopt;
use crate::schema::{Accessor, Integer, Root};

/// A file's JSON and its binary data.
pub struct Data<'a> {
    pub root: &'a Root,
    pub limits: Limits,
    /// What the file's materials come to.
    pub materials: Vec<Material>,
    buffers: Buffers<'a>,
    /// The compressed views that have been decoded.
    decoded: Vec<OnceCell<Vec<u8>>>,
    unpacked_bytes: Cell<u64>,
    triangles: Cell<u64>,
}

impl<'a> Data<'a> {
    pub fn new(root: &'a Root, buffers: Buffers<'a>, limits: Limits) -> Self {
        let decoded = vec![OnceCell::new(); root.buffer_views.len()];
        Self {
            root,
            limits,
            materials: Vec::new(),
            buffers,
            decoded,
            unpacked_bytes: 0.into(),
            triangles: 0.into(),
        }
    }

    /// Counts bytes that are not in the file as such, and refuses too many.
    pub fn count_unpacked(&self, bytes: usize) -> Result<()> {
        self.unpacked_bytes.update(|sum| sum.saturating_add(bytes as u64));
        self.limits.check_unpacked(self.buffers.file_bytes() as u64, self.unpacked_bytes.get())
    }

    /// The most bytes that the limits let this file unpack to, for a decoder that checks before it allocates.
    pub fn most_unpacked(&self) -> u64 {
        self.limits.most_unpacked(self.buffers.file_bytes() as u64)
    }

    /// Counts triangles, or work of their size, and refuses too many: any number of primitives may share an accessor.
    pub fn count_triangles(&self, count: usize) -> Result<()> {
        self.triangles.update(|sum| sum.saturating_add(count as u64));
        let stored = self.buffers.file_bytes() as u64 / 6;
        self.limits.check(Limit::Triangles, self.triangles.get().saturating_sub(stored))
    }

    /// The bytes of a buffer view.
    pub fn view(&self, index: Integer) -> Result<&[u8]> {
        let view = index.of(&self.root.buffer_views, "buffer view")?;
        let Some(stream) = &view.extensions.meshopt else {
            return self.buffers.slice(view.buffer, view.byte_offset, view.byte_length);
        };
        let decode = || {
            let packed = self.buffers.slice(stream.buffer, stream.byte_offset, stream.byte_length)?;
            self.count_unpacked(stream.count.0.saturating_mul(stream.byte_stride.0))?;
            meshopt::decode(stream, packed)
        };
        let bytes = get_or_try(&self.decoded[index.0], decode);
        bytes.map(Vec::as_slice).map_err(|error| error.about(format_args!("buffer view {index}")))
    }

    /// The elements of an accessor, which must have one of these numbers of components.
    pub fn accessor(&self, index: Integer, components: &[usize]) -> Result<Elements<'_>> {
        let accessor = index.of(&self.root.accessors, "accessor")?;
        if !components.contains(&accessor.shape.components()) {
            bail!("accessor {index} has the wrong type for its use");
        }
        self.elements(accessor).map_err(|error| error.about(format_args!("accessor {index}")))
    }

    fn elements(&self, accessor: &Accessor) -> Result<Elements<'_>> {
        let format = Format {
            component: accessor.component_type,
            components: accessor.shape.components(),
            is_normalized: accessor.normalized,
        };
        let count = accessor.count.0;
        let mut elements = if let Some(view) = accessor.buffer_view {
            let bytes = self.view_from(view, accessor.byte_offset)?;
            Elements::new(bytes, format, count, self.root.buffer_views[view.0].byte_stride.0)?
        } else {
            self.count_unpacked(count.saturating_mul(format.size()))?;
            Elements::zeros(format, count)
        };
        if let Some(sparse) = &accessor.sparse {
            let format = Format { component: sparse.indices.component_type, components: 1, ..format };
            let indices = self.view_from(sparse.indices.buffer_view, sparse.indices.byte_offset)?;
            let indices = Elements::new(indices, format, sparse.count.0, 0)?.to_indices()?;
            self.count_triangles(indices.len())?;
            elements
                .replace(&indices, self.view_from(sparse.values.buffer_view, sparse.values.byte_offset)?)?;
        }
        Ok(elements)
    }

    fn view_from(&self, view: Integer, offset: Integer) -> Result<&[u8]> {
        Ok(self.view(view)?.get(offset.0..).unwrap_or_default())
    }
}
