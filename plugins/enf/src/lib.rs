//! The text facets that Elysium's tessellator makes from an Elysium Neutral File.

mod names;
mod read;

use cadconv_core::{Builder, Converter, Host, Input, Result};

struct Enf;

impl Converter for Enf {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn recognize(input: &Input) -> bool {
        read::recognize(input)
    }

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        read::read(host, input, model)
    }
}

cadconv_core::export!("enf", Enf);
