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
mod textures;
mod topology;
mod transform;

use cadconv_assembly::Up;
use cadconv_core::{Builder, ByteSlice, Host, Input, Result};
use cadconv_text::to_utf8;

use buffers::Buffers;
use data::Data;
pub use meshopt::workspace;
use scene::Options;
use textures::Textures;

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
    let mut data = Data::new(&root, buffers, host.limits());
    data.materials = material::definitions(&root, &mut Textures::new(&data, model, input.path()))?;
    let mut assembly = scene::assemble(&data, options)?;
    drop(data);
    input.consumed(input.bytes());
    drop(root);

    assembly.unit = host.required("input-units")?;
    assembly.up = Up::of(host);
    assembly.title = format!("gltf-g import of {}", to_utf8(input.path().as_os_str().as_encoded_bytes()));
    assembly.add_to(model, &host.limits()).map(drop)
}
