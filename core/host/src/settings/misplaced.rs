//! The message for a flag that neither format of a conversion has.

use cadconv_core::Error;
use cadconv_core::declaration::Flags;

use crate::interface::Role;
use crate::{Conversion, Format};

/// More formats than this are not worth listing.
const MOST_LISTED: usize = 4;

/// Names the `offered` flags that serve the same purpose, or else the formats that have this one.
pub(super) fn error<'a>(
    Conversion { registry, interface, .. }: Conversion,
    name: &str,
    formats: impl Iterator<Item = (Role, &'a Format)>,
    offered: &Flags,
) -> Error {
    let activity = |(role, format): (Role, &Format)| format!("{} {}", role.activity(), format.name());
    let conversion: Vec<String> = formats.map(activity).collect();
    let (mut purposes, mut homes) = (Vec::new(), Vec::new());
    for format in registry.loadable() {
        for role in [Role::Reader, Role::Writer] {
            if let Some(flag) = role.offered(format).ok().and_then(|mut flags| flags.swap_remove(name)) {
                purposes.extend(flag.purpose);
                homes.push(activity((role, format)));
            }
        }
    }
    let alike =
        offered.iter().filter(|(_, flag)| flag.purpose.as_ref().is_some_and(|own| purposes.contains(own)));
    let alike: Vec<String> = alike.map(|(name, _)| format!("--{name}")).collect();
    let hint = match (alike.is_empty(), homes.len()) {
        (false, _) => format!("; use {}", alike.join(" or ")),
        (true, 1..=MOST_LISTED) => format!("; it is for {}", homes.join(", ")),
        _ => String::new(),
    };
    Error::new(format_args!(
        "{} does not apply to {}{hint}",
        interface.spelling(name),
        conversion.join(" and ")
    ))
}
