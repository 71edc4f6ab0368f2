//! The flags of one owner, which is the host, a command or a plugin, and their values as text.

use std::collections::{HashMap, HashSet};
use std::ffi::{CString, OsStr};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::str::FromStr;

use cadconv_core::declaration::{Flag, Flags, Kind};

#[derive(Clone, Debug, Default)]
pub(super) struct Scope {
    pub flags: Flags,
    pub values: HashMap<String, Vec<CString>>,
    /// The flags and operands that were typed.
    pub given: HashSet<String>,
    /// The flags that a site default sets.
    pub configured: HashSet<String>,
}

impl Scope {
    pub fn new(flags: Flags) -> Self {
        Self { flags, ..Self::default() }
    }

    pub fn set(&mut self, name: &str, value: impl AsRef<OsStr>) {
        self.values.insert(name.to_owned(), vec![c_string(value)]);
    }

    /// Sets a checked value. A unit keeps its spelling as a second one, for a format that records it.
    pub fn set_checked(&mut self, name: &str, word: impl AsRef<OsStr>, typed: impl AsRef<OsStr>) {
        let spelling = (self.flags[name].kind == Kind::Unit).then(|| c_string(typed));
        self.values.insert(name.to_owned(), [c_string(word)].into_iter().chain(spelling).collect());
    }

    /// The flags that are on, or have a value other than `none`.
    pub fn active(&self) -> impl Iterator<Item = &Flag> {
        self.flags
            .iter()
            .filter(|(name, _)| self.text(name).is_some_and(|value| value != b"none"))
            .map(|(_, flag)| flag)
    }

    pub fn text(&self, name: &str) -> Option<&[u8]> {
        self.values.get(self.known(name))?.first().map(|value| value.to_bytes())
    }

    pub fn is_set(&self, name: &str) -> bool {
        self.text(name).is_some()
    }

    pub fn path(&self, name: &str) -> Option<&Path> {
        self.text(name).map(|text| Path::new(OsStr::from_bytes(text)))
    }

    pub fn number<T: FromStr>(&self, name: &str) -> Option<T> {
        std::str::from_utf8(self.text(name)?).ok()?.parse().ok()
    }

    /// Whether the user typed it, as opposed to a default giving it a value.
    pub fn was_given(&self, name: &str) -> bool {
        self.given.contains(self.known(name))
    }

    /// Whether the user or the site chose its value.
    pub fn was_chosen(&self, name: &str) -> bool {
        self.was_given(name) || self.configured.contains(name)
    }

    /// A mistyped name would otherwise read as unset.
    fn known<'a>(&self, name: &'a str) -> &'a str {
        debug_assert!(self.flags.contains_key(name), "there is no flag '{name}'");
        name
    }
}

pub(super) fn c_string(value: impl AsRef<OsStr>) -> CString {
    let bytes = value.as_ref().as_bytes().iter().map(|&byte| if byte == 0 { b'_' } else { byte });
    CString::new(bytes.collect::<Vec<u8>>()).expect("it has no NUL")
}
