//! How many threads a command may use.

use cadconv_core::Result;

use super::value::{check_range, from_toml, normalize};
use super::{Arguments, Interface, host_flags};
use crate::Registry;

pub(super) fn processors() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The threads that a whole command may use, for one that shares them out among conversions.
pub(crate) fn thread_budget(
    registry: &Registry,
    interface: &Interface,
    arguments: &Arguments,
) -> Result<usize> {
    let (config, flag) = (registry.config(), &host_flags()["threads"]);
    let site = config
        .commands
        .get(&interface.name)
        .and_then(|defaults| defaults.get("threads"))
        .or(config.defaults.get("threads"));
    let typed = arguments
        .value("threads")
        .map(|word| check_range(flag, word).and_then(|()| normalize(flag, word).map(Some)));
    let word = typed.or(site.map(|setting| from_toml(flag, &setting.value))).transpose();
    let word = word.map_err(|error| error.about(interface.spelling("threads")))?.flatten();
    Ok(word
        .and_then(|word| word.to_str()?.parse().ok())
        .filter(|&threads| threads > 0)
        .unwrap_or_else(processors))
}
