//! STEP and IGES, with OpenCASCADE in a program of its own, `cadconv-occt`.
//!
//! `source` brings a file to the form that the engine takes, `engine` runs it, and `records` reads its answer.
//! `bodies` closes each body's facets into a solid, and `read` makes an assembly of the products.
//! `csg` reads the constructive solids of IGES, which need no engine. The other way is `write`.

mod bodies;
mod cracks;
mod csg;
mod engine;
mod entities;
mod normals;
mod read;
mod records;
mod source;
mod tessellation;
mod write;

use cadconv_core::{Builder, Converter, Host, Input, Output, Parts, Result};

struct Step;

impl Converter for Step {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn recognize(input: &Input) -> bool {
        source::is_zipped_step(input.bytes())
            || input.text().is_ok_and(|text| source::Format::of(text).is_some())
    }

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        read::read(host, input, model)
    }

    fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
        write::write(host, &parts.model()?, output)
    }
}

cadconv_core::export!("step", Step);
