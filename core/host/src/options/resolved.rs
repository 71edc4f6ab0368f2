//! The values in force for one conversion.
//!
//! Each layer wins over those before it: a flag's own default, its format's, its command's, the site's for
//! all commands, for the format, for the command, and last the command line from left to right.

use std::collections::{HashMap, HashSet};
use std::f64::consts::FRAC_PI_2;
use std::ffi::{CStr, CString, OsStr};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::str::FromStr;

use cadconv_core::declaration::{Extra, Flag, Flags, Kind, Value};
use cadconv_core::{BString, Error, Result, bail};

use super::arguments::Given;
use super::offered::{add_command, add_reading, add_writing};
use super::value::{check_range, from_toml, normalize};
use super::{Arguments, Interface, host_flags};
use crate::{Format, Registry};

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    values: HashMap<String, Vec<CString>>,
    /// The flags that were typed.
    given: HashSet<String>,
    /// The flags of the conversion, the host's that it does not offer included.
    flags: Flags,
}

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
        let mut site = vec![&config.defaults];
        for format in [reader].into_iter().chain(writer) {
            format.check_site_defaults(registry)?;
            site.push(&config.formats[format.name()].defaults);
        }
        site.extend(config.commands.get(&interface.name));
        for (name, setting) in site.into_iter().flatten().filter(|(name, _)| offered.contains_key(*name)) {
            options.set_default(&flags, name, &setting.value)?;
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
        if let Some(name) = interface.command.required.iter().find(|name| !options.is_set(name)) {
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
                return Err(Error::new("it exists already, and was not to be replaced").in_file(path));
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

    pub fn set(&mut self, name: &str, value: impl AsRef<OsStr>) {
        self.values.insert(name.to_owned(), vec![c_string(value)]);
    }

    /// Sets a value that stands for something the user typed.
    pub fn set_as_given(&mut self, name: &str, value: impl AsRef<OsStr>) {
        self.set(name, value);
        self.values.entry("given".to_owned()).or_default().push(c_string(name));
    }

    pub fn unset(&mut self, name: &str) {
        self.values.remove(name);
    }

    pub fn list(&self, name: &str) -> &[CString] {
        self.values.get(name).map_or(&[], Vec::as_slice)
    }

    /// The objects that were asked for.
    pub fn objects(&self) -> Vec<BString> {
        self.list("objects").iter().map(|name| name.as_bytes().into()).collect()
    }

    pub fn is_set(&self, name: &str) -> bool {
        self.values.contains_key(name)
    }

    /// Whether the user typed it, as opposed to a default giving it a value.
    pub fn was_given(&self, name: &str) -> bool {
        self.given.contains(name)
    }

    pub fn text(&self, name: &str) -> Option<&[u8]> {
        self.list(name).first().map(|value| CStr::to_bytes(value))
    }

    pub fn path(&self, name: &str) -> Option<&Path> {
        self.text(name).map(|text| Path::new(OsStr::from_bytes(text)))
    }

    pub fn number<T: FromStr>(&self, name: &str) -> Option<T> {
        std::str::from_utf8(self.text(name)?).ok()?.parse().ok()
    }

    /// Whether a path is the value of a flag or operand, as opposed to a name found inside an input.
    pub fn names_file(&self, path: &Path) -> bool {
        self.values.values().flatten().any(|value| value.as_bytes() == path.as_os_str().as_bytes())
    }

    /// What the flags that are on let the writer hold.
    pub fn extras_held(&self) -> impl Iterator<Item = Extra> {
        let is_on = |name: &str| self.text(name).is_some_and(|value| value != b"none");
        self.flags
            .iter()
            .filter(move |(name, _)| is_on(name))
            .flat_map(|(_, flag)| flag.holds.iter().copied())
    }

    /// What the flags that are on say of the writer's precision, if anything.
    pub fn single_precision(&self) -> Option<bool> {
        self.flags
            .iter()
            .filter(|(name, _)| self.is_set(name))
            .filter_map(|(_, flag)| flag.single_precision)
            .max()
    }

    /// The flags of the writer that may bring an extra along.
    pub fn flag_that_holds(&self, extra: Extra) -> Option<&str> {
        self.flags.iter().find(|(_, flag)| flag.holds.contains(&extra)).map(|(name, _)| name.as_str())
    }
}

fn processors() -> usize {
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

fn c_string(value: impl AsRef<OsStr>) -> CString {
    let bytes = value.as_ref().as_bytes().iter().map(|&byte| if byte == 0 { b'_' } else { byte });
    CString::new(bytes.collect::<Vec<u8>>()).expect("it has no NUL")
}
