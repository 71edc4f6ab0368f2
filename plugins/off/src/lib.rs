//! The Object File Formats of Geomview and of DEC: a list of vertices, and polygons over them.

mod read;
mod write;

use cadconv_core::{Builder, Converter, Host, Input, Output, Parts, Result};

struct Off;

impl Converter for Off {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        read::read(host, input, model)
    }

    fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
        write::write(host, parts, output)
    }
}

cadconv_core::export!("off", Off);
