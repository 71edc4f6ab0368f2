//! glTF 2.0, as one binary `.glb` or one text `.gltf`.

mod read;
mod schema;
mod srgb;
mod write;

use cadconv_core::{Builder, Converter, Host, Input, Output, Parts, Result};

struct Gltf;

impl Converter for Gltf {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn recognize(input: &Input) -> bool {
        read::recognize(input)
    }

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        read::read(host, input, model)
    }

    fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
        write::write(host, parts, output)
    }
}

cadconv_core::export!("gltf", Gltf);
