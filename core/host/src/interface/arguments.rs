//! What the user typed, in order and not yet checked.

use std::ffi::{OsStr, OsString};
use std::path::Path;

/// One flag or operand.
#[derive(Clone, Debug)]
pub(crate) struct Given {
    pub name: String,
    pub value: OsString,
    pub is_operand: bool,
}

/// The flags and operands of a command line, by their long names. Their order counts.
#[derive(Clone, Debug, Default)]
pub struct Arguments(pub(crate) Vec<Given>);

impl Arguments {
    /// Adds a flag, as if it had been typed last. A switch's value is `1`.
    pub fn push_flag(&mut self, name: &str, value: impl Into<OsString>) {
        self.0.push(Given { name: name.to_owned(), value: value.into(), is_operand: false });
    }

    /// Adds an operand, such as `input`, `output` or one of the `objects`.
    pub fn push_operand(&mut self, name: &str, value: impl Into<OsString>) {
        self.0.push(Given { name: name.to_owned(), value: value.into(), is_operand: true });
    }

    /// Takes out every use of a flag or operand, and returns the values.
    pub fn take(&mut self, name: &str) -> Vec<OsString> {
        self.0.extract_if(.., |given| given.name == name).map(|given| given.value).collect()
    }

    /// How often a flag or operand was given.
    pub fn count(&self, name: &str) -> usize {
        self.0.iter().filter(|given| given.name == name).count()
    }

    /// The last value given.
    pub fn value(&self, name: &str) -> Option<&OsStr> {
        self.0.iter().rfind(|given| given.name == name).map(|given| given.value.as_os_str())
    }

    /// Every value given, as a path.
    pub(crate) fn paths(&self, name: &str) -> impl Iterator<Item = &Path> {
        self.0.iter().filter(move |given| given.name == name).map(|given| Path::new(&given.value))
    }

    /// The last value given, as a path.
    pub fn path(&self, name: &str) -> Option<&Path> {
        self.value(name).map(Path::new)
    }
}
