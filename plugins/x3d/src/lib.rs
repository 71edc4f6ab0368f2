//! X3D scenes, in XML.

mod write;

use cadconv_core::{Converter, Host, Output, Parts, Result};

struct X3d;

impl Converter for X3d {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
        write::write(host, parts, output)
    }
}

cadconv_core::export!("x3d", X3d);
