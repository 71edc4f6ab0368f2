//! One primitive as a mesh: its vertices, morphed and skinned, with their normals, coordinates and colours.

use cadconv_core::{Mesh, Point, Result, bail, check_indices};
use cadconv_geometry::compact_indices;
use glam::{DAffine3, DVec3};

use super::data::Data;
use super::draco::Decoded;
use super::elements::Elements;
use super::{material, skin, topology};
use crate::schema::{Attributes, Material, Mode, Primitive};

/// What a node does to the vertices of its mesh.
#[derive(Clone, Copy)]
pub struct Pose<'a> {
    /// The weight of each morph target.
    pub weights: &'a [f64],
    /// The matrix of each joint, if it has a skin.
    pub joints: Option<&'a [DAffine3]>,
}

/// Where the attributes of a primitive come from.
struct Source<'a, 'file> {
    data: &'a Data<'file>,
    primitive: &'a Primitive,
    draco: Option<(Decoded, &'a Attributes)>,
}

/// The mesh of a primitive, which is empty if it has no positions.
pub fn read(data: &Data, primitive: &Primitive, material: &Material, pose: Pose) -> Result<Mesh> {
    let decode = |draco| Decoded::new(data, draco).map(|decoded| (decoded, &draco.attributes));
    let source =
        Source { data, primitive, draco: primitive.extensions.draco.as_ref().map(decode).transpose()? };
    let Some(positions) = source.attribute("POSITION", &[3], 0)? else { return Ok(Mesh::default()) };
    let count = positions.count;
    let (mode, mut indices) = source.indices(count)?;
    check_indices("vertex", &indices, count)?;
    let used = compact_indices(&mut indices, count);
    let vertices = || used.iter().map(|&index| index as usize);

    let mut mesh = topology::connect(mode, indices)?;
    mesh.positions = vertices().map(|index| positions.get(index)).collect();
    if let Some(normals) = source.attribute("NORMAL", &[3], count)? {
        mesh.normals = vertices().map(|index| normals.get(index)).collect();
    }
    let (set, map) = material::texture_mapping(material);
    if let Some(pairs) = source.attribute(&format!("TEXCOORD_{set}"), &[2], count)? {
        mesh.texcoords =
            vertices().map(|index| map.transform_point2(pairs.get(index).into()).into()).collect();
    }
    if let Some(mut colors) = source.attribute("COLOR_0", &[3, 4], count)? {
        // Integer colours are always fractions, though not every program says so.
        colors.format.is_normalized = true;
        mesh.vertex_colors = vertices().map(|index| material::tinted(material, colors.get(index))).collect();
    }

    for (target, &weight) in primitive.targets.iter().zip(pose.weights).filter(|&(_, &weight)| weight != 0.0)
    {
        data.count_triangles(used.len())?;
        for (name, vectors) in [("POSITION", &mut mesh.positions), ("NORMAL", &mut mesh.normals)] {
            if let Some(&index) = target.get(name) {
                displace(vectors, &used, &at_least(count, name, data.accessor(index, &[3])?)?, weight);
            }
        }
    }
    if let Some(joints) = pose.joints {
        let influences = source.influences(count)?;
        data.count_triangles(used.len() * influences.len().saturating_sub(1))?;
        skin::apply(&mut mesh, &used, &influences, joints)?;
    }
    if let Some(at) = mesh.positions.iter().position(|&position| !DVec3::from(position).is_finite()) {
        bail!("the position of vertex {} is not finite", used[at]);
    }
    mesh.normals.iter_mut().for_each(|normal| *normal = DVec3::from(*normal).normalize_or_zero().into());
    Ok(mesh)
}

impl<'a> Source<'a, '_> {
    /// An attribute, which must have one of these numbers of components, and `count` elements at least.
    fn attribute(&self, name: &str, components: &[usize], count: usize) -> Result<Option<Elements<'a>>> {
        let Some(&index) = self.primitive.attributes.get(name) else { return Ok(None) };
        let elements = match self.draco.as_ref().and_then(|(decoded, ids)| Some((decoded, *ids.get(name)?))) {
            Some((decoded, id)) => {
                let is_normalized = index.of(&self.data.root.accessors, "accessor")?.normalized;
                decoded.attribute(self.data, id, is_normalized)?
            }
            None => self.data.accessor(index, components)?,
        };
        if !components.contains(&elements.format.components) {
            bail!("{name} has {} components in its Draco stream", elements.format.components);
        }
        at_least(count, name, elements).map(Some)
    }

    /// The indices, and how they are connected. `count` is the number of vertices.
    fn indices(&self, count: usize) -> Result<(Mode, Vec<u32>)> {
        if let Some((decoded, _)) = &self.draco {
            let indices = decoded.indices();
            return self.data.count_triangles(indices.len() / 3).map(|()| (Mode::Triangles, indices));
        }
        let mode = self.primitive.mode;
        let stored = self.primitive.indices.map(|index| self.data.accessor(index, &[1])).transpose()?;
        let length = stored.as_ref().map_or(count, |indices| indices.count);
        self.data.count_triangles(if mode == Mode::Triangles { length / 3 } else { length })?;
        Ok((mode, stored.map_or_else(|| Ok((0..count as u32).collect()), |indices| indices.to_indices())?))
    }

    /// Each set of four joints for a vertex, with its weights.
    fn influences(&self, count: usize) -> Result<Vec<[Elements<'a>; 2]>> {
        let mut sets = Vec::new();
        loop {
            let attribute = |name| self.attribute(&format!("{name}_{}", sets.len()), &[4], count);
            match (attribute("JOINTS")?, attribute("WEIGHTS")?) {
                (Some(joints), Some(weights)) => sets.push([joints, weights]),
                _ => return Ok(sets),
            }
        }
    }
}

fn at_least<'a>(count: usize, name: &str, elements: Elements<'a>) -> Result<Elements<'a>> {
    if elements.count < count {
        bail!("the accessor of {name} has {} elements for {count} vertices", elements.count);
    }
    Ok(elements)
}

fn displace(vectors: &mut [Point], used: &[u32], offsets: &Elements, weight: f64) {
    for (vector, &index) in vectors.iter_mut().zip(used) {
        *vector = (DVec3::from(*vector) + weight * DVec3::from(offsets.get(index as usize))).into();
    }
}
