//! Reads a package into the model.

mod build;
mod mesh;
mod model;
mod package;
mod painting;
mod project;
mod properties;

use cadconv_core::{Builder, Host, Input, Limits, Result};

use self::package::Package;

pub fn recognize(input: &Input) -> bool {
    Package::open(input, &Limits::default()).and_then(|mut package| package.root()).is_ok()
}

pub fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
    let limits = host.limits();
    let assembly = build::assemble(Package::open(input, &limits)?, model, &limits)?;
    assembly.add_to(model, &limits).map(drop)
}
