//! Primitives under `KHR_draco_mesh_compression`.

use cadconv_core::{Error, Limit, Result, bail};
use draco_core::{DataType, DecodeLimits, DecoderBuffer, ErrorKind, Mesh, MeshDecoder, PointIndex};

use super::data::Data;
use super::elements::{Elements, Format};
use crate::schema::{ComponentType, Draco, Integer};

/// A decoded stream.
pub struct Decoded(Mesh);

impl Decoded {
    pub fn new(data: &Data, extension: &Draco) -> Result<Self> {
        let packed = data.view(extension.buffer_view)?;
        let bytes = data.most_unpacked();
        let limits = DecodeLimits::default()
            .with_max_faces(data.limits.get(Limit::Triangles).min(bytes / 12))
            .with_max_decoded_bytes(bytes);
        let (mut stream, mut mesh) = (DecoderBuffer::new(packed).with_limits(limits), Mesh::new());
        match MeshDecoder::new().decode(&mut stream, &mut mesh) {
            Ok(()) => data.count_unpacked(12 * mesh.num_faces()).map(|()| Self(mesh)),
            Err(error) if error.kind() == ErrorKind::LimitExceeded => {
                let keys = "`triangles`, `unpacked-bytes` or `packing-ratio` under [limits] in cadconv.toml";
                let error = Error::new(format_args!("its Draco stream is too large: {error} (raise {keys})"));
                Err(error.with_kind(cadconv_core::ErrorKind::Limit))
            }
            Err(error) => bail!("its Draco stream is damaged: {error}"),
        }
    }

    /// The corners of its triangles.
    pub fn indices(&self) -> Vec<u32> {
        self.0.faces().iter().flatten().map(|point| point.0).collect()
    }

    /// The value at each point of the attribute with this unique id.
    pub fn attribute(&self, data: &Data, id: Integer, is_normalized: bool) -> Result<Elements<'static>> {
        let Some(attribute) = u32::try_from(id.0).ok().and_then(|id| self.0.attribute_by_unique_id(id))
        else {
            bail!("its Draco stream has no attribute {id}");
        };
        let component = match attribute.data_type() {
            DataType::Int8 => ComponentType::I8,
            DataType::Uint8 => ComponentType::U8,
            DataType::Int16 => ComponentType::I16,
            DataType::Uint16 => ComponentType::U16,
            DataType::Int32 => ComponentType::I32,
            DataType::Uint32 => ComponentType::U32,
            DataType::Float32 => ComponentType::F32,
            DataType::Float64 => ComponentType::F64,
            other => bail!("attribute {id} of its Draco stream has the type {other:?}, which glTF lacks"),
        };
        let format = Format { component, components: attribute.num_components().into(), is_normalized };
        let (count, size) = (self.0.num_points(), format.size());
        data.count_unpacked(count.saturating_mul(size))?;
        let mut bytes = Vec::with_capacity(count * size);
        for point in 0..count as u32 {
            let value = attribute.mapped_index(PointIndex(point)).0 as usize;
            let start = value.saturating_mul(attribute.byte_stride() as usize);
            match attribute.buffer().data().get(start..).and_then(|rest| rest.get(..size)) {
                Some(value) => bytes.extend_from_slice(value),
                None => bail!("its Draco stream is damaged: attribute {id} has no value for point {point}"),
            }
        }
        Elements::new(bytes, format, count, 0)
    }
}
