//! A command's whole interface, put together from its declaration and its formats'.

mod arguments;
mod help;
mod offered;
mod parser;
mod shared;
mod value;

use cadconv_core::declaration::{Command, Flags, Kind};
use cadconv_core::{Result, bail};

pub use self::arguments::Arguments;
pub(crate) use self::arguments::Given;
pub use self::help::Section;
use self::offered::add_command;
pub(crate) use self::offered::{Role, offered};
pub use self::parser::Parsed;
pub(crate) use self::shared::add_shared;
pub use self::shared::{host_flags, is_reserved_flag};
pub(crate) use self::value::{check_defaults, check_range, from_toml, normalize};
use crate::{Format, Registry};

/// One operand of a command.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Operand {
    /// The name that its value goes by.
    pub name: String,
    /// Whether it may be left out.
    pub is_optional: bool,
    /// Whether it takes all further words.
    pub is_repeated: bool,
    /// What it is.
    pub help: String,
}

/// All that `--help`, the parser, the man page and the completions of one command need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Interface {
    /// The command's name.
    pub name: String,
    /// Its declaration.
    pub command: Command,
    /// Its flags, with the letters, defaults and help that they have in this command.
    pub flags: Flags,
    /// Its operands, in order.
    pub operands: Vec<Operand>,
    /// In a command of any formats, the flags of each.
    format_sections: Vec<Section>,
    /// The commands whose ways it takes on, for reading and for writing.
    emulated: [Option<Command>; 2],
}

impl Interface {
    /// A command that may read any of `readers` and write any of `writers`. Only its own letters count.
    pub fn general(name: &str, command: &Command, readers: &[&Format], writers: &[&Format]) -> Result<Self> {
        let roles = || {
            let readers = readers.iter().map(|&format| (Role::Reader, format));
            readers.chain(writers.iter().map(|&format| (Role::Writer, format)))
        };
        // The order of the formats decides between flags of one name.
        let mut formats: Vec<_> = roles().collect();
        formats.sort_by_key(|(_, format)| !format.is_in_house());
        let mut flags = offered(command, formats.into_iter())?;
        flags.values_mut().for_each(|flag| flag.letter = None);
        Ok(Self {
            format_sections: help::format_sections(roles()),
            ..Self::assemble(name, command.clone(), flags)
        })
    }

    /// Has a command of any formats read and write as classic commands do, with their own flags, defaults and dialects.
    pub fn emulating(mut self, importer: Option<Command>, exporter: Option<Command>) -> Self {
        for command in importer.iter().chain(&exporter) {
            self.command.flags.extend(command.flags.clone());
        }
        Self { emulated: [importer, exporter], ..self }
    }

    pub(crate) fn emulated(&self, role: Role) -> Option<&Command> {
        self.emulated[role as usize].as_ref()
    }

    /// The flags that a format's plugin has to itself in this command: those of its role, and of its own commands.
    pub(crate) fn flags_of(&self, role: Role, format: &Format) -> Result<Flags> {
        let mut flags = role.declared(format)?.0.clone();
        let is_own =
            |name: &String| format.declaration().commands.values().any(|own| own.flags.contains_key(name));
        let is_emulating = self.emulated.iter().any(Option::is_some);
        let command = self.emulated(role).or((!is_emulating).then_some(&self.command));
        let added = command.into_iter().flat_map(|command| &command.flags).filter(|(name, _)| is_own(name));
        flags.extend(added.map(|(name, flag)| (name.clone(), flag.clone())));
        Ok(flags)
    }

    /// A command that a format provides, such as `stl-g`; none if the configuration has no such command.
    pub fn classic(registry: &Registry, name: &str) -> Option<Result<Self>> {
        Some(registry.provider(name)?.and_then(|provider| Self::provided(registry, provider, name)))
    }

    fn provided(registry: &Registry, provider: &Format, name: &str) -> Result<Self> {
        let mut command = provider.declaration().commands.get(name).cloned().unwrap_or_default();
        if command.from.is_none() && command.to.is_none() {
            // The name tells the direction, so a plugin need declare nothing for its `x-g` and `g-x`.
            let database = Some("g".to_owned());
            *if name.starts_with("g-") { &mut command.from } else { &mut command.to } = database;
        }
        let reader = registry.format(command.from.get_or_insert_with(|| provider.name().to_owned()))?;
        let writer = registry.format(command.to.get_or_insert_with(|| provider.name().to_owned()))?;
        if command.summary.is_empty() {
            command.summary =
                format!("convert {} to {}", reader.declaration().summary, writer.declaration().summary);
        }
        let is_exporter = reader.is_database() && !writer.is_database();
        let usual = if is_exporter { ["input", "objects..."] } else { ["input", "output"] };
        let operands = command.operands.get_or_insert_with(|| usual.map(str::to_owned).into());
        let output = (!operands.iter().any(|operand| operand == "output")).then_some("output");
        let exporter =
            (is_exporter && operands.iter().any(|operand| operand.contains("objects"))).then_some("exporter");
        let assign = (!command.filter).then_some("assign");
        let steps = exporter.map(|_| "steps");
        command.shared.extend(
            [output, exporter, steps, assign]
                .into_iter()
                .flatten()
                .chain(["threads", "general"])
                .map(str::to_owned),
        );
        // For a writer of parts, `-a` and `-i` mean a tolerance and inches, so its flags get their letters first.
        let mut flags = Flags::new();
        add_shared(&mut flags, output)?;
        if !command.filter {
            Role::Writer.add(&mut flags, writer)?;
            Role::Reader.add(&mut flags, reader)?;
        }
        add_command(&mut flags, &command)?;
        for (flag, value) in reader.reader()?.defaults.iter().chain(&writer.writer()?.defaults) {
            flags.entry(flag.clone()).and_modify(|flag| flag.default = Some(value.clone()));
        }
        Ok(Self::assemble(name, command, flags))
    }

    fn assemble(name: &str, command: Command, mut flags: Flags) -> Self {
        let mut taken: Vec<char> = command.letters.keys().copied().chain(['h', '?']).collect();
        let mut by_right: Vec<_> = flags.iter_mut().collect();
        by_right.sort_by_key(|(name, _)| is_reserved_flag(name));
        for (name, flag) in by_right {
            let own =
                command.letters.iter().find(|(_, lettered)| *lettered == name).map(|(&letter, _)| letter);
            flag.letter = own.or(flag.letter.filter(|usual| !taken.contains(usual)));
            taken.extend(flag.letter);
            flag.default = command.defaults.get(name).cloned().or(flag.default.take());
            flag.help = command.help.get(name).unwrap_or(&flag.help).clone();
            flag.value = (flag.kind != Kind::Switch)
                .then(|| flag.value.take().unwrap_or(placeholder(flag.kind).into()));
        }
        let operands =
            command.operands.iter().flatten().map(|spelled| Operand::parse(spelled, &command)).collect();
        Self {
            name: name.to_owned(),
            command,
            flags,
            operands,
            format_sections: Vec::new(),
            emulated: Default::default(),
        }
    }

    /// The flags that reading and writing a format bring to a command of any formats.
    pub fn of_format(format: &Format) -> Result<Self> {
        Self::general(format.name(), &Command::default(), &[format], &[format])
    }

    /// Whether it has a flag or an operand of this name.
    pub(crate) fn has(&self, name: &str) -> bool {
        self.flags.contains_key(name) || self.operands.iter().any(|operand| operand.name == name)
    }

    /// Whether the command has a form without operands, and the arguments are of it. A mixture is an error.
    pub(crate) fn is_in_second_form(&self, arguments: &Arguments) -> Result<bool> {
        let operands = arguments.0.iter().filter(|given| given.is_operand).count();
        let has_two_forms = !self.command.without_operands.is_empty();
        if has_two_forms && operands > 0 && operands < self.operands.len() {
            bail!("give all operands, or none and name the files with -i and -o; see --help");
        }
        Ok(has_two_forms && operands == 0)
    }

    /// A flag as a message names it: `-I/--constant-ident`.
    pub(crate) fn spelling(&self, name: &str) -> String {
        match self.flags.get(name).and_then(|flag| flag.letter) {
            Some(letter) => format!("-{letter}/--{name}"),
            None => format!("--{name}"),
        }
    }

    /// Refuses site defaults for this command that name no flag of it, or have a wrong value.
    pub fn check_site_defaults(&self, registry: &Registry) -> Result<()> {
        let Some(defaults) = registry.config().commands.get(&self.name) else { return Ok(()) };
        let mut flags = if self.command.from.is_none() { host_flags().clone() } else { Flags::new() };
        flags.extend(self.flags.clone());
        check_defaults(defaults, &flags, &format!("flag of {}", self.name))
    }
}

impl Format {
    /// Refuses site defaults for this format that name no flag of it, or have a wrong value.
    pub fn check_site_defaults(&self, registry: &Registry) -> Result<()> {
        let defaults = &registry.config().formats[self.name()].defaults;
        if defaults.is_empty() {
            return Ok(());
        }
        check_defaults(
            defaults,
            &Interface::of_format(self)?.flags,
            &format!("flag of the {} format", self.name()),
        )
    }
}

impl Operand {
    fn parse(spelled: &str, command: &Command) -> Self {
        let name = spelled.trim_matches(['[', ']', '.']);
        let usual = match name {
            "input" if command.from.as_deref() == Some("g") => "The database to read.",
            "input" => "The file to read; `-` is standard input. Gzip is unpacked.",
            "output" => &host_flags()["output"].help,
            "objects" => {
                "The objects to convert, by name or by a path such as `car/door`. `cadconv info` lists them."
            }
            _ => "",
        };
        let help = command.help.get(name).map_or(usual, String::as_str).to_owned();
        Self {
            name: name.to_owned(),
            is_optional: spelled.starts_with('['),
            is_repeated: spelled.contains("..."),
            help,
        }
    }

    /// The operand as a synopsis shows it: `INPUT`, `[OUTPUT]` or `OBJECTS...`.
    pub fn synopsis(&self) -> String {
        let word = self.name.to_uppercase() + if self.is_repeated { "..." } else { "" };
        if self.is_optional { format!("[{word}]") } else { word }
    }
}

fn placeholder(kind: Kind) -> &'static str {
    match kind {
        Kind::Path => "FILE",
        Kind::Integer => "N",
        Kind::Number => "NUMBER",
        Kind::Unit => "UNIT",
        Kind::Box => "X0..X1,Y0..Y1,Z0..Z1",
        Kind::Hex => "HEX",
        Kind::Choice | Kind::Initial => "WORD",
        _ => "TEXT",
    }
}
