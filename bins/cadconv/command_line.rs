//! From the words of a command line to an interface and its arguments.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::LazyLock;

use cadconv_host::core::Result;
use cadconv_host::core::declaration::{self, Command};
use cadconv_host::{Arguments, Format, Interface, Parsed, Registry, console, host_flags, is_reserved_flag};
use indexmap::IndexMap;

use crate::print;

pub const PROGRAM: &str = "cadconv";

/// The declarations of `cadconv` itself and of its subcommands.
pub static COMMANDS: LazyLock<IndexMap<String, Command>> =
    LazyLock::new(|| declaration::parse(include_str!("commands.toml")).expect("commands.toml is valid"));

/// The values of a long flag, found before the interface that knows the other flags can be built.
fn values_of<'a>(flag: &str, words: &'a [OsString]) -> Vec<&'a OsStr> {
    let mut values = Vec::new();
    let mut words = words.iter().take_while(|word| *word != "--");
    while let Some(word) = words.next() {
        match word.as_bytes().strip_prefix(flag.as_bytes()) {
            Some([]) => values.extend(words.next().map(OsString::as_os_str)),
            Some([b'=', value @ ..]) => values.push(OsStr::from_bytes(value)),
            _ => {}
        }
    }
    values
}

pub fn config_files(words: &[OsString]) -> Vec<PathBuf> {
    values_of("--config", words).into_iter().map(PathBuf::from).collect()
}

/// The subcommand, or `cadconv` for a conversion, and the other words. Only general flags may precede it.
pub fn split_subcommand(words: &[OsString]) -> (&'static str, Vec<OsString>) {
    let mut at = 0;
    while let Some(word) = words.get(at).and_then(|word| word.to_str()) {
        match word {
            "--config" => at += 2,
            "-v" | "-vv" | "-q" | "--verbose" | "--quiet" => at += 1,
            _ if word.starts_with("--config=") => at += 1,
            _ => match COMMANDS.get_key_value(word).filter(|_| word != PROGRAM) {
                Some((name, _)) => return (name, [&words[..at], &words[at + 1..]].concat()),
                None => break,
            },
        }
    }
    (PROGRAM, words.to_vec())
}

/// `cadconv` or one of its subcommands, with the flags of some formats.
pub fn interface(subcommand: &str, formats: &[&Format]) -> Result<Interface> {
    let command = &COMMANDS[subcommand];
    match subcommand {
        PROGRAM => Interface::general(PROGRAM, command, formats, formats),
        "info" | "check" | "table" => {
            Interface::general(&format!("{PROGRAM} {subcommand}"), command, formats, &[])
        }
        _ => Interface::general(&format!("{PROGRAM} {subcommand}"), command, &[], &[]),
    }
}

/// Parses the words of `cadconv` or a subcommand, and does its work.
///
/// Which flags exist depends on the formats, and so on the operands. The formats that the words hint at are
/// tried first, so that the others are loaded only for a flag that is still unknown, or for the help.
pub fn run(
    registry: &Registry,
    subcommand: &str,
    words: &[OsString],
    work: impl FnOnce(&Interface, Arguments) -> Result<()>,
) -> Result<ExitCode> {
    let by_extension = words
        .iter()
        .flat_map(|word| registry.by_extension(Path::new(word)))
        .map(|name| registry.format(name));
    let named = ["--from", "--to"].into_iter().flat_map(|flag| values_of(flag, words));
    let mut hinted: Vec<_> =
        by_extension.chain(named.map(|word| registry.named(&word.to_string_lossy()))).flatten().collect();
    hinted.sort_by_key(|format| format.name());
    hinted.dedup_by_key(|format| format.name());

    let mut interface = self::interface(subcommand, &hinted)?;
    let mut parsed = interface.parse(words);
    let is_settled = matches!(parsed, Parsed::Run(_) | Parsed::Mistake { is_unknown_flag: false, .. });
    if !is_settled || may_be_shadowed(registry, words, &parsed) {
        interface = self::interface(subcommand, &registry.loadable().collect::<Vec<_>>())?;
        parsed = interface.parse(words);
    }
    match parsed {
        Parsed::Usage(help) => print::text(&help).map(|()| ExitCode::SUCCESS),
        parsed => act(registry, &interface, parsed, |arguments| work(&interface, arguments)),
    }
}

/// Whether a flag that was taken for the host's could be that of a plugin which only the input's content tells.
fn may_be_shadowed(registry: &Registry, words: &[OsString], parsed: &Parsed) -> bool {
    let mut flags = words.iter().filter_map(|word| word.to_str()?.strip_prefix("--")?.split('=').next());
    let is_told = |arguments: &Arguments| {
        let mut arguments = arguments.clone();
        let input = arguments.take("files").into_iter().chain(arguments.take("input")).next();
        let has_extension = input.is_some_and(|input| !registry.by_extension(input.as_ref()).is_empty());
        has_extension || arguments.count("from") > 0
    };
    flags.any(|name| host_flags().contains_key(name) && !is_reserved_flag(name))
        && !matches!(parsed, Parsed::Run(arguments) if is_told(arguments))
}

/// Parses the words of a command whose formats are known, and does its work.
pub fn arguments(
    registry: &Registry,
    interface: &Interface,
    words: &[OsString],
    work: impl FnOnce(Arguments) -> Result<()>,
) -> Result<ExitCode> {
    // A filter that is given nothing, and has a person for its input, should say how it is used.
    let is_idle = words.is_empty() && std::io::IsTerminal::is_terminal(&std::io::stdin());
    act(
        registry,
        interface,
        if is_idle { interface.parse(&["-h".into()]) } else { interface.parse(words) },
        work,
    )
}

fn act(
    registry: &Registry,
    interface: &Interface,
    parsed: Parsed,
    work: impl FnOnce(Arguments) -> Result<()>,
) -> Result<ExitCode> {
    match parsed {
        Parsed::Run(arguments) => {
            console::start_command(registry.config(), interface, &arguments).and_then(|()| work(arguments))?
        }
        Parsed::Show(text) => print::text(&text)?,
        Parsed::Usage(message) | Parsed::Mistake { message, .. } => {
            let _ = std::io::Write::write_all(&mut std::io::stderr(), message.as_bytes());
            return Ok(ExitCode::FAILURE);
        }
    }
    Ok(ExitCode::SUCCESS)
}
