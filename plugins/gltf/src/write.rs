//! The two containers around a document and its data.

use std::io::Write;

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use cadconv_core::{Host, Output, Parts, Result, bail, paths};
use cadconv_text::quote;

use crate::document::Document;

pub fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
    let mut document = Document::default();
    while let Some(part) = parts.next_part()? {
        document.add(&part).map_err(|error| error.about(quote(&part.properties.path)))?;
    }
    let (json, data) = document.finish();
    let mut json = json.to_string().into_bytes();
    // The object is left open for its one buffer, whose data is too large to pass through a JSON value.
    json.pop();
    write!(json, ",\"buffers\":[{{\"byteLength\":{}", data.len())?;
    if is_text(host) {
        output.write_all(&json)?;
        output.write_all(b",\"uri\":\"data:application/octet-stream;base64,")?;
        let mut encoder = EncoderWriter::new(output, &STANDARD);
        encoder.write_all(&data)?;
        return Ok(encoder.finish()?.write_all(b"\"}]}\n")?);
    }
    json.extend(b"}]}");
    json.resize(json.len().next_multiple_of(4), b' ');
    let Ok(length) = u32::try_from(12 + 8 + json.len() + 8 + data.len()) else {
        bail!("a .glb file cannot exceed 4 GiB")
    };
    output.write_all([*b"glTF", 2u32.to_le_bytes(), length.to_le_bytes()].as_flattened())?;
    for (kind, chunk) in [(*b"JSON", json), (*b"BIN\0", data)] {
        output.write_all([(chunk.len() as u32).to_le_bytes(), kind].as_flattened())?;
        output.write_all(&chunk)?;
    }
    Ok(())
}

fn is_text(host: &Host) -> bool {
    match (host.text("container"), host.path("output")) {
        (Some(container), _) => container == "gltf",
        (None, Some(path)) => paths::name(path).to_ascii_lowercase().ends_with(b".gltf"),
        (None, None) => host.is("to", "gltf"),
    }
}
