//! One loaded format: where its code came from, and what it declares.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use cadconv_core::abi::CadconvPlugin;
use cadconv_core::declaration::{self, Declaration, Reader, Writer};
use cadconv_core::{Error, Result, bail};

use super::{Linked, Registry, loader};
use crate::config::{Config, library_folders};
use crate::interface::{Role, is_reserved_flag};

/// The name of the one format that is no plugin.
const DATABASE: &str = "g";

/// Where a format's code is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// In the host itself: the database.
    Host,
    /// In a plugin that was linked into the program.
    Linked,
    /// In this shared library.
    Library(PathBuf),
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Host => f.write_str("the host"),
            Self::Linked => f.write_str("linked in"),
            Self::Library(path) => path.display().fmt(f),
        }
    }
}

/// A file format that is ready for use.
pub struct Format {
    name: String,
    origin: Origin,
    is_in_house: bool,
    declaration: Declaration,
    /// The program that it requires, if that was found.
    program: Option<PathBuf>,
    /// None for the database.
    plugin: Option<CadconvPlugin>,
}

impl Format {
    pub(super) fn load(name: &str, registry: &Registry) -> Result<Self> {
        let (config, linked) = (&registry.config, registry.linked);
        let (origin, plugin, text) = if name == DATABASE {
            (Origin::Host, None, include_str!("database.toml"))
        } else {
            let origin = locate(name, config, linked)?;
            let loaded = match &origin {
                Origin::Library(path) => loader::load(path, name).map_err(|error| error.in_file(path)),
                _ => loader::adopt(linked.iter().find(|(own, _)| *own == name).expect("it was located").1),
            }?;
            (origin, Some(loaded.table), loaded.declaration)
        };
        let is_wrong = |error: Error| {
            Error::new(format_args!("the declaration of plugin '{name}' ({origin}) is wrong: {error}"))
                .usage()
        };
        let declaration: Declaration = declaration::parse(text).map_err(is_wrong)?;
        let program = declaration.requires.as_ref().and_then(|required| {
            let beside =
                if let Origin::Library(path) = &origin { path.parent().map(Path::to_owned) } else { None };
            let folders =
                beside.into_iter().chain(library_folders(config)).chain(registry.program_folders.clone());
            find(folders, required.program.as_ref())
        });
        let is_in_house = config.formats[name].is_in_house();
        let format =
            Self { name: name.to_owned(), origin: origin.clone(), is_in_house, declaration, program, plugin };
        // Refused here, a fault cannot break a command that only lists the flags of all formats.
        [Role::Reader, Role::Writer]
            .into_iter()
            .try_for_each(|role| role.offered(&format).map(drop))
            .map_err(is_wrong)?;
        Ok(format)
    }

    /// Its name in the configuration.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where its code is.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// What it says of itself.
    pub fn declaration(&self) -> &Declaration {
        &self.declaration
    }

    /// Whether it is the `.g` database.
    pub fn is_database(&self) -> bool {
        self.plugin.is_none()
    }

    /// How it is read, or an error if it cannot be.
    pub fn reader(&self) -> Result<&Reader> {
        let cannot = || Error::new(format_args!("the {} format can be written, but not read", self.name));
        self.declaration.read.as_ref().ok_or_else(cannot)
    }

    /// How it is written, or an error if it cannot be.
    pub fn writer(&self) -> Result<&Writer> {
        let cannot = || Error::new(format_args!("the {} format can be read, but not written", self.name));
        self.declaration.write.as_ref().ok_or_else(cannot)
    }

    /// Says what to install if the program that it requires is missing.
    pub fn check_available(&self) -> Result<()> {
        match (&self.declaration.requires, &self.program) {
            (Some(required), None) => bail!(
                "the {} format is unavailable without {}: {}",
                self.name,
                required.program,
                required.hint
            ),
            _ => Ok(()),
        }
    }

    /// Like [`Format::check_available`], but also starts the program, which fails if its libraries are missing.
    pub fn check_runnable(&self) -> Result<()> {
        let (Some(required), Some(program)) = (&self.declaration.requires, self.program()) else {
            return self.check_available();
        };
        let cause = match Command::new(program).stdin(Stdio::null()).output() {
            Ok(ran) if ran.status.success() => return Ok(()),
            Ok(ran) => {
                let said = String::from_utf8_lossy(&ran.stderr);
                said.lines().next().map_or_else(|| ran.status.to_string(), str::to_owned)
            }
            Err(error) => error.to_string(),
        };
        bail!("{} does not start ({cause}): {}", program.display(), required.hint)
    }

    /// Whether a configuration file added it, or put its own library in place of the stock one.
    pub(crate) fn is_in_house(&self) -> bool {
        self.is_in_house
    }

    /// The flags and operands that it declares for any role or command, apart from the host's.
    pub(crate) fn own_names(&self) -> impl Iterator<Item = &str> {
        let Declaration { read, write, commands, .. } = &self.declaration;
        let roles = read.iter().map(|read| &read.flags).chain(write.iter().map(|write| &write.flags));
        let flags =
            roles.chain(commands.values().map(|command| &command.flags)).flat_map(|flags| flags.keys());
        let operands = commands.values().flat_map(|command| command.operands.iter().flatten());
        let operands = operands.map(|operand| operand.trim_matches(['[', ']', '.']));
        flags.map(String::as_str).chain(operands.filter(|&name| !is_reserved_flag(name) && name != "objects"))
    }

    pub(crate) fn program(&self) -> Option<&Path> {
        self.program.as_deref()
    }

    pub(crate) fn plugin(&self) -> Option<&CadconvPlugin> {
        self.plugin.as_ref()
    }
}

fn find(folders: impl IntoIterator<Item = impl AsRef<Path>>, file: &Path) -> Option<PathBuf> {
    folders.into_iter().map(|folder| folder.as_ref().join(file)).find(|path| path.is_file())
}

/// A library that the configuration names must exist: falling back to another would hide the mistake.
fn locate(name: &str, config: &Config, linked: Linked) -> Result<Origin> {
    let configured = config.formats[name].library.as_ref();
    let usual = PathBuf::from(format!("{DLL_PREFIX}cadconv_{}{DLL_SUFFIX}", name.replace('-', "_")));
    let file = configured.map_or(&usual, |setting| &setting.value);
    let mut folders: Vec<PathBuf> =
        configured.and_then(|s| s.source.folder()).map(Path::to_owned).into_iter().collect();
    let is_bare = file.components().count() == 1;
    if is_bare {
        folders.extend(library_folders(config));
    }
    if let Some(path) = find(&folders, file) {
        return Ok(Origin::Library(path));
    }
    let searched: Vec<_> = folders.iter().map(|folder| folder.display().to_string()).collect();
    let place = if file.is_absolute() { String::new() } else { format!(" in {}", searched.join(", ")) };
    let cause = format!(
        "the library {} of format '{name}' was not found{place}; install it, or set `library` under [formats.{name}] to its path",
        file.display()
    );
    match configured {
        Some(setting) => Err(setting.source.error(cause)),
        None if linked.iter().any(|(own, _)| *own == name) => Ok(Origin::Linked),
        None => bail!("{cause}"),
    }
}
