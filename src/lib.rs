//! cadconv as a library: load a file as parts, or convert it, with the formats and the steps that the command has.
//!
//! ```
//! use cadconv::{Axis, Options};
//!
//! let loaded = cadconv::load("examples/vise.g", &Options::new().absolute(0.1).object("vise"))?;
//! assert!(loaded.parts.iter().any(|part| part.properties.path.starts_with(b"vise/jaw")));
//!
//! let folder = tempfile::tempdir()?;
//! let options = Options::new().union().fit(Axis::X, 80.0).on_bed();
//! let converted = cadconv::convert("examples/vise.g", folder.path().join("vise.3mf"), &options)?;
//! converted.warnings.iter().for_each(|warning| eprintln!("{warning}"));
//! # Ok::<(), cadconv::Error>(())
//! ```
//!
//! The stock plugins are linked in, and the site's configuration adds any others. Nothing is printed. Warnings pass
//! through the `log` crate, so a program that has set a logger of its own gets them there, and not in the results.

mod linked;
mod options;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

pub use cadconv_host::core::{Color, Error, ErrorKind, Key, Mesh, Point, Properties, Result};
use cadconv_host::core::{catch_panic, declaration};
use cadconv_host::{Config, Conversion, Interface, Registry, console};

pub use crate::linked::PLUGINS as LINKED_PLUGINS;
pub use crate::options::{Axis, Options};

/// One placed region, or one mesh of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Part {
    /// Its path, attributes and colour.
    pub properties: Properties,
    /// Its triangles, in world millimetres.
    pub mesh: Mesh,
}

/// What [`load`] gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// In tree order.
    pub parts: Vec<Part>,
    /// What was left out, or is in doubt.
    pub warnings: Vec<String>,
    /// What each step did.
    pub steps: Vec<String>,
}

/// What [`convert`] gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Converted {
    /// What was left out, or is in doubt.
    pub warnings: Vec<String>,
    /// What each step did.
    pub steps: Vec<String>,
}

/// Reads a file of any format, and facets its parts.
pub fn load(input: impl AsRef<Path>, options: &Options) -> Result<Loaded> {
    let (parts, Converted { warnings, steps }) =
        run(input.as_ref(), None, options, |conversion| conversion.load())?;
    let parts = parts.into_iter().map(|(properties, mesh)| Part { properties, mesh }).collect();
    Ok(Loaded { parts, warnings, steps })
}

/// Converts a file, each format told by its extension. After an error the output is as it was.
pub fn convert(input: impl AsRef<Path>, output: impl AsRef<Path>, options: &Options) -> Result<Converted> {
    Ok(run(input.as_ref(), Some(output.as_ref()), options, |conversion| conversion.run())?.1)
}

const LOAD: &str = r#"
    dialect = "cadconv"
    operands = ["input", "objects..."]
    shared = ["from", "tolerance", "distance", "vertex-normals", "assign", "steps", "threads"]
"#;

const CONVERT: &str = r#"
    dialect = "cadconv"
    operands = ["input", "output", "objects..."]
    shared = ["from", "to", "assign", "steps", "facetize", "threads"]
"#;

static REGISTRY: LazyLock<Result<Registry>> = LazyLock::new(|| {
    Ok(Registry::new(Config::load(&[])?, LINKED_PLUGINS).with_program_folders(installed_folders()))
});

/// Where an installed cadconv has the programs that plugins run.
fn installed_folders() -> Vec<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let folders = std::env::split_paths(&path).filter(|folder| folder.is_absolute());
    folders.flat_map(|folder| [folder.join("../lib/cadconv"), folder]).collect()
}

fn run<T>(
    input: &Path,
    output: Option<&Path>,
    options: &Options,
    work: impl FnOnce(Conversion) -> Result<T>,
) -> Result<(T, Converted)> {
    let registry = REGISTRY.as_ref().map_err(Error::clone)?;
    let command = declaration::parse(if output.is_some() { CONVERT } else { LOAD })?;
    let interface = Interface::general("library", &command, &[], &[])?;
    let mut arguments = options.arguments.clone();
    arguments.push_operand("input", input);
    output.into_iter().for_each(|output| arguments.push_operand("output", output));
    let conversion = Conversion::new(registry, &interface, &arguments);
    let (outcome, messages) = console::capture(input, || catch_panic(|| work(conversion)));
    let (steps, warnings): (Vec<_>, Vec<_>) =
        messages.into_iter().partition(|it| it.level == log::Level::Info);
    let [steps, warnings] =
        [steps, warnings].map(|all| all.into_iter().map(|message| message.text).collect());
    Ok((outcome?, Converted { warnings, steps }))
}
