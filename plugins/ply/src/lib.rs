//! PLY, Stanford's polygon format: meshes, lines and point clouds, as text or in either byte order.

mod read;
mod write;

use cadconv_core::{Builder, Converter, Host, Input, Output, Parts, Result};

/// How the values after the header are stored.
#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

impl Encoding {
    const ALL: [Self; 3] = [Self::Text, Self::LittleEndian, Self::BigEndian];

    /// Its word on the `format` line.
    fn word(self) -> &'static str {
        match self {
            Self::Text => "ascii",
            Self::LittleEndian => "binary_little_endian",
            Self::BigEndian => "binary_big_endian",
        }
    }
}

struct Ply;

impl Converter for Ply {
    const DECLARATION: &'static str = include_str!("../declaration.toml");

    fn recognize(input: &Input) -> bool {
        read::recognize(input)
    }

    fn read(host: &Host, input: &Input, model: &mut Builder) -> Result<()> {
        read::read(host, input, model)
    }

    fn write(host: &Host, parts: &mut Parts, output: &mut Output) -> Result<()> {
        write::write(host, parts, output)
    }
}

cadconv_core::export!("ply", Ply);
