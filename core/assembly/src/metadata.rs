//! The notes that a file has on itself and its parts, which a database keeps as attributes.

use cadconv_core::log::warn;
use cadconv_core::{Attributes, BStr, ByteSlice};
use indexmap::IndexMap;

/// Keeps the keys apart from those that mean something to BRL-CAD, such as `color` and `region`.
const PREFIX: &str = "metadata:";
/// Attributes are searched one by one, so their number has to stay small.
const MAX_KEYS: usize = 1000;

/// Values by their keys, which are in lower case.
#[derive(Clone, Debug, Default)]
pub struct Metadata {
    values: IndexMap<String, String>,
    is_full: bool,
}

impl Metadata {
    /// Notes a value, unless it or its key is empty.
    pub fn set(&mut self, key: &str, value: &str) {
        if self.values.len() == MAX_KEYS {
            if !std::mem::replace(&mut self.is_full, true) {
                warn!("keeping only the first {MAX_KEYS} metadata of an element");
            }
        } else if !key.is_empty() && !value.is_empty() {
            self.values.insert(key.to_lowercase().replace('\0', " "), value.replace('\0', " "));
        }
    }

    /// The value under a key; empty if there is none.
    pub fn get(&self, key: &str) -> &str {
        self.values.get(key).map_or("", String::as_str)
    }

    /// Removes the value under a key and returns it; empty if there is none.
    pub fn take(&mut self, key: &str) -> String {
        self.values.shift_remove(key).unwrap_or_default()
    }

    /// Removes every value whose key fails a test.
    pub fn retain(&mut self, is_kept: impl Fn(&str) -> bool) {
        self.values.retain(|key, _| is_kept(key));
    }

    /// The metadata among an object's attributes, each under its own key.
    pub fn among(attributes: &Attributes) -> impl Iterator<Item = (&BStr, &BStr)> {
        attributes
            .iter()
            .filter_map(|(key, value)| Some((key.strip_prefix(PREFIX.as_bytes())?.as_bstr(), value)))
    }

    /// Adds what another has under the keys that this one lacks.
    pub(crate) fn inherit(&mut self, other: &Self) {
        for (key, value) in &other.values {
            self.values.entry(key.clone()).or_insert_with(|| value.clone());
        }
    }

    pub(crate) fn to_attributes(&self) -> Attributes {
        self.values.iter().map(|(key, value)| (format!("{PREFIX}{key}"), value.as_str())).collect()
    }
}
