//! One `cadconv.toml`: its keys, and how they are laid over the earlier files'.

use std::num::NonZeroU64;
use std::path::{Path, PathBuf};

use cadconv_core::declaration::{self, Value};
use cadconv_core::{Error, Result};
use indexmap::IndexMap;
use serde::Deserialize;
use toml::Spanned;

use super::{Config, Defaults, FormatEntry, Setting, Source};
use crate::files::{decode, io_error};

type Table = IndexMap<Spanned<String>, Value>;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct File {
    plugin_path: Vec<Spanned<PathBuf>>,
    formats: IndexMap<String, FormatTable>,
    defaults: Table,
    commands: IndexMap<String, Table>,
    limits: IndexMap<Spanned<String>, NonZeroU64>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct FormatTable {
    library: Option<Spanned<PathBuf>>,
    extensions: Option<Spanned<Vec<String>>>,
    commands: Option<Spanned<Vec<String>>>,
    defaults: Table,
}

/// A file's text, however an editor saved it.
pub(super) fn read(path: &Path) -> Result<String> {
    let bytes = std::fs::read(path).map_err(|error| io_error("cannot read this configuration", &error))?;
    let text = decode::text(&bytes);
    Ok(match std::str::from_utf8(&text) {
        Ok(text) => text.to_owned(),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(&text).0.into_owned(),
    })
}

/// Turns spans of one file into settings.
struct Layer<'a> {
    text: &'a str,
    path: Option<&'a Path>,
}

impl Layer<'_> {
    fn source<T>(&self, spanned: &Spanned<T>) -> Source {
        let line = 1 + memchr::memchr_iter(b'\n', &self.text.as_bytes()[..spanned.span().start]).count();
        Source { file: self.path.map(Path::to_owned), line }
    }

    fn setting<T>(&self, spanned: Spanned<T>) -> Setting<T> {
        Setting { source: self.source(&spanned), value: spanned.into_inner() }
    }

    fn overlay(&self, defaults: &mut Defaults, table: Table) {
        for (key, value) in table {
            // Taken out first, so that the later file's value is also the later to be applied.
            defaults.shift_remove(key.get_ref());
            let source = self.source(&key);
            defaults.insert(key.into_inner(), Setting { value, source });
        }
    }
}

impl Config {
    pub(super) fn merge(&mut self, text: &str, path: Option<&Path>) -> Result<()> {
        let hint = |error: Error| {
            let hinted = Error::new(format_args!("{} (see cadconv.toml(5))", error.cause()));
            error.position().into_iter().fold(hinted, Error::at)
        };
        let file: File = declaration::parse(text).map_err(hint)?;
        let layer = Layer { text, path };

        let folders = file.plugin_path.into_iter().map(|folder| {
            let Setting { value, source } = layer.setting(folder);
            Setting { value: source.folder().unwrap_or("/".as_ref()).join(value), source }
        });
        self.plugin_path.splice(..0, folders);
        for (name, table) in file.formats {
            let entry = self.formats.entry(name).or_default();
            let claims = |entry: &FormatEntry| {
                (
                    entry.library.as_ref().map(|library| library.value.clone()),
                    entry.extensions().to_vec(),
                    entry.commands().to_vec(),
                )
            };
            let before = claims(entry);
            entry.is_stock |= path.is_none();
            if let Some(library) = table.library {
                entry.library = Some(layer.setting(library));
            }
            if let Some(mut extensions) = table.extensions {
                for extension in extensions.get_mut() {
                    *extension = extension.trim_start_matches('.').to_ascii_lowercase();
                }
                entry.extensions = Some(layer.setting(extensions));
            }
            if let Some(commands) = table.commands {
                entry.commands = Some(layer.setting(commands));
            }
            if claims(entry) != before {
                entry.layer = self.files.len();
            }
            layer.overlay(&mut entry.defaults, table.defaults);
        }
        layer.overlay(&mut self.defaults, file.defaults);
        for (command, table) in file.commands {
            layer.overlay(self.commands.entry(command).or_default(), table);
        }
        for (key, value) in file.limits {
            let source = layer.source(&key);
            self.limits.insert(key.into_inner(), Setting { value: value.get(), source });
        }
        Ok(())
    }
}
