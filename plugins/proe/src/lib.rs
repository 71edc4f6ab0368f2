//! The `.brl` text that Pro/ENGINEER's BRL-CAD export wrote until 2001: assemblies of faceted parts.

mod build;
mod read;

use cadconv_core::{Builder, Converter, Host, Input, Result};
use cadconv_text::Scanner;

struct Proe;

impl Converter for Proe {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn recognize(input: &Input) -> bool {
        let mut scanner = Scanner::new(input.text().unwrap_or_default());
        scanner.finite().is_ok() && (scanner.keyword("assembly") || scanner.keyword("solid"))
    }

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        let file = read::read(input, host.is_set("stl"))?;
        build::build(host, input, file, model)
    }
}

cadconv_core::export!("proe", Proe);
