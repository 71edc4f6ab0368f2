//! `gcv`: BRL-CAD's general converter, as another command line over the same pipeline.
//!
//! Its reader behaves as the format's classic importer does, and its writer as the classic exporter.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::ExitCode;

use cadconv_host::core::declaration::Command;
use cadconv_host::core::{Error, Result, bail};
use cadconv_host::{Arguments, Conversion, Format, Interface, Registry, console};

use crate::command_line;

pub const NAME: &str = "gcv";

/// Whom a word that is not one of gcv's own options is for.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Reader,
    Writer,
    Both,
    /// Both too, unless it turns out to name a file.
    Unsaid,
}

/// A command line, sorted. Each pair is the input's and the output's.
#[derive(Default)]
struct Words {
    files: [Option<OsString>; 2],
    formats: [Option<OsString>; 2],
    options: Vec<(Side, OsString)>,
}

pub fn run(registry: &Registry, own: &Interface, words: &[OsString]) -> Result<ExitCode> {
    let asked = words.iter().find(|word| ["-h", "-?", "--help", "--version"].iter().any(|flag| word == flag));
    if words.is_empty() || asked.is_some() {
        let flag = asked.filter(|word| *word == "--version").cloned().unwrap_or("--help".into());
        return command_line::arguments(own, &[flag], |_| Ok(()));
    }
    let mut words = sort(words)?;
    let [input, output] = words.take_files(registry)?;
    let stated =
        |format: &Option<OsString>| format.as_ref().map(|word| registry.named(&word.to_string_lossy()));
    let writer = stated(&words.formats[1]).unwrap_or_else(|| registry.writer_for(output.as_ref()))?;
    let reader =
        stated(&words.formats[0]).unwrap_or_else(|| Conversion::reader_of(registry, input.as_ref()))?;

    let mut command = Command::default();
    (command.from, command.to) = (Some(reader.name().to_owned()), Some(writer.name().to_owned()));
    command.shared = vec!["threads".into(), "general".into()];
    let sides = [side(registry, reader, false, &mut command)?, side(registry, writer, true, &mut command)?];
    let mut arguments = parse(&words.options, &sides)?;
    arguments.push_operand("input", input);
    match arguments.take("output-dir").is_empty() {
        true => arguments.push_operand("output", output),
        false => arguments.push_flag("parts-folder", output),
    }
    console::start(&arguments)?;
    let interface = Interface::general(NAME, &command, &[reader], &[writer])?;
    Conversion::new(registry, &interface, &arguments).run().map(|()| ExitCode::SUCCESS)
}

fn sort(words: &[OsString]) -> Result<Words> {
    let split = |word: &OsString| match word.as_bytes().iter().position(|&byte| byte == b'=') {
        Some(at) if word.as_bytes().starts_with(b"--") => {
            [&word.as_bytes()[..at], &word.as_bytes()[at + 1..]]
                .map(|half| OsStr::from_bytes(half).to_owned())
                .to_vec()
        }
        _ => vec![word.clone()],
    };
    let (mut words, mut sorted, mut side) = (words.iter().flat_map(split), Words::default(), Side::Unsaid);
    while let Some(word) = words.next() {
        let (slot, next_side) = match word.to_str().unwrap_or_default() {
            "-i" | "--input" => (Some(&mut sorted.files[0]), Side::Unsaid),
            "-o" | "--output" => (Some(&mut sorted.files[1]), Side::Unsaid),
            "--input-format" => (Some(&mut sorted.formats[0]), Side::Unsaid),
            "--output-format" => (Some(&mut sorted.formats[1]), Side::Unsaid),
            "-I" | "--input-only-opts" => (None, Side::Reader),
            "-O" | "--output-only-opts" => (None, Side::Writer),
            "-B" | "--input-and-output-opts" => (None, Side::Both),
            _ => {
                sorted.options.push((side, word));
                continue;
            }
        };
        side = next_side;
        if let Some(slot) = slot {
            *slot = Some(
                words.next().ok_or_else(|| Error::new(format_args!("{} needs a value", word.display())))?,
            );
        }
    }
    Ok(sorted)
}

impl Words {
    /// Takes the files that no option named from the start of the loose words, or else from the end of the line.
    fn take_files(&mut self, registry: &Registry) -> Result<[OsString; 2]> {
        let is_name = |word: &OsString| word == "-" || !word.as_bytes().starts_with(b"-");
        let mut files = [OsString::new(), OsString::new()];
        let missing = self.files.iter().filter(|file| file.is_none()).count();
        let loose = self.options.iter().enumerate().filter(|(_, (side, _))| *side == Side::Unsaid);
        let mut places: Vec<usize> =
            loose.take_while(|(_, (_, word))| is_name(word)).map(|(at, _)| at).take(missing).collect();
        let later = (places.last().map_or(0, |last| last + 1)..self.options.len())
            .rev()
            .filter(|&at| is_name(&self.options[at].1));
        places.extend(later.take(missing - places.len()).collect::<Vec<_>>().iter().rev());
        if places.len() < missing {
            bail!("name an input and an output file; see --help");
        }
        for (which, file) in files.iter_mut().enumerate().rev() {
            *file = self.files[which]
                .take()
                .or_else(|| Some(self.options.remove(places.pop()?).1))
                .unwrap_or_default();
            let prefix = file.as_bytes().iter().position(|&byte| byte == b':').filter(|&at| at >= 2);
            let (format, path) = file.as_bytes().split_at(prefix.unwrap_or(0));
            if prefix.is_some()
                && !registry
                    .by_extension(Path::new(OsStr::from_bytes(&[b"file.", format].concat())))
                    .is_empty()
            {
                self.formats[which].get_or_insert(OsStr::from_bytes(format).to_owned());
                *file = OsStr::from_bytes(&path[1..]).to_owned();
            }
        }
        Ok(files)
    }
}

/// The flags of one side, whose classic command's own flags and defaults are added to `command`.
fn side(registry: &Registry, format: &Format, writes: bool, command: &mut Command) -> Result<Interface> {
    let names = registry.config().formats[format.name()].commands().iter().filter(|_| !format.is_database());
    let classics: Vec<Interface> =
        names.filter_map(|name| Interface::classic(registry, name)).collect::<Result<_>>()?;
    let database = Some("g".to_owned());
    let fits = |classic: &Interface| {
        if writes { classic.command.from == database } else { classic.command.to == database }
    };
    let mut interface = match classics.into_iter().find(fits) {
        Some(classic) => classic,
        None if writes => Interface::general(NAME, command, &[], &[format])?,
        None => Interface::general(NAME, command, &[format], &[])?,
    };
    interface.flags.retain(|name, _| !["input", "output"].contains(&name.as_str()));
    if interface.name != NAME {
        let classic = &interface.command;
        command.shared.extend(
            interface.flags.keys().filter(|name| cadconv_host::host_flags().contains_key(*name)).cloned(),
        );
        command.flags.extend(classic.flags.clone());
        let defaults = classic
            .defaults
            .iter()
            .filter(|(name, _)| !["output", "fallback-output", "extend"].contains(&name.as_str()));
        command
            .defaults
            .extend(defaults.chain(&classic.gcv.defaults).map(|(name, value)| (name.clone(), value.clone())));
    }
    if writes && format.is_database() {
        command.defaults.insert("extend".into(), cadconv_host::core::declaration::Value::Switch(true));
    }
    Ok(interface)
}

fn parse(options: &[(Side, OsString)], [reader, writer]: &[Interface; 2]) -> Result<Arguments> {
    let (mut arguments, mut options, mut is_ident_constant) = (Arguments::default(), options.iter(), false);
    while let Some((side, word)) = options.next() {
        let sides =
            [(reader, Side::Writer), (writer, Side::Reader)].into_iter().filter(|(_, other)| side != other);
        let found: Vec<_> = sides
            .filter_map(|(interface, _)| Some((interface, flag_of(interface, word.to_str()?)?)))
            .collect();
        match &found[..] {
            // These two are switches here, where the host's flags take values.
            [(_, "constant-ident")] => is_ident_constant = true,
            [] if word == "--output-dir"
                && *side != Side::Reader
                && writer.flags.contains_key("parts-folder") =>
            {
                arguments.push_flag("output-dir", "1");
            }
            [] => bail!(
                "neither the reader nor the writer that it was given to has an option '{}'",
                word.display()
            ),
            [(interface, name), ..] => {
                let takes_value = interface.flags[*name].value.is_some();
                let value = if takes_value {
                    options.next().map(|(_, value)| value.as_os_str())
                } else {
                    Some("1".as_ref())
                };
                let Some(value) = value else { bail!("{} needs a value", word.display()) };
                for (at, (interface, name)) in found.iter().enumerate() {
                    if at == 0 || *name != found[0].1 && interface.flags[*name].value.is_some() == takes_value
                    {
                        let respelled =
                            value.to_str().and_then(|value| interface.command.gcv.words.get(value));
                        arguments.push_flag(name, respelled.map_or(value, |word| word.as_ref()));
                    }
                }
            }
        }
    }
    if is_ident_constant {
        let default =
            cadconv_host::host_flags()["first-ident"].default.as_ref().and_then(|value| value.word());
        let first = arguments.take("first-ident").pop().or(default.map(Into::into));
        arguments.push_flag("constant-ident", first.unwrap_or_default());
    }
    Ok(arguments)
}

/// The long name of the flag that a word stands for on one side.
fn flag_of<'a>(interface: &'a Interface, word: &str) -> Option<&'a str> {
    let word = interface.command.gcv.words.get(word).map_or(word, String::as_str);
    let is_spelled = |name: &str, letter: Option<char>| {
        word == format!("--{name}") || letter.is_some_and(|letter| word == format!("-{letter}"))
    };
    interface.flags.iter().find(|(name, flag)| is_spelled(name, flag.letter)).map(|(name, _)| name.as_str())
}
