//! LS-DYNA's keyword files: the shells and solids of a finite element model.

mod deck;
mod fields;
mod read;

use cadconv_core::{Builder, Converter, Host, Input, Result};

struct Dyna;

impl Converter for Dyna {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        read::read(host, input, model)
    }
}

cadconv_core::export!("dyna", Dyna);
