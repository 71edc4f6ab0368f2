//! VRML scenes. Versions 1.0 and 2.0 are read, and 2.0 is written.

mod write;

use cadconv_core::{Builder, Converter, Host, Input, Output, Parts, Result};
use cadconv_scene_graph::Dialect;

struct Vrml;

impl Converter for Vrml {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn recognize(input: &Input) -> bool {
        matches!(Dialect::of(input), Some(Dialect::Vrml1 | Dialect::Vrml2))
    }

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        cadconv_scene_graph::read(host, input, model)
    }

    fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
        write::write(host, parts, output)
    }
}

cadconv_core::export!("vrml", Vrml);
