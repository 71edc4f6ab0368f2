//! Lockheed's ACAD facet file, which has nothing to do with AutoCAD.

mod write;

use cadconv_core::{Converter, Host, Output, Parts, Result};

struct Acad;

impl Converter for Acad {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
        write::write(host, parts, output)
    }
}

cadconv_core::export!("acad", Acad);
