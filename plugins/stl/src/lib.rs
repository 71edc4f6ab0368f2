//! STL, the triangle soup of stereolithography, as text or binary.

mod append;
mod read;
mod write;

use cadconv_core::{Builder, Converter, Host, Input, Output, Parts, Result};

/// The bytes of a binary file before its count of facets.
const HEADER_BYTES: usize = 80;
/// The bytes of a binary facet: a normal, three corners and an attribute word.
const FACET_BYTES: usize = 50;
/// Marks the colours of Materialise Magics in a header. The part's own colour follows.
const MAGICS_MARK: &[u8] = b"COLOR=";
/// The bit of an attribute word that VisCAM sets for a facet with a colour, and Magics for one without.
const COLOR_BIT: u16 = 0x8000;

struct Stl;

impl Converter for Stl {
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

cadconv_core::export!("stl", Stl);
