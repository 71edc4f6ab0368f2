//! 3MF, the zipped XML package that slicers read and save their projects in.

mod read;
mod write;

use cadconv_core::{Builder, Converter, Host, Input, Output, Parts, Result};

const CORE: &str = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02";
const MATERIALS: &str = "http://schemas.microsoft.com/3dmanufacturing/material/2015/02";
const PRODUCTION: &str = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06";
/// The entry that says what the others are, and the type by which it names the root model.
const RELATIONSHIPS: &str = "_rels/.rels";
const ROOT_MODEL: &str = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel";

struct ThreeMf;

impl Converter for ThreeMf {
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

cadconv_core::export!("3mf", ThreeMf);
