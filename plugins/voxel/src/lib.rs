//! The cells of a grid that each part fills, as a list.

mod grid;
mod rays;
mod write;

use cadconv_core::{Converter, Host, Output, Parts, Result};

struct Voxel;

impl Converter for Voxel {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
        write::write(host, parts, output)
    }
}

cadconv_core::export!("voxel", Voxel);
