//! DXF: faces and meshes both ways, and inserts and drawings when reading.

mod colors;
mod names;
mod read;
mod units;
mod write;

use cadconv_core::{Builder, Converter, Host, Input, Output, Parts, Result};

struct Dxf;

impl Converter for Dxf {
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

cadconv_core::export!("dxf", Dxf);
