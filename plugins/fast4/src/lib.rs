//! FASTGEN4: the components of a target for vulnerability analysis, as plates, cones, spheres and boxes.

mod elements;
mod facets;
mod grids;
mod plan;
mod read;
mod records;
mod regions;
mod side_files;
mod write;

use cadconv_core::units::INCH;
use cadconv_core::{Builder, Converter, Host, Input, Output, Parts, Result};

struct Fast4;

impl Converter for Fast4 {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn recognize(input: &Input) -> bool {
        records::has_section(input.text().unwrap_or_default())
    }

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        let plan = plan::Plan::read(host, input.text()?)?;
        model.set_title(input.path().file_name().unwrap_or_default().as_encoded_bytes());
        model.set_editing_unit(INCH);
        let components = read::read(host, input.text()?, &plan, model)?;
        regions::add(host, &plan, components, model)
    }

    fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
        write::write(host, parts, output)
    }
}

cadconv_core::export!("fast4", Fast4);
