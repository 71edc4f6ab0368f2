//! glTF 2.0, as one binary `.glb` or one text `.gltf`.

mod document;
mod write;

use cadconv_core::{Converter, Host, Output, Parts, Result};

struct Gltf;

impl Converter for Gltf {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
        write::write(host, parts, output)
    }
}

cadconv_core::export!("gltf", Gltf);
