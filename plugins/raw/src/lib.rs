//! RAW: names, each followed by triangles of nine numbers.

mod read;
mod write;

use cadconv_core::{Builder, Converter, Host, Input, Output, Parts, Result};

struct Raw;

impl Converter for Raw {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        read::read(host, input, model)
    }

    fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
        write::write(host, parts, output)
    }
}

cadconv_core::export!("raw", Raw);
