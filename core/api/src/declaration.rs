//! A plugin's declaration, parsed: its format, flags and commands.
//!
//! Parsing, `--help`, man pages and shell completions all come from it. It crosses the C interface as TOML
//! text, so that C and Rust plugins declare alike and new keys need no new ABI. cadconv-plugins(7) has the keys.

use indexmap::IndexMap;
use serde::de::{DeserializeOwned, IntoDeserializer};
use serde::{Deserialize, Deserializer};

use crate::{Error, Result};

/// Flags by their long names, in the order declared.
pub type Flags = IndexMap<String, Flag>;

/// Values by the long names of their flags.
pub type Values = IndexMap<String, Value>;

/// Everything that a plugin says of itself.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Declaration {
    /// What the format is, in a few words.
    pub summary: String,
    /// Its usual file name extensions, the first being the one to write. The configuration has the last word.
    pub extensions: Vec<String>,
    /// A program that the plugin runs, and is of no use without.
    pub requires: Option<Requirement>,
    /// Present if the format can be read.
    pub read: Option<Reader>,
    /// Present if the format can be written.
    pub write: Option<Writer>,
    /// Its commands, by name.
    pub commands: IndexMap<String, Command>,
}

/// A program that is installed beside the plugins, where it could be built.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Requirement {
    /// Its file name. The plugin gets its path as the option `program`.
    pub program: String,
    /// How to get it.
    pub hint: String,
}

/// How a format is read.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Reader {
    /// The host's flags that apply, by name or group. Absent means all those that `add_part` obeys.
    pub shared: Option<Vec<String>>,
    /// Whether a file with no object in it is valid, as a database's text form is.
    pub may_be_empty: bool,
    /// Whether a file is a database in another form, whose matrices and solids must stay as they are.
    pub verbatim: bool,
    /// Whether it edits a database that is being extended: it asks for the model, and adds back all that is to stay.
    pub edits: bool,
    /// Whether it can read some files without the program that the plugin requires.
    pub program_is_optional: bool,
    /// Its own flags.
    pub flags: Flags,
    /// Defaults of the host's flags that differ for this format.
    pub defaults: Values,
}

/// How a format is written.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Writer {
    /// What it is given.
    pub takes: Takes,
    /// What it can store besides triangles. The host drops the rest, with a warning.
    #[serde(deserialize_with = "known_extras")]
    pub holds: Vec<Extra>,
    /// What the format could store too, but this writer does not. It changes only the words of that warning.
    #[serde(deserialize_with = "known_extras")]
    pub unwritten: Vec<Extra>,
    /// Whether it stores 32-bit coordinates, so that faceted parts must stay sound after rounding.
    pub single_precision: bool,
    /// Whether the format fixes or records its own unit, so that the writer wants millimetres.
    pub own_units: bool,
    /// Whether it can do without the program that the plugin requires.
    pub program_is_optional: bool,
    /// The host's flags that apply besides those of every writer, by name or group.
    pub shared: Vec<String>,
    /// Its own flags.
    pub flags: Flags,
    /// Defaults of the host's flags that differ for this format.
    pub defaults: Values,
}

/// What a writer is given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Takes {
    /// Faceted parts.
    #[default]
    Parts,
    /// The objects of the database.
    Objects,
    /// The same, to evaluate by itself the trees of those that the operand `objects` then names.
    Trees,
}

/// Something that a mesh may have besides triangles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Extra {
    /// Line segments.
    Lines,
    /// Points and point clouds.
    Points,
    /// Normals at vertices or corners.
    Normals,
    /// Texture coordinates.
    Texcoords,
    /// A colour for a whole part.
    PartColors,
    /// Colours of faces.
    FaceColors,
    /// Colours of vertices.
    VertexColors,
    /// The metalness and roughness of materials.
    Finishes,
    /// The pictures of materials.
    Pictures,
    /// A tree of groups, and meshes that are placed by a matrix, perhaps many times.
    Instances,
}

/// Passes over the words of later releases, which a plugin may use and still load in this one.
fn known_extras<'de, D: Deserializer<'de>>(list: D) -> Result<Vec<Extra>, D::Error> {
    let extra = |word: String| Extra::deserialize(IntoDeserializer::<D::Error>::into_deserializer(word)).ok();
    Ok(Vec::<String>::deserialize(list)?.into_iter().filter_map(extra).collect())
}

/// A command such as `stl-g`: one command line over the conversion between two formats.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Command {
    /// The format read; `g` is the database. Absent means the plugin's own.
    pub from: Option<String>,
    /// The format written, likewise.
    pub to: Option<String>,
    /// Whether it makes no model: the plugin's `read` writes the output itself, and the formats' flags do not apply.
    pub filter: bool,
    /// A word by which its reader and writer tell it from their other commands.
    pub dialect: String,
    /// What it does, in one line.
    pub summary: String,
    /// Its forms, one to a line, where the one made from its operands will not do.
    pub synopsis: String,
    /// What it does, in paragraphs.
    pub description: String,
    /// Its operands: `NAME`, optional `[NAME]`, or repeated `NAME...`. Absent means
    /// `input objects...` from a database, and `input output` otherwise.
    pub operands: Option<Vec<String>>,
    /// The flag behind each letter. Other flags get their usual letters where those are free.
    pub letters: IndexMap<char, String>,
    /// Letters that stand for another flag when a number follows them.
    pub letters_before_numbers: IndexMap<char, String>,
    /// The defaults of a second form, which has `-i` and `-o` in place of all operands.
    pub without_operands: Values,
    /// What differs when `gcv` reads or writes as this command does.
    pub gcv: Gcv,
    /// Further flags of the host that it offers, by name or group.
    pub shared: Vec<String>,
    /// Flags that only this command has.
    pub flags: Flags,
    /// Flags of its formats that it does not offer.
    pub without: Vec<String>,
    /// The host's flags that its help lists besides its own, by name or group. Absent means all that it accepts.
    pub listed: Option<Vec<String>>,
    /// The flags that `-h` lists. None means those that have letters.
    pub main: Vec<String>,
    /// Flags that must be given.
    pub required: Vec<String>,
    /// Flags whose value, if out of range, draws a warning and leaves the default.
    pub lenient: Vec<String>,
    /// Defaults that differ for this command.
    pub defaults: Values,
    /// Help for operands, and for flags whose meaning differs for this command.
    pub help: IndexMap<String, String>,
    /// Further sections of its man page, by heading.
    pub sections: IndexMap<String, String>,
    /// Examples for its help and man page.
    pub examples: Vec<Example>,
}

/// How `gcv` departs from a format's classic command.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Gcv {
    /// Its spellings of options and values, and the command's own for each.
    pub words: IndexMap<String, String>,
    /// The extensions, and names for the format, for which it stands in place of the format's first command.
    pub chosen_by: Vec<String>,
    /// Its dialect, if that differs.
    pub dialect: Option<String>,
    /// Its defaults.
    pub defaults: Values,
}

/// One example of a command.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Example {
    /// What it achieves.
    pub text: String,
    /// The lines to type.
    pub run: String,
}

/// One flag.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Flag {
    /// What it does.
    pub help: String,
    /// A word for its job. Where it does not apply, the flags with the same word are suggested.
    pub purpose: Option<String>,
    /// The heading that one of the host's flags stands under in help.
    #[serde(skip)]
    pub heading: Option<String>,
    /// Its usual letter.
    pub letter: Option<char>,
    /// What it takes.
    #[serde(rename = "type")]
    pub kind: Kind,
    /// The placeholder for its value in help, such as `MM`.
    pub value: Option<String>,
    /// The words that a choice takes, or the only units that a unit may be.
    pub choices: Vec<String>,
    /// Its value unless given.
    pub default: Option<Value>,
    /// The least number allowed.
    pub min: Option<f64>,
    /// A number that the value must exceed.
    pub above: Option<f64>,
    /// The greatest number allowed.
    pub max: Option<f64>,
    /// Other flags that it sets, at its place on the command line.
    pub sets: Values,
    /// Flags that may not be given with it.
    pub conflicts: Vec<String>,
    /// What the writer holds in addition while this flag is on and not `none`.
    #[serde(deserialize_with = "known_extras")]
    pub holds: Vec<Extra>,
    /// The writer's `single-precision` while this flag is on; among several such flags, true wins.
    pub single_precision: Option<bool>,
    /// Whether, while this flag is on, the output names a folder in which a writer of trees creates its own files.
    pub output_is_folder: bool,
}

/// What a flag takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// Nothing.
    #[default]
    Switch,
    /// Any text.
    Text,
    /// The name of a file or folder.
    Path,
    /// A whole number.
    Integer,
    /// A finite number.
    Number,
    /// A unit of length, a quantity, or millimetres per unit.
    Unit,
    /// Three rising ranges, `X0..X1,Y0..Y1,Z0..Z1`.
    Box,
    /// A hexadecimal mask.
    Hex,
    /// One of `choices`, in any case.
    Choice,
    /// One of `choices`, of which only the first letter counts.
    Initial,
}

/// A flag's value as TOML gives it.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(untagged, expecting = "a string, a number, true or false")]
pub enum Value {
    /// A switch's state; `false` also takes the value from any other flag.
    Switch(bool),
    /// A whole number.
    Integer(i64),
    /// Any other number.
    Number(f64),
    /// Text.
    Text(String),
}

impl Value {
    /// The value as it would be typed; none for `false`.
    pub fn word(&self) -> Option<String> {
        match self {
            Self::Switch(on) => on.then(|| "1".to_owned()),
            Self::Integer(number) => Some(number.to_string()),
            Self::Number(number) => Some(number.to_string()),
            Self::Text(text) => Some(text.clone()),
        }
    }
}

/// Parses TOML, such as a [`Declaration`]. An error has its line.
pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    toml::from_str(text).map_err(|error| {
        let before = &text.as_bytes()[..error.span().map_or(0, |span| span.start)];
        Error::new(error.message()).at_line(1 + before.iter().filter(|&&byte| byte == b'\n').count())
    })
}
