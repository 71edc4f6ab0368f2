//! Cyberware's cylindrical range scans.

mod read;

use cadconv_core::{Builder, Converter, Host, Input, Result};

struct Cy;

impl Converter for Cy {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn recognize(input: &Input) -> bool {
        read::recognize(input)
    }

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        read::read(host, input, model)
    }
}

cadconv_core::export!("cy", Cy);
