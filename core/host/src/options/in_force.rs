//! The values in force for one conversion, kept as the C strings that plugins are lent.

use std::collections::{HashMap, HashSet};
use std::ffi::{CStr, CString, OsStr};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::str::FromStr;

use cadconv_core::BString;
use cadconv_core::declaration::{Extra, Flags, Kind};

use super::is_reserved_flag;

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(super) values: HashMap<String, Vec<CString>>,
    /// The flags that were typed.
    pub(super) given: HashSet<String>,
    /// Those that a site default sets.
    pub(super) configured: HashSet<String>,
    /// The flags of the conversion, the host's that it does not offer included.
    pub(super) flags: Flags,
    /// The host's flags whose names a plugin has taken, and whether the site's `[defaults]` turn each on.
    pub(super) shadowed: HashMap<String, bool>,
}

impl Options {
    pub fn set(&mut self, name: &str, value: impl AsRef<OsStr>) {
        self.values.insert(name.to_owned(), vec![c_string(value)]);
    }

    /// Sets a value that stands for something the user typed.
    pub fn set_as_given(&mut self, name: &str, value: impl AsRef<OsStr>) {
        self.set(name, value);
        self.values.entry("given".to_owned()).or_default().push(c_string(name));
    }

    /// Adds a first value to a repeated operand.
    pub fn prepend(&mut self, name: &str, value: &[u8]) {
        self.values.entry(name.to_owned()).or_default().insert(0, c_string(OsStr::from_bytes(value)));
    }

    pub fn unset(&mut self, name: &str) {
        self.values.remove(name);
    }

    pub fn list(&self, name: &str) -> &[CString] {
        self.values.get(name).map_or(&[], Vec::as_slice)
    }

    /// The objects that were asked for.
    pub fn objects(&self) -> Vec<BString> {
        self.list("objects").iter().map(|name| name.as_bytes().into()).collect()
    }

    pub fn is_set(&self, name: &str) -> bool {
        self.values.contains_key(name)
    }

    /// Whether the user typed it, as opposed to a default giving it a value.
    pub fn was_given(&self, name: &str) -> bool {
        self.given.contains(name)
    }

    /// Whether the user or the site chose its value.
    pub fn was_chosen(&self, name: &str) -> bool {
        self.was_given(name) || self.configured.contains(name)
    }

    pub fn text(&self, name: &str) -> Option<&[u8]> {
        self.list(name).first().map(|value| CStr::to_bytes(value))
    }

    pub fn path(&self, name: &str) -> Option<&Path> {
        self.text(name).map(|text| Path::new(OsStr::from_bytes(text)))
    }

    pub fn number<T: FromStr>(&self, name: &str) -> Option<T> {
        std::str::from_utf8(self.text(name)?).ok()?.parse().ok()
    }

    /// Whether one of the host's switches is on, for one whose name a plugin may have taken.
    pub fn is_set_for_host(&self, name: &str) -> bool {
        self.shadowed.get(name).copied().unwrap_or_else(|| self.is_set(name))
    }

    /// Whether the user named a file for a plugin to open, as opposed to an input naming it.
    pub fn names_file(&self, path: &Path) -> bool {
        let is_for_plugin = |name: &str| match self.flags.get(name) {
            _ if is_reserved_flag(name) => name == "input",
            Some(flag) => flag.kind == Kind::Path || flag.kind == Kind::Text && self.was_given(name),
            None => self.was_given(name) && name != "objects",
        };
        let is_path = |value: &CString| value.as_bytes() == path.as_os_str().as_bytes();
        self.values.iter().any(|(name, values)| values.iter().any(is_path) && is_for_plugin(name))
    }

    /// What the flags that are on let the writer hold.
    pub fn extras_held(&self) -> impl Iterator<Item = Extra> {
        let is_on = |name: &str| self.text(name).is_some_and(|value| value != b"none");
        self.flags
            .iter()
            .filter(move |(name, _)| is_on(name))
            .flat_map(|(_, flag)| flag.holds.iter().copied())
    }

    /// What the flags that are on say of the writer's precision, if anything.
    pub fn single_precision(&self) -> Option<bool> {
        self.flags
            .iter()
            .filter(|(name, _)| self.is_set(name))
            .filter_map(|(_, flag)| flag.single_precision)
            .max()
    }

    /// The flags of the writer that may bring an extra along.
    pub fn flag_that_holds(&self, extra: Extra) -> Option<&str> {
        self.flags.iter().find(|(_, flag)| flag.holds.contains(&extra)).map(|(name, _)| name.as_str())
    }
}

pub(super) fn c_string(value: impl AsRef<OsStr>) -> CString {
    let bytes = value.as_ref().as_bytes().iter().map(|&byte| if byte == 0 { b'_' } else { byte });
    CString::new(bytes.collect::<Vec<u8>>()).expect("it has no NUL")
}
