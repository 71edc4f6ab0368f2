//! The tree of a database as a graph for Graphviz.

mod write;

use cadconv_core::{Converter, Host, Output, Parts, Result};

struct Dot;

impl Converter for Dot {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
        write::write(host, parts, output)
    }
}

cadconv_core::export!("dot", Dot);
