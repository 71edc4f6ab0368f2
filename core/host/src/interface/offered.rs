//! Which flags a command has: the host's that apply to its formats, and the formats' own.

use cadconv_core::declaration::{Command, Flags, Takes, Values};
use cadconv_core::{Result, bail};

use super::shared::{add_shared, host_flags, is_reserved_flag};
use crate::Format;

/// What `add_part` obeys, which a reader has unless it says otherwise.
const READER_GROUPS: [&str; 4] = ["scale", "weld", "regions", "names"];

/// What a format does in a conversion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Reader,
    Writer,
}

impl Role {
    pub fn activity(self) -> &'static str {
        if self == Self::Reader { "reading" } else { "writing" }
    }

    /// A format's own flags in this role, and its defaults for the host's. It is an error if it cannot take the role.
    pub fn declared(self, format: &Format) -> Result<(&Flags, &Values)> {
        match self {
            Self::Reader => format.reader().map(|reader| (&reader.flags, &reader.defaults)),
            Self::Writer => format.writer().map(|writer| (&writer.flags, &writer.defaults)),
        }
    }

    /// The flags that a format brings in this role; none if it cannot take it.
    pub fn offered(self, format: &Format) -> Result<Flags> {
        let mut flags = Flags::new();
        self.add(&mut flags, format).map(|()| flags)
    }

    /// Adds those flags.
    pub(super) fn add(self, flags: &mut Flags, format: &Format) -> Result<()> {
        let declaration = format.declaration();
        match (self, &declaration.read, &declaration.write) {
            (Self::Reader, Some(reader), _) => {
                add_own(flags, &reader.flags)?;
                add_shared(flags, ["confine"])?;
                match &reader.shared {
                    Some(names) => add_shared(flags, names),
                    None => add_shared(flags, READER_GROUPS),
                }
            }
            (Self::Writer, _, Some(writer)) => {
                add_own(flags, &writer.flags)?;
                add_shared(flags, &writer.shared)?;
                add_shared(
                    flags,
                    ["tolerance", "distance"].into_iter().filter(|_| writer.takes == Takes::Trees),
                )?;
                let groups =
                    ["facet", "resolution", "box"].into_iter().chain((!writer.own_units).then_some("units"));
                add_shared(flags, groups.filter(|_| writer.takes == Takes::Parts))
            }
            _ => Ok(()),
        }
    }
}

/// The flags of a command while it works with some formats.
pub(crate) fn offered<'a>(
    command: &Command,
    formats: impl Iterator<Item = (Role, &'a Format)>,
) -> Result<Flags> {
    let mut flags = Flags::new();
    formats.into_iter().try_for_each(|(role, format)| role.add(&mut flags, format))?;
    add_command(&mut flags, command).map(|()| flags)
}

/// Of two plugins' flags with one name, the first tells the parser whether it takes a value. Either shadows the host's.
fn add_own(flags: &mut Flags, own: &Flags) -> Result<()> {
    for (name, flag) in own {
        if is_reserved_flag(name) {
            bail!(
                "a declaration has its own --{name}, which is the host's; rename it, or list it under `shared`"
            );
        } else if name.is_empty() || name.starts_with('-') || name.contains(['=', ' ']) {
            bail!("a declaration has a flag '{name}', which cannot be typed");
        } else if flags.get(name).is_none_or(|known| is_hosts(name, known)) {
            flags.insert(name.clone(), flag.clone());
        }
    }
    Ok(())
}

/// Whether a flag is the host's own, and not a plugin's of the same name.
pub(super) fn is_hosts(name: &str, flag: &cadconv_core::declaration::Flag) -> bool {
    host_flags().get(name).is_some_and(|own| own.heading == flag.heading)
}

/// Adds the flags that a command has whatever its formats, and takes away those that it does without.
pub(super) fn add_command(flags: &mut Flags, command: &Command) -> Result<()> {
    add_own(&mut Flags::new(), &command.flags)?;
    flags.extend(command.flags.clone());
    add_shared(flags, &command.shared)?;
    // In a command of any formats a letter is only a spelling, for when the formats bring the flag.
    if command.from.is_some() {
        let lettered: Vec<_> = command.letters.values().filter(|name| !flags.contains_key(*name)).collect();
        add_shared(flags, lettered)?;
    }
    flags.retain(|name, _| !command.without.contains(name));
    Ok(())
}
