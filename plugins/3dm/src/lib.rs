//! Rhino's `.3dm`, whose archives `cadconv_brep` reads and facets.
//!
//! `tree` makes an assembly of the layers, blocks and objects, and `solids` gives the objects their meshes.

mod solids;
mod tree;

use cadconv_brep::Archive;
use cadconv_core::{Builder, Converter, Host, Input, Result, bail};

struct Rhino;

impl Converter for Rhino {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn recognize(input: &Input) -> bool {
        Archive::recognize(input.bytes())
    }

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        let archive = Archive::read(input.bytes())?;
        let (mut assembly, objects) = tree::build(&archive)?;
        solids::fill(&mut assembly, &objects, host)?;
        if assembly.nodes.iter().all(|node| node.meshes.is_empty()) {
            bail!("nothing to convert: it has no surfaces or meshes");
        }
        if let Some(name) = input.path().file_name().filter(|_| !input.is_stdin()) {
            let name = cadconv_text::to_utf8(name.as_encoded_bytes());
            assembly.layout.top_group = Some(name.strip_suffix(".gz").unwrap_or(&name).to_owned());
        }
        assembly.title = "Conversion from Rhino".to_owned();
        assembly.add_to(model, &host.limits()).map(drop)
    }
}

cadconv_core::export!("3dm", Rhino);
