//! The layered configuration: which formats exist, and the site's defaults and limits.

mod file;
mod places;

use std::fmt;
use std::path::{Path, PathBuf};

use cadconv_core::declaration::Value;
use cadconv_core::{Error, Limit, Limits, Result};
use indexmap::IndexMap;

pub(crate) use places::library_folders;

use crate::interface::{check_defaults, host_flags};
use crate::suggest::did_you_mean;

/// A value, and the line that set it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setting<T> {
    /// The value in force.
    pub value: T,
    /// Where it came from.
    pub source: Source,
}

/// A line of a configuration file.
#[derive(Clone, Debug)]
pub struct Source {
    /// None for the built-in default.
    file: Option<PathBuf>,
    line: usize,
}

impl Source {
    /// An error that points at this line.
    pub(crate) fn error(&self, cause: impl fmt::Display) -> Error {
        Error::new(cause)
            .at_line(self.line)
            .in_file(self.file.as_deref().unwrap_or("built-in cadconv.toml".as_ref()))
            .usage()
    }

    /// The folder that relative paths on this line start from.
    pub(crate) fn folder(&self) -> Option<&Path> {
        self.file.as_deref()?.parent()
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.file {
            Some(file) => write!(f, "{}:{}", file.display(), self.line),
            None => f.write_str("built in"),
        }
    }
}

/// Defaults of flags, by long name.
pub type Defaults = IndexMap<String, Setting<Value>>;

/// What the configuration says of one format.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FormatEntry {
    /// Its shared library, if not the usual one.
    pub library: Option<Setting<PathBuf>>,
    /// Its file name extensions, in lower case and without the dot.
    pub extensions: Option<Setting<Vec<String>>>,
    /// The commands that it provides.
    pub commands: Option<Setting<Vec<String>>>,
    /// Defaults for every conversion that reads or writes it.
    pub defaults: Defaults,
    /// The number of the last file that changes its library, extensions or commands. A later file wins those.
    layer: usize,
    /// Whether the built-in default has it.
    is_stock: bool,
}

impl FormatEntry {
    pub(crate) fn is_in_house(&self) -> bool {
        !self.is_stock || self.library.is_some()
    }

    /// Its extensions.
    pub fn extensions(&self) -> &[String] {
        self.extensions.as_ref().map_or(&[], |setting| &setting.value)
    }

    /// Its commands.
    pub fn commands(&self) -> &[String] {
        self.commands.as_ref().map_or(&[], |setting| &setting.value)
    }
}

/// All configuration files, merged key by key.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Config {
    /// The files read after the built-in default, in order.
    pub files: Vec<PathBuf>,
    /// Folders to look for plugins in, the latest file's first.
    pub plugin_path: Vec<Setting<PathBuf>>,
    /// The formats, by name.
    pub formats: IndexMap<String, FormatEntry>,
    /// Defaults of the host's flags.
    pub defaults: Defaults,
    /// Defaults for single commands.
    pub commands: IndexMap<String, Defaults>,
    /// The limits that have been changed, by key.
    pub limits: IndexMap<String, Setting<u64>>,
}

impl Config {
    /// Reads the built-in default, the installation's, `/etc/cadconv/`, `$XDG_CONFIG_HOME/cadconv/`,
    /// `$CADCONV_CONFIG` and then `last`. The working folder is never searched.
    pub fn load(last: &[PathBuf]) -> Result<Self> {
        let mut config = Self::default();
        config.merge(include_str!("../../../../config/cadconv.toml"), None)?;
        for path in places::config_files(last)? {
            let text = file::read(&path).map_err(|error| error.in_file(&path))?;
            config.files.push(path.clone());
            config.merge(&text, Some(&path)).map_err(|error| error.in_file(&path))?;
        }
        config.check()?;
        Ok(config)
    }

    /// The limits in force.
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        for &limit in Limit::ALL {
            limits.set(
                limit,
                self.limits.get(limit.key()).map_or(limit.default_value(), |setting| setting.value),
            );
        }
        limits
    }

    /// The formats, those of the latest file first, and among those the in-house ones.
    pub(crate) fn formats_by_priority(&self) -> Vec<(&str, &FormatEntry)> {
        let mut formats: Vec<_> = self.formats.iter().map(|(name, entry)| (name.as_str(), entry)).collect();
        formats.sort_by_key(|(_, entry)| std::cmp::Reverse((entry.layer, entry.is_in_house())));
        formats
    }

    /// The names of all commands that formats provide.
    pub fn command_names(&self) -> impl Iterator<Item = &str> {
        self.formats.values().flat_map(FormatEntry::commands).map(String::as_str)
    }

    /// Refuses the mistyped keys that can be told without loading a plugin.
    fn check(&self) -> Result<()> {
        check_defaults(
            &self.defaults,
            host_flags(),
            "shared flag (a format's own go under [formats.NAME.defaults])",
        )?;
        let keys = || Limit::ALL.iter().map(|limit| limit.key());
        if let Some((key, setting)) = self.limits.iter().find(|(key, _)| !keys().any(|known| known == *key)) {
            return Err(setting
                .source
                .error(format_args!("'{key}' is not a limit{}", did_you_mean(key, keys()))));
        }
        let known = || self.command_names().chain(["cadconv"]);
        for (command, defaults) in &self.commands {
            if let Some(setting) = defaults.values().next().filter(|_| !known().any(|name| name == command)) {
                let hint = did_you_mean(command, known());
                return Err(setting.source.error(format_args!("no format has a command '{command}'{hint}")));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The format that gets `.stl` once these files have been read.
    fn owner_of_stl(files: &[&str]) -> String {
        let mut config = Config::default();
        config.merge("formats.stl.extensions = ['stl']", None).unwrap();
        for text in files {
            config.files.push("site.toml".into());
            config.merge(text, Some("site.toml".as_ref())).unwrap();
        }
        let claims = |(_, entry): &(&str, &FormatEntry)| entry.extensions().contains(&"stl".to_owned());
        config.formats_by_priority().into_iter().find(claims).unwrap().0.to_owned()
    }

    #[test]
    fn an_in_house_format_wins_an_extension_until_a_later_file_gives_it_away() {
        let (ours, stock) = ("formats.ours.extensions = ['stl']\n", "formats.stl.extensions = ['stl']\n");
        assert_eq!(owner_of_stl(&[&format!("{stock}{ours}")]), "ours");
        assert_eq!(owner_of_stl(&[ours, stock, "formats.stl.defaults.binary = true"]), "ours");
        assert_eq!(owner_of_stl(&[ours, "formats.stl.extensions = ['stl', 'ast']"]), "stl");
    }
}
