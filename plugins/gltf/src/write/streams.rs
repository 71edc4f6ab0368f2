//! The binary data: one buffer view for each kind of array, which the accessors of all meshes share.

use cadconv_core::{Color, Result};
use glam::Vec3;
use indexmap::IndexMap;

use super::compress::{self, Packed};
use super::json::{self, Accessor, Attributes, BufferView, Range, Root};
use super::primitives::Primitive;
use crate::schema::{ComponentType, MeshoptFilter, MeshoptMode, Mode, Shape};
use crate::srgb::to_linear;

// glTF takes its constants from OpenGL.
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

/// The pieces of the buffer that is stored, each padded to a multiple of four bytes.
#[derive(Default)]
pub struct Data {
    pub pieces: Vec<Vec<u8>>,
    pub length: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stream {
    Positions,
    Normals,
    /// Folded onto an octahedron, in a byte for each component.
    PackedNormals,
    Texcoords,
    Colors,
    Indices {
        are_short: bool,
        are_triangles: bool,
    },
}

/// A stream's place in the map is the number of its view.
#[derive(Default)]
pub struct Streams {
    streams: IndexMap<Stream, Vec<u8>>,
    accessors: Vec<Accessor>,
}

impl Data {
    pub fn push(&mut self, mut bytes: Vec<u8>) -> Range {
        let range = Range { buffer: 0, byte_offset: self.length, byte_length: bytes.len() };
        bytes.resize(bytes.len().next_multiple_of(4), 0);
        self.length += bytes.len();
        self.pieces.push(bytes);
        range
    }
}

impl Stream {
    fn element(self) -> (ComponentType, Shape) {
        match self {
            Self::Positions | Self::Normals => (ComponentType::F32, Shape::Vec3),
            Self::PackedNormals => (ComponentType::I8, Shape::Vec3),
            Self::Texcoords => (ComponentType::F32, Shape::Vec2),
            Self::Colors => (ComponentType::U16, Shape::Vec4),
            Self::Indices { are_short: true, .. } => (ComponentType::U16, Shape::Scalar),
            Self::Indices { .. } => (ComponentType::U32, Shape::Scalar),
        }
    }

    /// The bytes from one element to the next. Those of vertices start at multiples of four.
    fn stride(self) -> usize {
        let (component, shape) = self.element();
        let size = component.size() * shape.components();
        if matches!(self, Self::Indices { .. }) { size } else { size.next_multiple_of(4) }
    }

    fn codec(self) -> (MeshoptMode, MeshoptFilter) {
        match self {
            Self::Positions | Self::Texcoords => (MeshoptMode::Attributes, MeshoptFilter::Exponential),
            Self::PackedNormals => (MeshoptMode::Attributes, MeshoptFilter::Octahedral),
            Self::Normals | Self::Colors => (MeshoptMode::Attributes, MeshoptFilter::None),
            Self::Indices { are_triangles: true, .. } => (MeshoptMode::Triangles, MeshoptFilter::None),
            Self::Indices { .. } => (MeshoptMode::Indices, MeshoptFilter::None),
        }
    }
}

impl Streams {
    /// Returns the accessors of a primitive's attributes, and that of its indices.
    pub fn add(&mut self, primitive: &Primitive) -> (Attributes, usize) {
        let vertices = &primitive.vertices;
        let arrays = [
            (Stream::Positions, vertices.positions.as_flattened()),
            (Stream::Normals, vertices.normals.as_flattened()),
            (Stream::Texcoords, vertices.texcoords.as_flattened()),
        ];
        let accessors =
            arrays.map(|(stream, numbers)| self.push(stream, numbers.iter().map(|it| it.to_le_bytes())));
        self.add_the_rest(primitive, accessors)
    }

    /// The same, with the words that the filters of `EXT_meshopt_compression` turn into the primitive's numbers.
    pub fn add_packed(&mut self, primitive: &Primitive, packed: &Packed) -> (Attributes, usize) {
        let arrays = [
            (Stream::Positions, packed.positions.as_flattened()),
            (Stream::PackedNormals, &packed.normals[..]),
            (Stream::Texcoords, packed.texcoords.as_flattened()),
        ];
        let accessors =
            arrays.map(|(stream, words)| self.push(stream, words.iter().map(|it| it.to_le_bytes())));
        self.add_the_rest(primitive, accessors)
    }

    fn add_the_rest(
        &mut self,
        Primitive { mode, vertices, indices, .. }: &Primitive,
        [position, normal, texcoord_0]: [Option<usize>; 3],
    ) -> (Attributes, usize) {
        let position = position.expect("a primitive has vertices");
        let points = || vertices.positions.iter().copied().map(Vec3::from);
        self.accessors[position].min = points().reduce(Vec3::min).map(Into::into);
        self.accessors[position].max = points().reduce(Vec3::max).map(Into::into);
        let color_0 =
            self.push(Stream::Colors, vertices.colors.iter().flat_map(linear).map(u16::to_le_bytes));

        // The highest index would mean the end of a strip.
        let are_short = vertices.positions.len() <= usize::from(u16::MAX);
        let stream = Stream::Indices { are_short, are_triangles: *mode == Mode::Triangles };
        let indices = match are_short {
            true => self.push(stream, indices.iter().map(|&index| (index as u16).to_le_bytes())),
            false => self.push(stream, indices.iter().map(|index| index.to_le_bytes())),
        };
        (Attributes { position, normal, texcoord_0, color_0 }, indices.expect("a primitive has indices"))
    }

    /// Returns the accessor for some words, unless there are none.
    fn push<const N: usize>(
        &mut self,
        stream: Stream,
        words: impl Iterator<Item = [u8; N]>,
    ) -> Option<usize> {
        let mut words = words.peekable();
        words.peek()?;
        let entry = self.streams.entry(stream);
        let (buffer_view, bytes) = (entry.index(), entry.or_default());
        let (byte_offset, (component_type, shape)) = (bytes.len(), stream.element());
        bytes.extend(words.flatten());
        let count = (bytes.len() - byte_offset) / stream.stride();
        let (normalized, min, max) = (matches!(stream, Stream::PackedNormals | Stream::Colors), None, None);
        self.accessors.push(Accessor {
            buffer_view,
            byte_offset,
            component_type,
            normalized,
            count,
            shape,
            min,
            max,
        });
        Some(self.accessors.len() - 1)
    }

    /// Makes the file's first views. Compressed ones unpack into a second buffer, which is not stored.
    pub fn finish(self, root: &mut Root, data: &mut Data, is_compressed: bool) -> Result<()> {
        let (has_packed_normals, mut unpacked) = (self.streams.contains_key(&Stream::PackedNormals), 0);
        root.accessors = self.accessors;
        for (stream, bytes) in self.streams {
            let (byte_stride, mut view) = (stream.stride(), BufferView::default());
            (view.target, view.byte_stride) = match stream {
                Stream::Indices { .. } => (Some(ELEMENT_ARRAY_BUFFER), None),
                _ => (Some(ARRAY_BUFFER), Some(byte_stride)),
            };
            if is_compressed {
                let ((mode, filter), count) = (stream.codec(), bytes.len() / byte_stride);
                let range = data.push(compress::encode(&bytes, byte_stride, mode)?);
                let meshopt = json::Meshopt { range, byte_stride, count, mode, filter };
                view.extensions = Some(json::WithMeshopt { meshopt });
                view.range = Range { buffer: 1, byte_offset: unpacked, byte_length: bytes.len() };
                unpacked += bytes.len().next_multiple_of(4);
            } else {
                view.range = data.push(bytes);
            }
            root.buffer_views.push(view);
        }
        if is_compressed {
            let extensions = Some(json::WithMeshopt { meshopt: json::Fallback { fallback: true } });
            root.buffers.push(json::Buffer { byte_length: unpacked, uri: None, extensions });
            root.extensions_used.push("EXT_meshopt_compression");
            root.extensions_used.extend(has_packed_normals.then_some("KHR_mesh_quantization"));
            root.extensions_required.clone_from(&root.extensions_used);
        }
        Ok(())
    }
}

/// A colour in linear light, and its opacity, in sixteen bits each.
fn linear(color: &Color) -> [u16; 4] {
    let [r, g, b] = color.fractions().map(to_linear);
    [r, g, b, f64::from(color.a) / 255.0].map(|fraction| (fraction * 65535.0).round() as u16)
}
