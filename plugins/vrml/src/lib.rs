//! VRML 2.0 scenes.

mod write;

use cadconv_core::{Converter, Host, Output, Parts, Result};

struct Vrml;

impl Converter for Vrml {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
        write::write(host, parts, output)
    }
}

cadconv_core::export!("vrml", Vrml);
