//! COMGEOM: the card decks of the GIFT ray tracer, with solids, regions and their idents.

mod deck;
mod idents;
mod read;
mod regions;
mod solids;

use cadconv_core::{Builder, Converter, Host, Input, Result};

struct Comgeom;

impl Converter for Comgeom {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        read::read(host, input, model)
    }
}

cadconv_core::export!("comgeom", Comgeom);
