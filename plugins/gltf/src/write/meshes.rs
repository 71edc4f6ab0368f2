//! A mesh for each shape, with its materials and its data.

use std::collections::HashMap;

use cadconv_core::{Host, MeshView, Part, Result, bail};
use cadconv_geometry::{Bounds, edges};
use cadconv_text::to_utf8;
use glam::DVec3;

use super::compress::{self, Grid};
use super::json::{self, Root};
use super::materials::Materials;
use super::primitives::Source;
use super::streams::{Data, Streams};
use crate::schema::Mode;

/// A mesh that lies this many times its own size from zero gets an origin of its own, so that it keeps its digits.
const FAR: f64 = 100.0;

pub struct Meshes {
    /// None unless they are compressed.
    grid: Option<Grid>,
    keeps_flat_normals: bool,
    meshes: Vec<json::Mesh>,
    by_shape: HashMap<u64, (usize, DVec3)>,
    materials: Materials,
    streams: Streams,
}

impl Meshes {
    pub fn new(grid: Option<Grid>, keeps_flat_normals: bool) -> Self {
        let (meshes, by_shape, materials, streams) = Default::default();
        Self { grid, keeps_flat_normals, meshes, by_shape, materials, streams }
    }

    /// The number of a part's mesh, and the point of the part that is zero in it.
    pub fn add(&mut self, part: &Part) -> Result<(usize, DVec3)> {
        if let Some(&known) = self.by_shape.get(&part.occurrence.shape) {
            return Ok(known);
        }
        let (mesh, keeps_flat_normals) = (part.mesh(), self.keeps_flat_normals);
        let bounds = Bounds::of(mesh.positions);
        if !DVec3::from(bounds.min).as_vec3().is_finite() || !DVec3::from(bounds.max).as_vec3().is_finite() {
            bail!("it is too large for the 32-bit numbers of glTF");
        }
        let origin = origin(mesh, bounds, self.grid.is_some());
        let is_open = !mesh.corners.is_empty() && !edges(mesh).is_closed();
        let mut primitives = Vec::new();
        for mut primitive in (Source { mesh, whole: &part.material, origin, keeps_flat_normals }).primitives()
        {
            let material =
                self.materials.number_of(primitive.material, is_open && primitive.mode == Mode::Triangles);
            let (attributes, indices) = match self.grid {
                Some(grid) => {
                    let packed = compress::pack(&mut primitive, grid.exponent_for(part, bounds, origin))?;
                    self.streams.add_packed(&primitive, &packed)
                }
                None => self.streams.add(&primitive),
            };
            primitives.push(json::Primitive { attributes, indices, material, mode: primitive.mode });
        }
        primitives.shrink_to_fit();
        let added = (self.meshes.len(), origin);
        self.meshes.push(json::Mesh { name: to_utf8(part.properties.name()).into(), primitives });
        self.by_shape.extend(Some((part.occurrence.shape, added)).filter(|&(shape, _)| shape != 0));
        Ok(added)
    }

    /// Fills in the JSON, and returns the pieces of its first buffer.
    pub fn finish(self, host: &Host, root: &mut Root) -> Result<Vec<Vec<u8>>> {
        let mut data = Data::default();
        root.meshes = self.meshes;
        root.buffers = vec![json::Buffer::default()];
        self.streams.finish(root, &mut data, self.grid.is_some())?;
        self.materials.finish(host, root, &mut data)?;
        root.buffers[0].byte_length = data.length;
        Ok(data.pieces)
    }
}

/// Zero, unless the mesh is far from there and its coordinates cannot be written as they are.
fn origin(mesh: MeshView, bounds: Bounds, is_quantized: bool) -> DVec3 {
    let center = DVec3::from(bounds.center());
    let is_exact = || mesh.positions.as_flattened().iter().all(|&value| f64::from(value as f32) == value);
    let is_far = center.length() > FAR * bounds.diagonal();
    if is_far && (is_quantized || !is_exact()) { center.as_vec3().as_dvec3() } else { DVec3::ZERO }
}
