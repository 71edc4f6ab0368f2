//! What one plugin is told when it asks for a value by name. Only here, at the ABI, are settings strings.

use std::collections::{HashMap, HashSet};
use std::ffi::{CString, OsStr};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use cadconv_core::BString;
use cadconv_core::declaration::Kind;

use super::scope::{Scope, c_string};
use crate::interface::host_flags;
use crate::{Format, Interface};

/// The names that are no flags, and that every plugin may ask for.
const FACTS: [&str; 12] = [
    "command",
    "dialect",
    "given",
    "program",
    "objects",
    "part",
    "title",
    "to-database",
    "to-pictures",
    "database-version",
    "reader",
    "adaptive",
];

/// The host's settings and one plugin's own flags.
#[derive(Clone, Debug, Default)]
pub(crate) struct PluginOptions {
    values: HashMap<String, Vec<CString>>,
    /// The names that it has taken for itself, and that the host then leaves alone.
    own: HashSet<String>,
    /// The files that the user named for it.
    files: Vec<CString>,
}

/// What may differ from one call of a plugin to the next.
#[derive(Clone, Copy, Default)]
pub(crate) struct Call<'a> {
    /// None for standard output.
    pub output: Option<&'a Path>,
    pub objects: &'a [BString],
    /// The part that the output is for, if each gets its own.
    pub part: Option<&'a BString>,
    /// The model's, for a writer of parts.
    pub title: Option<&'a BString>,
    pub is_for_database: bool,
    pub carries_pictures: bool,
    /// Whether the objects are those of a version 4 database, as they are stored.
    pub is_version_4: bool,
}

impl PluginOptions {
    /// A plugin that both reads and writes has a scope for each; the `last` of its scopes wins.
    pub(super) fn new(
        host: &Scope,
        scopes: &[&Scope],
        format: &Format,
        interface: &Interface,
        dialect: &str,
    ) -> Self {
        let mut options = Self { values: host.values.clone(), ..Self::default() };
        let mut given = host.given.clone();
        options.files.extend(host.values.get("input").into_iter().flatten().cloned());
        for scope in scopes {
            for name in scope.flags.keys().chain(scope.values.keys()) {
                options.own.insert(name.clone());
                options.values.remove(name);
                given.remove(name);
            }
            options.values.extend(scope.values.clone());
            given.extend(scope.given.iter().cloned());
            let names_files = |name: &String| match scope.flags.get(name).map(|flag| flag.kind) {
                Some(Kind::Path) => true,
                kind => kind.is_none_or(|kind| kind == Kind::Text) && scope.given.contains(name),
            };
            options.files.extend(
                scope.values.iter().filter(|(name, _)| names_files(name)).flat_map(|own| own.1.clone()),
            );
        }
        // A flag of one of its other commands is unset here, whatever the host's flag of that name is.
        for name in format.own_names().filter(|&name| !options.own.contains(name)).collect::<Vec<_>>() {
            options.values.remove(name);
            given.remove(name);
        }
        options.tell("given", &given);
        options.tell("command", [&interface.name]);
        options.tell("dialect", Some(dialect).filter(|dialect| !dialect.is_empty()));
        options.tell("program", format.program());
        options
    }

    /// Sets a value as if the user had typed it.
    pub fn insist(&mut self, name: &str, value: f64) {
        self.tell(name, [value.to_string()]);
        self.values.entry("given".to_owned()).or_default().push(c_string(name));
    }

    /// These options with the facts of one call.
    pub fn during(&self, call: Call) -> Self {
        let mut options = self.clone();
        options.tell("output", call.output);
        options.tell("objects", call.objects.iter().map(|name| OsStr::from_bytes(name)));
        options.tell("part", call.part.map(|path| OsStr::from_bytes(path)));
        options.tell("title", call.title.map(|title| OsStr::from_bytes(title)));
        options.tell("to-database", call.is_for_database.then_some("1"));
        options.tell("to-pictures", call.carries_pictures.then_some("1"));
        options.tell("database-version", call.is_version_4.then_some("4"));
        options
    }

    pub(super) fn tell(&mut self, name: &str, values: impl IntoIterator<Item = impl AsRef<OsStr>>) {
        if !self.own.contains(name) {
            self.values.insert(name.to_owned(), values.into_iter().map(c_string).collect());
        }
    }

    pub fn list(&self, name: &str) -> &[CString] {
        self.values.get(name).map_or(&[], Vec::as_slice)
    }

    /// Whether the user named a file for the plugin to open, as opposed to an input naming it.
    pub fn names_file(&self, path: &Path) -> bool {
        self.files.iter().any(|file| file.as_bytes() == path.as_os_str().as_bytes())
    }

    /// Whether a format's plugin could ever get a value under a name.
    pub fn is_declared(format: &Format, name: &str) -> bool {
        FACTS.contains(&name) || host_flags().contains_key(name) || format.own_names().any(|own| own == name)
    }
}
