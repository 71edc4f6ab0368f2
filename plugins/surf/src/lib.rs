//! Parametric surfaces: a "format" whose input is three formulas on the command line.

mod grid;
mod read;

use cadconv_core::{Builder, Converter, Host, Input, Result};

struct Surf;

impl Converter for Surf {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn read(host: &Host, _: &Input, model: &mut Builder) -> Result<()> {
        read::read(host, model)
    }
}

cadconv_core::export!("surf", Surf);
