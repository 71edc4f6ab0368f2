//! Version 4, which BRL-CAD wrote before release 6.0: a sequence of 128-byte records.
//!
//! A file and its text image both decode to [`Record`]s, which [`to_model`] and [`from_model`] translate.

mod members;
mod read;
mod revert;
mod shader;
mod solids;
mod upgrade;
mod write;

use cadconv_core::{BString, Color, ColorRange, Member, Primitive, Token};

pub use read::read;
pub use revert::from_model;
pub use upgrade::{modernize, replace_obsolete, to_model};
pub use write::{surface_fields, write};

/// The bytes in a record.
const SIZE: usize = 128;
/// The bytes in a name.
const NAME: usize = 16;
/// Millimetres in the editing unit with each code.
const UNITS: [f64; 10] = [1.0, 1.0, 10.0, 1000.0, 25.4, 304.8, 1e-3, 1e6, 914.4, 1_609_344.0];
/// The points of an ars that one record holds.
pub const POINTS_IN_A_RECORD: usize = 8;

/// Whether a file that starts with these bytes is a version 4 database.
pub fn is_database(start: &[u8]) -> bool {
    // The unit code tells it from its text image, which starts with `I ` and may go on with anything.
    matches!(start, [b'I', unit, b'v', b'4', ..] if *unit < b' ')
}

/// One entry of a database, with the records that continue it.
#[derive(Clone, Debug, PartialEq)]
pub enum Record {
    /// The code of the editing unit, and the title.
    Identity(u8, BString),
    /// A row of the colour table.
    Colors(ColorRange),
    /// An object and its name.
    Object(BString, Content),
}

/// An object as version 4 describes it.
#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    /// A fixed-size primitive: its type code and its numbers.
    Solid(u8, Box<[f64; 24]>),
    /// A combination.
    Group(Group),
    /// An ars whose points, all but the first, are measured from the first.
    Ars(cadconv_primitives::Ars),
    /// A primitive that is described in text: its kind and its parameters.
    Text(BString, BString),
    /// A primitive that has the same fields as in version 5, or a polysolid.
    Stored(Primitive),
}

/// A combination, whose properties are fields and whose tree is a list.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Group {
    /// `R`, `P` or `V` for a region.
    pub region: Option<u8>,
    /// The ident, the air code, the material code and the line-of-sight density.
    pub codes: [i64; 4],
    /// The colour.
    pub color: Option<Color>,
    /// The name of the shader.
    pub shader: BString,
    /// Its parameters, as `key=value` words.
    pub parameters: BString,
    /// Whether the colour and shader override those further down.
    pub inherit: bool,
    /// The members, each with `u`, `-` or `+` as [`operator`] reads them.
    pub members: Vec<(Token, Member)>,
}

const OPERATORS: [(u8, Token); 3] = [(b'u', Token::Union), (b'-', Token::Subtract), (b'+', Token::Intersect)];

/// The operator with a letter in a member list.
pub fn operator(letter: u8) -> cadconv_core::Result<Token> {
    match OPERATORS.iter().find(|(own, _)| *own == letter.to_ascii_lowercase()) {
        Some(&(_, token)) => Ok(token),
        None => cadconv_core::bail!("{:?} is not an operator: those are u, - and +", char::from(letter)),
    }
}

/// The letter of an operator in a member list.
pub fn operator_letter(token: Token) -> u8 {
    OPERATORS.iter().find(|(_, own)| *own == token).map_or(b'u', |&(letter, _)| letter)
}
