//! STEP and IGES, faceted by OpenCASCADE in a program of its own, `cadconv-occt`.

mod bodies;
mod engine;
mod read;
mod records;

use cadconv_core::{Builder, Converter, Host, Input, Result};

struct Step;

impl Converter for Step {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn recognize(input: &Input) -> bool {
        input.text().is_ok_and(|text| engine::Format::of(text).is_some())
    }

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        read::read(host, input, model)
    }
}

cadconv_core::export!("step", Step);
