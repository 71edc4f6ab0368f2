//! The settings of a whole run, which are needed before any format is known.

use std::ffi::OsString;
use std::path::PathBuf;

use cadconv_core::{Error, Result};
use log::LevelFilter;

use crate::interface::{check_range, from_toml, host_flags, normalize};
use crate::{Arguments, Config, Interface};

/// The host's flags as the command line and the site's defaults for a command give them.
#[derive(Clone, Copy)]
pub(crate) struct RunSettings<'a> {
    pub arguments: &'a Arguments,
    /// None where only the command line counts.
    pub site: Option<(&'a Config, &'a Interface)>,
}

impl RunSettings<'_> {
    /// How much is printed. Any of these flags on the command line sets all of the site's aside.
    pub fn log_level(self) -> LevelFilter {
        let is_typed =
            ["verbose", "quiet", "debug", "debug-level"].iter().any(|name| self.arguments.count(name) > 0);
        let site = Self { site: self.site.filter(|_| !is_typed), ..self };
        let count = |name: &str| self.arguments.count(name) + usize::from(site.default(name).is_some());
        let debug_level =
            self.arguments.value("debug-level").map(OsString::from).or(site.default("debug-level"));
        let is_debugging = debug_level.and_then(|level| level.to_str()?.parse::<u32>().ok()) > Some(0);
        match count("verbose") + 2 * (count("debug") + usize::from(is_debugging)) {
            0 if count("quiet") > 0 => LevelFilter::Error,
            0 => LevelFilter::Warn,
            1 => LevelFilter::Info,
            _ => LevelFilter::Debug,
        }
    }

    /// The file that gets a copy of the messages.
    pub fn error_file(self) -> Option<PathBuf> {
        self.arguments
            .path("error-file")
            .map(PathBuf::from)
            .or_else(|| self.default("error-file").map(PathBuf::from))
    }

    /// The threads that the whole run may use.
    pub fn threads(self) -> Result<usize> {
        let flag = &host_flags()["threads"];
        let typed = self
            .arguments
            .value("threads")
            .map(|word| check_range(flag, word).and_then(|()| normalize(flag, word)));
        let spelling =
            self.site.map_or("--threads".to_owned(), |(_, interface)| interface.spelling("threads"));
        let word = typed
            .transpose()
            .map_err(|error| Error::usage(error.about(spelling)))?
            .or_else(|| self.default("threads"));
        Ok(threads_or_all(word.and_then(|word| word.to_str()?.parse().ok())))
    }

    /// The site's value for a flag that the command offers. A wrong one is reported with the other defaults.
    pub fn default(self, name: &str) -> Option<OsString> {
        let (config, interface) = self.site.filter(|(_, interface)| interface.flags.contains_key(name))?;
        let own = config.commands.get(&interface.name).and_then(|defaults| defaults.get(name));
        from_toml(&host_flags()[name], &own.or(config.defaults.get(name))?.value).ok()?
    }
}

/// 0 or none stands for one thread for each processor.
pub(super) fn threads_or_all(threads: Option<usize>) -> usize {
    threads
        .filter(|&threads| threads > 0)
        .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
}
