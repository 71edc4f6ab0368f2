//! The BoTs of a database as bare meshes, for `bot_dump`.

mod read;
mod walk;

use cadconv_core::{Builder, Converter, Host, Input, Result};

struct Bots;

impl Converter for Bots {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        read::read(host, input, model)
    }
}

cadconv_core::export!("bot", Bots);
