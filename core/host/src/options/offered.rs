//! Which flags a conversion has: the host's that apply to its two formats, and the formats' own.

use std::sync::LazyLock;

use cadconv_core::declaration::{self, Command, Flags, Takes};
use cadconv_core::{Result, bail};
use indexmap::IndexMap;
use serde::Deserialize;

use crate::Format;
use crate::suggest::did_you_mean;

/// What `add_part` obeys, which a reader has unless it says otherwise.
const READER_GROUPS: [&str; 4] = ["scale", "weld", "regions", "names"];

#[derive(Deserialize)]
struct Shared {
    reserved: Vec<String>,
    groups: IndexMap<String, Vec<String>>,
    flags: Flags,
}

static SHARED: LazyLock<Shared> =
    LazyLock::new(|| declaration::parse(include_str!("shared.toml")).expect("shared.toml is valid"));

/// All the flags that the host carries out, by long name.
pub fn host_flags() -> &'static Flags {
    &SHARED.flags
}

/// Whether a flag is the host's in every command. A plugin may declare any other name, and then has it to itself.
pub fn is_reserved_flag(name: &str) -> bool {
    ["help", "version"].contains(&name) || SHARED.reserved.iter().any(|reserved| reserved == name)
}

/// Adds the host's flags, named singly or by group.
pub(super) fn add_shared(flags: &mut Flags, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
    for name in names {
        let name = name.as_ref();
        if let Some(group) = SHARED.groups.get(name) {
            add_shared_group(flags, group);
        } else if let Some(flag) = SHARED.flags.get(name) {
            flags.entry(name.to_owned()).or_insert_with(|| flag.clone());
        } else {
            let known = SHARED.groups.keys().chain(SHARED.flags.keys()).map(String::as_str);
            bail!("a declaration names '{name}', which is no flag or group{}", did_you_mean(name, known));
        }
    }
    Ok(())
}

fn add_shared_group(flags: &mut Flags, group: &[String]) {
    for name in group {
        flags.entry(name.clone()).or_insert_with(|| SHARED.flags[name].clone());
    }
}

fn add_own(flags: &mut Flags, own: &Flags) -> Result<()> {
    if let Some(name) = own.keys().find(|name| is_reserved_flag(name)) {
        bail!(
            "a declaration has its own --{name}, which is the host's; rename it, or list it under `shared`"
        );
    }
    flags.extend(own.clone());
    Ok(())
}

/// Adds the flags for reading a format, if it can be read.
pub(super) fn add_reading(flags: &mut Flags, format: &Format) -> Result<()> {
    let Some(reader) = &format.declaration().read else { return Ok(()) };
    add_own(flags, &reader.flags)?;
    add_shared(flags, ["confine"])?;
    match &reader.shared {
        Some(names) => add_shared(flags, names),
        None => add_shared(flags, READER_GROUPS),
    }
}

/// Adds the flags for writing a format, if it can be written.
pub(super) fn add_writing(flags: &mut Flags, format: &Format) -> Result<()> {
    let Some(writer) = &format.declaration().write else { return Ok(()) };
    add_own(flags, &writer.flags)?;
    add_shared(flags, &writer.shared)?;
    if writer.takes == Takes::Parts {
        add_shared(
            flags,
            ["facet", "resolution", "box"].into_iter().chain((!writer.own_units).then_some("units")),
        )?;
    }
    Ok(())
}

/// Adds the flags that a command has whatever its formats, and takes away those that it does without.
pub(super) fn add_command(flags: &mut Flags, command: &Command) -> Result<()> {
    add_own(flags, &command.flags)?;
    add_shared(flags, &command.shared)?;
    // In a command of any formats a letter is only a spelling, for when the formats bring the flag.
    if command.from.is_some() {
        let lettered: Vec<_> = command.letters.values().filter(|name| !flags.contains_key(*name)).collect();
        add_shared(flags, lettered)?;
    }
    flags.retain(|name, _| !command.without.contains(name));
    Ok(())
}
