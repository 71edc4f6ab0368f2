//! Viewpoint Datalabs' polygons: a file of coordinates and a file of elements.

mod read;

use cadconv_core::{Builder, Converter, Host, Input, Result};

struct Viewpoint;

impl Converter for Viewpoint {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        read::read(host, input, model)
    }
}

cadconv_core::export!("viewpoint", Viewpoint);
