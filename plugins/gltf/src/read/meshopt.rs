//! Buffer views under `EXT_meshopt_compression` and `KHR_meshopt_compression`.

use cadconv_core::{Error, Result};
use meshoptimizer_rs::{Limits, Workspace, codec};

use crate::schema::{Meshopt, MeshoptFilter, MeshoptMode};

/// The crate's own limits are lifted, as those of the conversion apply.
pub fn workspace() -> Workspace {
    Workspace::new(Limits { max_bytes: usize::MAX, max_work: u64::MAX })
}

/// The bytes that a stream stands for. The caller has checked their number against the limits.
pub fn decode(stream: &Meshopt, packed: &[u8]) -> Result<Vec<u8>> {
    let (count, stride) = (stream.count.0, stream.byte_stride.0);
    let workspace = &mut workspace();
    let damaged = |error| Error::new(format_args!("its meshopt stream is damaged: {error}"));
    // The crate's `decode_buffer_view` would do both steps, but refuses the streams of the KHR extension.
    let unpacked = match stream.mode {
        MeshoptMode::Attributes => codec::decode_vertex_buffer(count, stride, packed, workspace),
        MeshoptMode::Triangles => codec::decode_index_buffer(count, stride, packed, workspace),
        MeshoptMode::Indices => codec::decode_index_sequence(count, stride, packed, workspace),
    };
    let mut bytes = unpacked.map_err(damaged)?;
    let filtered = match stream.filter {
        MeshoptFilter::None => Ok(()),
        MeshoptFilter::Octahedral => codec::decode_filter_oct(&mut bytes, count, stride, workspace),
        MeshoptFilter::Quaternion => codec::decode_filter_quat(&mut bytes, count, stride, workspace),
        MeshoptFilter::Exponential => codec::decode_filter_exp(&mut bytes, count, stride, workspace),
        MeshoptFilter::Color => codec::decode_filter_color(&mut bytes, count, stride, workspace),
    };
    filtered.map(|()| bytes).map_err(damaged)
}
