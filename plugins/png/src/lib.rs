//! PNG: a shaded, anti-aliased parallel view of the parts, drawn without a GPU.

mod camera;
mod raster;
mod shade;
mod textures;
mod write;

use cadconv_core::{Converter, Host, Output, Parts, Result};

struct Png;

impl Converter for Png {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
        write::write(host, parts, output)
    }
}

cadconv_core::export!("png", Png);
