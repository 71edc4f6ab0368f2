//! The binary container, and the checks that the JSON is glTF that can be read.

use cadconv_core::{ByteSlice, Error, Result, bail};
use cadconv_text::{quote, to_utf8};
use serde::Deserialize;

use crate::schema::{Asset, Root};

pub const MAGIC: &[u8] = b"glTF";
const HEADER_SIZE: usize = 12;

/// The extensions that change geometry and are read.
const READ: [&str; 5] = [
    "KHR_draco_mesh_compression",
    "EXT_meshopt_compression",
    "KHR_meshopt_compression",
    "KHR_mesh_quantization",
    "EXT_mesh_gpu_instancing",
];
/// Parts of the names of those that change none.
const HARMLESS: [&str; 6] =
    ["KHR_technique", "_materials_", "_texture_", "_lights_", "KHR_animation_", "KHR_xmp"];

/// The JSON chunk of a GLB, and its binary chunk if it has one.
pub fn split(file: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    let truncated = |what: &str| Error::new(format_args!("it is truncated: {what}")).at_byte(file.len());
    let word = |at: usize| match file.get(at..).and_then(<[u8]>::first_chunk) {
        Some(&bytes) => Ok(u32::from_le_bytes(bytes) as usize),
        None => Err(truncated("it ends within a header")),
    };
    let (version, length) = (word(4)?, word(8)?);
    if version != 2 {
        bail!("it is a GLB of version {version}, and only version 2 is read");
    }
    if length > file.len() {
        return Err(truncated(&format!("it declares {length} bytes")));
    }
    let (mut json, mut binary, mut at) = (None, None, HEADER_SIZE);
    while at + 8 <= length && (json.is_none() || binary.is_none()) {
        let end = at + 8 + word(at)?;
        let chunk = file.get(at + 8..end).ok_or_else(|| truncated(&format!("a chunk runs to byte {end}")))?;
        match &file[at + 4..at + 8] {
            b"JSON" => json = json.or(Some(chunk)),
            b"BIN\0" => binary = binary.or(Some(chunk)),
            _ => {}
        }
        at = end;
    }
    let Some(json) = json else { bail!("it has no JSON chunk") };
    // Some programs pad with zeros, where the specification wants spaces.
    let end = json.rfind_not_byteset(b"\0").map_or(0, |last| last + 1);
    Ok((json[..end].strip_prefix("\u{feff}".as_bytes()).unwrap_or(&json[..end]), binary))
}

/// Parses the JSON, and refuses other versions and the required extensions that are not known.
pub fn parse(json: &[u8]) -> Result<Root> {
    #[derive(Deserialize)]
    struct AnyVersion {
        asset: Option<Asset>,
    }

    let json = to_utf8(json);
    let root: Root = match serde_json::from_str(&json) {
        Ok(root) => root,
        Err(error) if error.is_eof() => bail!("it is truncated: {error}"),
        Err(error) => {
            // Version 1 has objects where version 2 has arrays.
            if let Ok(AnyVersion { asset }) = serde_json::from_str(&json) {
                check_version(asset.as_ref())?;
            }
            bail!("broken JSON: {error}");
        }
    };
    check_version(root.asset.as_ref())?;
    let is_known = |name: &str| READ.contains(&name) || HARMLESS.iter().any(|part| name.contains(part));
    if let Some(name) = root.extensions_required.iter().find(|name| !is_known(name)) {
        bail!("it requires the extension {}, which is not read", quote(name.as_bytes()));
    }
    Ok(root)
}

fn check_version(asset: Option<&Asset>) -> Result<()> {
    let Some(Asset { version }) = asset else { bail!("it is not glTF: it has no `asset`") };
    let version = version.as_str().map_or_else(|| version.to_string(), str::to_owned);
    if version.split('.').next() != Some("2") {
        bail!("it is glTF of version {}, and only version 2 is read", quote(version.as_bytes()));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const GLB: &[u8] = b"glTF\x02\0\0\0\x2c\0\0\0\x04\0\0\0JSON{}\0\0\0\0\0\0MORE\x04\0\0\0BIN\0data";

    #[test]
    fn unknown_chunks_and_padding_are_passed_over() {
        assert_eq!(split(&[GLB, b"\n"].concat()).unwrap(), (&b"{}"[..], Some(&b"data"[..])));
    }

    #[test]
    fn every_shorter_file_is_truncated() {
        for length in 4..GLB.len() {
            assert!(split(&GLB[..length]).unwrap_err().cause().contains("truncated"), "{length}");
        }
    }

    #[test]
    fn integers_may_have_a_fraction_of_zero() {
        let scene = |text| parse(format!(r#"{{"asset":{{"version":"2.0"}},"scene":{text}}}"#).as_bytes());
        assert_eq!(scene("3.0").unwrap().scene.unwrap().0, 3);
        assert!(scene("3.5").is_err() && scene("-1").is_err());
    }

    #[test]
    fn version_1_is_named_although_its_layout_differs() {
        let error = parse(br#"{"nodes":{"a":{}},"asset":{"version":1.1}}"#).unwrap_err();
        assert!(error.cause().contains("1.1"));
    }
}
