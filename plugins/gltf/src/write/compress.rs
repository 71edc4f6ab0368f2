//! `--compress`: rounds the numbers of a primitive, orders it for `EXT_meshopt_compression`, and encodes the streams.
//!
//! Positions and texture coordinates go through the extension's exponential filter, with one exponent for a whole
//! mesh. They are then integers to the codec, and yet plain floats to the viewer, so no node or texture needs a
//! transform to undo the rounding.

use std::collections::HashMap;

use cadconv_assembly::Instance;
use cadconv_core::{Color, Error, Part, Result};
use cadconv_geometry::Bounds;
use glam::{DAffine3, DVec3};
use indexmap::IndexSet;
use meshoptimizer_rs::codec::{self, IndexEncoding, VertexEncoding};
use meshoptimizer_rs::optimize_vertex_cache_strip;
use rustc_hash::FxBuildHasher;

use super::primitives::{Primitive, Vertices};
use crate::read::workspace;
use crate::schema::{MeshoptMode, Mode};

/// The longest side of the whole model has about two to this power of steps.
const MODEL_BITS: f64 = 14.0;
/// That of each part has at least so many, however small it is.
const PART_BITS: f64 = 9.0;
/// A mantissa has 24 bits, with its sign and room for rounding.
const MANTISSA_BITS: f64 = 22.0;
/// A step of a texture coordinate is a quarter of a pixel in a picture of 1024.
const TEXCOORD_EXPONENT: i32 = -12;
/// What the filter allows.
const EXPONENTS: (i32, i32) = (-100, 100);

/// The spacing of positions, in millimetres of the world.
#[derive(Clone, Copy)]
pub struct Grid(f64);

/// The words that are stored for the vertices of a primitive.
#[derive(Default)]
pub struct Packed {
    pub positions: Vec<[u32; 3]>,
    pub normals: Vec<u32>,
    pub texcoords: Vec<[u32; 2]>,
}

type Vertex = ([u32; 3], Option<u32>, Option<[u32; 2]>, Option<Color>);

impl Grid {
    pub fn around(parts: &[Part]) -> Self {
        let (mut shapes, mut corners) = (HashMap::new(), Vec::new());
        for part in parts {
            let own = Bounds::of(part.mesh().positions);
            let Bounds { min, max } = if own.is_empty() { shapes[&part.occurrence.shape] } else { own };
            shapes.insert(part.occurrence.shape, Bounds { min, max });
            corners
                .extend([min, max].map(|corner| matrix_of(part).transform_point3(corner.into()).to_array()));
        }
        Self(DVec3::from(Bounds::of(&corners).size()).max_element() / MODEL_BITS.exp2())
    }

    /// The power of two that is the step for the positions of a part's mesh, which lie within `bounds`.
    pub fn exponent_for(self, part: &Part, bounds: Bounds, origin: DVec3) -> i32 {
        let scale =
            [0, 1, 2].map(|axis| matrix_of(part).matrix3.col(axis).length()).into_iter().fold(0.0, f64::max);
        let of_part = DVec3::from(bounds.size()).max_element().log2() - PART_BITS;
        let farthest = (DVec3::from(bounds.min) - origin).abs().max((DVec3::from(bounds.max) - origin).abs());
        fitting((self.0 / scale).log2().round().min(of_part.floor()) as i32, farthest.max_element())
    }
}

fn matrix_of(part: &Part) -> DAffine3 {
    Instance::placed(0, &part.occurrence.matrix).matrix
}

/// The exponent that is wanted, or the least above it at which a number fits the mantissa.
fn fitting(wanted: i32, largest: f64) -> i32 {
    wanted.max((largest.log2() - MANTISSA_BITS).ceil() as i32).clamp(EXPONENTS.0, EXPONENTS.1)
}

/// The exponent in the top byte, and the mantissa below.
fn to_word(value: f32, exponent: i32) -> u32 {
    let mantissa = (f64::from(value) * 2f64.powi(-exponent)).round() as i32;
    (exponent << 24 | mantissa & 0xff_ffff) as u32
}

fn from_word(word: u32) -> f32 {
    ((word << 8) as i32 >> 8) as f32 * 2f32.powi(word as i32 >> 24)
}

/// Rounds a primitive, merges the vertices that become equal, and puts all in the order that packs best.
///
/// The primitive is left with its new indices and colours, and its positions as a viewer will get them.
pub fn pack(primitive: &mut Primitive, exponent: i32) -> Result<Packed> {
    let rounded = round(&primitive.vertices, exponent)?;
    let (distinct, mut indices) =
        in_order_of_use(primitive.indices.iter().map(|&index| rounded[index as usize]));
    if primitive.mode == Mode::Triangles {
        let has_area = |triangle: &&[u32; 3]| {
            let [a, b, c] = triangle.map(|index| distinct[index as usize].0);
            a != b && b != c && c != a
        };
        let kept: Vec<u32> = indices.as_chunks().0.iter().filter(has_area).flatten().copied().collect();
        // A primitive may not be empty.
        let kept = if kept.is_empty() { &indices } else { &kept };
        indices = optimize_vertex_cache_strip(kept, distinct.len(), &mut workspace()).map_err(Error::new)?;
    }
    let (order, indices) = in_order_of_use(indices.into_iter());
    let (mut packed, mut vertices) = (Packed::default(), Vertices::default());
    for (position, normal, texcoord, color) in order.into_iter().map(|index| distinct[index as usize]) {
        packed.positions.push(position);
        packed.normals.extend(normal);
        packed.texcoords.extend(texcoord);
        vertices.positions.push(position.map(from_word));
        vertices.colors.extend(color);
    }
    (primitive.vertices, primitive.indices) = (vertices, indices);
    Ok(packed)
}

fn round(
    Vertices { positions, normals, texcoords, colors }: &Vertices,
    exponent: i32,
) -> Result<Vec<Vertex>> {
    let padded: Vec<f32> = normals.iter().flat_map(|&[x, y, z]| [x, y, z, 0.0]).collect();
    let folded =
        codec::encode_filter_oct(normals.len(), 4, 8, &padded, &mut workspace()).map_err(Error::new)?;
    let largest = texcoords.as_flattened().iter().fold(0.0, |largest, value| value.abs().max(largest));
    let of_texcoords = fitting(TEXCOORD_EXPONENT, largest.into());
    let vertex = |(at, position): (usize, &[f32; 3])| {
        let normal = folded.as_chunks().0.get(at).map(|&bytes| u32::from_le_bytes(bytes));
        let texcoord = texcoords.get(at).map(|pair| pair.map(|value| to_word(value, of_texcoords)));
        (position.map(|value| to_word(value, exponent)), normal, texcoord, colors.get(at).copied())
    };
    Ok(positions.iter().enumerate().map(vertex).collect())
}

/// The distinct values in the order in which they first come, and the number of each value among those.
fn in_order_of_use<T: Eq + std::hash::Hash>(values: impl Iterator<Item = T>) -> (Vec<T>, Vec<u32>) {
    let mut distinct = IndexSet::<T, FxBuildHasher>::default();
    let numbers = values.map(|value| distinct.insert_full(value).0 as u32).collect();
    (distinct.into_iter().collect(), numbers)
}

/// A stream in the versions of the codecs that `EXT_meshopt_compression` allows.
pub fn encode(bytes: &[u8], stride: usize, mode: MeshoptMode) -> Result<Vec<u8>> {
    let index = |word: &[u8]| word.iter().rev().fold(0, |index, &byte| index << 8 | u32::from(byte));
    let (indices, workspace) = (|| Vec::from_iter(bytes.chunks(stride).map(index)), &mut workspace());
    let encoded = match mode {
        MeshoptMode::Attributes => VertexEncoding::new(0, 0).and_then(|version| {
            codec::encode_vertex_buffer(bytes, bytes.len() / stride, stride, version, workspace)
        }),
        MeshoptMode::Triangles => codec::encode_index_buffer(&indices(), IndexEncoding::DEFAULT, workspace),
        MeshoptMode::Indices => codec::encode_index_sequence(&indices(), IndexEncoding::DEFAULT, workspace),
    };
    encoded.map_err(Error::new)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_is_the_nearest_multiple_of_its_step() {
        assert_eq!([1.3, -1.4, 0.1].map(|value| from_word(to_word(value, -2))), [1.25, -1.5, 0.0]);
        assert_eq!(from_word(to_word(1000.0, 4)), 1008.0);
    }

    #[test]
    fn the_step_grows_until_the_largest_number_fits() {
        assert_eq!([1.0, 2f64.powi(30), 0.0].map(|largest| fitting(-12, largest)), [-12, 8, -12]);
    }
}
