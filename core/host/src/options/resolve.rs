//! Works out the values in force for one conversion.
//!
//! Each layer wins over those before it: a flag's own default, its format's, its command's, the site's for
//! all commands, for the format, for the command, and last the command line from left to right.

use std::f64::consts::FRAC_PI_2;
use std::ffi::OsStr;
use std::path::Path;

use cadconv_core::declaration::{Flag, Flags, Kind, Value};
use cadconv_core::{Error, Result, bail};

use super::arguments::Given;
use super::in_force::c_string;
use super::offered::{add_command, add_reading, add_writing};
use super::threads::processors;
use super::value::{check_range, from_toml, normalize};
use super::{Arguments, Interface, Options, host_flags};
use crate::{Format, Registry};

impl Options {
    pub fn resolve(
        registry: &Registry,
        interface: &Interface,
        arguments: &Arguments,
        reader: &Format,
        writer: Option<&Format>,
    ) -> Result<Self> {
        let mut offered = Flags::new();
        add_reading(&mut offered, reader)?;
        writer.map(|writer| add_writing(&mut offered, writer)).transpose()?;
        let mut flags = host_flags().clone();
        flags.extend(offered.clone());
        add_command(&mut offered, &interface.command)?;
        flags.extend(offered.clone());

        let mut options = Self::default();
        let own = flags.iter().filter_map(|(name, flag)| Some((name, flag.default.as_ref()?)));
        let writing = writer.map(Format::writer).transpose()?.into_iter().flat_map(|writer| &writer.defaults);
        for (name, value) in
            own.chain(&reader.reader()?.defaults).chain(writing).chain(&interface.command.defaults)
        {
            options.set_default(&flags, name, value)?;
        }

        if interface.is_in_second_form(arguments)? {
            interface
                .command
                .without_operands
                .iter()
                .try_for_each(|(name, value)| options.set_default(&flags, name, value))?;
        }

        interface.check_site_defaults(registry)?;
        let config = registry.config();
        // `[defaults]` speaks of the host's flags alone, even where a plugin has taken the name of one.
        let mut shared = config.defaults.clone();
        let writing = writer.map(Format::writer).transpose()?.into_iter().flat_map(|writer| &writer.flags);
        for (name, _) in reader.reader()?.flags.iter().chain(writing).chain(&interface.command.flags) {
            if host_flags().contains_key(name) {
                let is_on = shared.shift_remove(name).is_some_and(|setting| setting.value.word().is_some());
                options.shadowed.entry(name.clone()).or_insert(is_on);
            }
        }
        let mut site = vec![&shared];
        for format in [reader].into_iter().chain(writer) {
            format.check_site_defaults(registry)?;
            site.push(&config.formats[format.name()].defaults);
        }
        site.extend(config.commands.get(&interface.name));
        for (name, setting) in site.into_iter().flatten().filter(|(name, _)| offered.contains_key(*name)) {
            options.set_default(&flags, name, &setting.value)?;
            options.configured.insert(name.clone());
        }

        for given in &arguments.0 {
            match offered.get(&given.name) {
                _ if given.is_operand => options.push_operand(given, interface)?,
                Some(flag) => options.set_given(&flags, flag, given, interface, arguments)?,
                None => {
                    let target =
                        writer.map_or_else(String::new, |writer| format!(" and writing {}", writer.name()));
                    bail!(
                        "{} does not apply to reading {}{target}",
                        interface.spelling(&given.name),
                        reader.name()
                    );
                }
            }
        }
        options.settle_output_flags()?;
        let has_folder = options.is_set("file-per-part") || options.is_set("parts-folder");
        let is_met = |name: &String| options.is_set(name) || name == "output" && has_folder;
        if let Some(name) = interface.command.required.iter().find(|name| !is_met(name)) {
            bail!("{} is required; see --help", interface.spelling(name));
        }
        for format in [reader].into_iter().chain(writer) {
            format.check_available()?;
            format.program().into_iter().for_each(|program| options.set("program", program));
        }
        options.flags = flags;
        options.derive(&interface.name);
        Ok(options)
    }

    /// A default sets other flags only if it is a switch; a site's `absolute` leaves `relative` in force.
    fn set_default(&mut self, flags: &Flags, name: &str, value: &Value) -> Result<()> {
        let flag = self.set_from_toml(flags, name, value)?;
        if flag.kind == Kind::Switch && self.is_set(name) {
            self.set_implied(flags, flag)?;
        }
        Ok(())
    }

    fn set_implied(&mut self, flags: &Flags, flag: &Flag) -> Result<()> {
        flag.sets.iter().try_for_each(|(name, value)| self.set_from_toml(flags, name, value).map(drop))
    }

    fn set_from_toml<'a>(&mut self, flags: &'a Flags, name: &str, value: &Value) -> Result<&'a Flag> {
        let Some(flag) = flags.get(name) else {
            bail!("a declaration gives a value to '{name}', which is no flag")
        };
        match from_toml(flag, value)
            .map_err(|error| error.about(format_args!("the declared value of --{name}")))?
        {
            Some(word) => self.set_typed(flag, name, word, value.word().unwrap_or_default()),
            None => drop(self.values.remove(name)),
        }
        Ok(flag)
    }

    fn set_given(
        &mut self,
        flags: &Flags,
        flag: &Flag,
        given: &Given,
        interface: &Interface,
        all: &Arguments,
    ) -> Result<()> {
        let spelling = interface.spelling(&given.name);
        if let Some(other) =
            all.0.iter().find(|other| !other.is_operand && flag.conflicts.contains(&other.name))
        {
            bail!("{spelling} cannot be used with {}", interface.spelling(&other.name));
        }
        let word = normalize(flag, &given.value).map_err(|error| error.about(&spelling))?;
        match check_range(flag, &given.value).map_err(|error| error.about(&spelling)) {
            Err(error) if interface.command.lenient.contains(&given.name) => {
                log::warn!("{error}; keeping the default")
            }
            Err(error) => return Err(error),
            Ok(()) => {
                self.set_typed(flag, &given.name, word, &given.value);
                self.given.insert(given.name.clone());
                self.set_implied(flags, flag)?;
            }
        }
        Ok(())
    }

    /// A unit keeps its spelling as a second value, for a format that records it.
    fn set_typed(&mut self, flag: &Flag, name: &str, word: impl AsRef<OsStr>, typed: impl AsRef<OsStr>) {
        let spelling = (flag.kind == Kind::Unit).then(|| c_string(typed));
        self.values.insert(name.to_owned(), [c_string(word)].into_iter().chain(spelling).collect());
    }

    fn push_operand(&mut self, given: &Given, interface: &Interface) -> Result<()> {
        let is_repeated =
            interface.operands.iter().any(|operand| operand.name == given.name && operand.is_repeated);
        if self.given.insert(given.name.clone()) {
            self.values.remove(&given.name);
        } else if !is_repeated && interface.flags.contains_key(&given.name) {
            bail!(
                "the {} is named twice: by {} and as an operand",
                given.name,
                interface.spelling(&given.name)
            );
        }
        self.values.entry(given.name.clone()).or_default().push(c_string(&given.value));
        Ok(())
    }

    /// Folds `--new-output` and `--dry-run` into `output`.
    fn settle_output_flags(&mut self) -> Result<()> {
        if let Some(path) = self.path("new-output").map(Path::to_owned) {
            if self.was_given("output") {
                bail!("the output is named twice: by a flag and as an operand");
            } else if path.symlink_metadata().is_ok() && !self.is_set("dry-run") {
                return Err(Error::new("it exists already; --output would replace it").in_file(path));
            }
            self.set("output", path);
        }
        if self.is_set("dry-run") {
            self.set("output", "/dev/null");
        }
        Ok(())
    }

    /// Works out the values that plugins should not each have to.
    fn derive(&mut self, command: &str) {
        self.set("command", command);
        self.values.insert("given".to_owned(), self.given.iter().map(c_string).collect());
        if let Some(unit) = self.values.get("any-unit") {
            self.values.insert("units".to_owned(), unit.clone());
        }
        let in_degrees =
            self.number("normal-degrees").or(self.number("normal").filter(|&angle: &f64| angle > FRAC_PI_2));
        if let Some(degrees) = in_degrees {
            self.set("normal", degrees.to_radians().to_string());
        }
        if self.number("threads").unwrap_or(0) == 0 {
            self.set("threads", processors().to_string());
        }
    }
}
