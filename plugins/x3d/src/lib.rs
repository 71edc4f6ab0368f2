//! X3D scenes. XML and the classic syntax are read, and XML is written.

mod write;

use cadconv_core::{Builder, Converter, Host, Input, Output, Parts, Result};
use cadconv_scene_graph::Dialect;

struct X3d;

impl Converter for X3d {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn recognize(input: &Input) -> bool {
        matches!(Dialect::of(input), Some(Dialect::X3dClassic | Dialect::X3dXml))
    }

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        cadconv_scene_graph::read(host, input, model)
    }

    fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
        write::write(host, parts, output)
    }
}

cadconv_core::export!("x3d", X3d);
