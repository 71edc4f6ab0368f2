//! Reading: the container gives the JSON, the scene says which meshes are needed, and those are decoded.

mod buffers;
mod container;
mod data;
mod draco;
mod elements;
mod material;
mod mesh;
mod meshopt;
mod primitive;
mod scene;
mod skin;
mod topology;
mod transform;

use cadconv_assembly::Up;
use cadconv_core::log::warn;
use cadconv_core::{Builder, ByteSlice, Host, Input, Result};
use cadconv_text::to_utf8;

use buffers::Buffers;
use data::Data;
use scene::Options;

pub fn recognize(input: &Input) -> bool {
    let is_json = |text: &[u8]| text.trim_ascii_start().starts_with(b"{") && text.contains_str("\"asset\"");
    input.bytes().starts_with(container::MAGIC) || input.text().is_ok_and(is_json)
}

pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    let (json, chunk) = match input.bytes() {
        bytes if bytes.starts_with(container::MAGIC) => container::split(bytes)?,
        _ => (input.text()?, None),
    };
    let root = container::parse(json)?;
    let open = |name: &_| buffers::open_beside(host, input, name);
    let options = Options {
        is_for_database: model.is_for_database(),
        keeps_unreached_meshes: host.dialect() == "gltf-g" && model.is_for_database(),
    };
    let buffers = Buffers::new(&root.buffers, chunk, &open, input.bytes().len());
    let mut assembly = scene::assemble(&Data::new(&root, buffers, host.limits()), options)?;
    if root.materials.iter().any(material::has_texture) {
        warn!("dropping the texture pictures; each face keeps the colour of its material");
    } else if root.materials.iter().any(material::has_finish) {
        warn!("dropping the metalness and the emitted light of materials; each face keeps its colour");
    }
    input.consumed(input.bytes());
    drop(root);

    assembly.unit = host.required("input-units")?;
    assembly.up = Up::of(host);
    assembly.title = format!("gltf-g import of {}", to_utf8(input.path().as_os_str().as_encoded_bytes()));
    assembly.add_to(model, &host.limits()).map(drop)
}
