//! The flags that the host carries out, which `shared.toml` declares once for all commands.

use std::sync::LazyLock;

use cadconv_core::declaration::{self, Flags};
use cadconv_core::{Result, bail};
use indexmap::IndexMap;
use serde::Deserialize;

use crate::suggest::did_you_mean;

#[derive(Deserialize)]
struct Shared {
    reserved: Vec<String>,
    /// The flags under each heading of the help, in the order shown.
    headings: IndexMap<String, Vec<String>>,
    groups: IndexMap<String, Vec<String>>,
    flags: Flags,
}

static SHARED: LazyLock<Shared> = LazyLock::new(|| {
    let mut shared: Shared = declaration::parse(include_str!("shared.toml")).expect("shared.toml is valid");
    for (heading, names) in &shared.headings {
        names.iter().for_each(|name| shared.flags[name].heading = Some(heading.clone()));
    }
    shared
});

/// All the flags that the host carries out, by long name.
pub fn host_flags() -> &'static Flags {
    &SHARED.flags
}

/// Whether a flag is the host's in every command. A plugin may declare any other name, and then has it to itself.
pub fn is_reserved_flag(name: &str) -> bool {
    ["help", "version"].contains(&name) || SHARED.reserved.iter().any(|reserved| reserved == name)
}

/// The headings of the help, each with the names of its flags.
pub(super) fn headings() -> &'static IndexMap<String, Vec<String>> {
    &SHARED.headings
}

/// Adds the host's flags, named singly or by group.
pub(crate) fn add_shared(flags: &mut Flags, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
    for name in names {
        let name = name.as_ref();
        let members = match (SHARED.groups.get(name), SHARED.flags.get_key_value(name)) {
            (Some(group), _) => &group[..],
            (None, Some((name, _))) => std::slice::from_ref(name),
            (None, None) => {
                let known = SHARED.groups.keys().chain(SHARED.flags.keys()).map(String::as_str);
                bail!("a declaration names '{name}', which is no flag or group{}", did_you_mean(name, known));
            }
        };
        for name in members {
            flags.entry(name.clone()).or_insert_with(|| SHARED.flags[name].clone());
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_flag_stands_under_one_heading() {
        let mut listed: Vec<_> = headings().values().flatten().collect();
        let mut all: Vec<_> = host_flags().keys().collect();
        listed.sort();
        all.sort();
        assert_eq!(listed, all);
    }

    #[test]
    fn the_reserved_names_are_those_of_the_first_release() {
        assert_eq!(SHARED.reserved.len(), 48);
        assert!(SHARED.reserved.iter().all(|name| host_flags().contains_key(name)));
        assert!(is_reserved_flag("units") && !is_reserved_flag("confine"));
    }
}
