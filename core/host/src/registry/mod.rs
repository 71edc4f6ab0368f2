//! Finds formats by name, extension, content or command, and loads each the first time that it is needed.

mod format;
mod loader;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use cadconv_core::abi::LinkedPlugin;
use cadconv_core::{Error, Result, bail, paths};

pub use format::{Format, Origin};

use crate::config::Config;
use crate::suggest::did_you_mean;

/// Plugins linked into the program, by format. Each is used only where its library is not found.
pub type Linked = &'static [(&'static str, &'static LinkedPlugin)];

/// Names of stock formats that earlier releases lacked. As words they still mean a site's format for that extension.
const NEWER_NAMES: [&str; 8] = ["3dm", "bot", "comgeom", "dot", "dyna", "off", "raw", "voxel"];

/// The formats that a configuration names.
pub struct Registry {
    config: Config,
    linked: Linked,
    program_folders: Vec<PathBuf>,
    formats: HashMap<String, OnceLock<Result<Format>>>,
}

impl Registry {
    /// A registry with nothing loaded yet.
    pub fn new(config: Config, linked: Linked) -> Self {
        let formats = config.formats.keys().map(|name| (name.clone(), OnceLock::new())).collect();
        Self { config, linked, program_folders: Vec::new(), formats }
    }

    /// Has it also look in these folders for the programs that plugins require.
    pub fn with_program_folders(self, program_folders: Vec<PathBuf>) -> Self {
        Self { program_folders, ..self }
    }

    /// The configuration that it follows.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The format with this name, loaded.
    pub fn format(&self, name: &str) -> Result<&Format> {
        let Some(slot) = self.formats.get(name) else {
            let hint = did_you_mean(name, self.config.formats.keys().map(String::as_str));
            bail!("there is no format '{name}' (`cadconv plugins` lists them){hint}");
        };
        slot.get_or_init(|| Format::load(name, self)).as_ref().map_err(Error::clone)
    }

    /// The format that a user means by a word: its name or one of its extensions, in any case.
    pub fn named(&self, word: &str) -> Result<&Format> {
        let word = word.trim_start_matches('.');
        let by_extension = || self.by_extension(Path::new(&format!("file.{word}"))).first().copied();
        let is_name = self.formats.contains_key(word) && !NEWER_NAMES.contains(&word);
        self.format(if is_name { word } else { by_extension().unwrap_or(word) })
    }

    /// The names of the formats that claim a file's extension, the likeliest first.
    pub fn by_extension(&self, path: &Path) -> Vec<&str> {
        let name = paths::name(path).to_ascii_lowercase();
        let ends_in =
            |extension: &&String| name.strip_suffix(extension.as_bytes()).is_some_and(|s| s.ends_with(b"."));
        let mut found = Vec::new();
        for (format, entry) in self.config.formats_by_priority() {
            found.extend(
                entry.extensions().iter().filter(ends_in).map(String::len).max().map(|len| (len, format)),
            );
        }
        found.sort_by_key(|&(length, _)| std::cmp::Reverse(length));
        found.into_iter().map(|(_, format)| format).collect()
    }

    /// The format that provides a command, if any does.
    pub fn provider(&self, command: &str) -> Option<Result<&Format>> {
        let formats = self.config.formats_by_priority();
        let (name, _) =
            formats.iter().find(|(_, entry)| entry.commands().iter().any(|own| own == command))?;
        Some(self.format(name))
    }

    /// Every format that loads, those of the latest configuration file first.
    pub fn loadable(&self) -> impl Iterator<Item = &Format> {
        self.config.formats_by_priority().into_iter().filter_map(|(name, _)| self.format(name).ok())
    }

    /// The formats that claim a file's extension and load. If the likeliest does not, another would hide that.
    fn claimants(&self, path: &Path) -> Result<Vec<&Format>> {
        let mut loaded = self.by_extension(path).into_iter().map(|name| self.format(name));
        Ok(loaded.next().transpose()?.into_iter().chain(loaded.flatten()).collect())
    }

    /// The format to write a file in, by its extension.
    pub fn writer_for(&self, path: &Path) -> Result<&Format> {
        let formats = self.claimants(path)?;
        let writer = formats.iter().find(|format| format.declaration().write.is_some()).or(formats.first());
        writer.copied().ok_or_else(|| {
            Error::new("no format has this extension; name one with --to (`cadconv plugins` lists them)")
                .in_file(path)
        })
    }

    /// The format to read a file in: by its extension, and by `recognizes` where that leaves a doubt.
    pub(crate) fn reader_for(&self, path: &Path, recognizes: impl Fn(&Format) -> bool) -> Result<&Format> {
        let formats = self.claimants(path)?;
        let reads = |format: &&Format| format.declaration().read.is_some() && recognizes(format);
        let found = match formats[..] {
            [] => self.loadable().find(reads),
            [only] => Some(only),
            [first, ..] => formats.iter().copied().find(reads).or(Some(first)),
        };
        found.ok_or_else(|| {
            let cause = "no format has this extension or recognises the content; name one with --from";
            Error::new(format_args!("{cause} (`cadconv plugins` lists them)")).in_file(path)
        })
    }
}
