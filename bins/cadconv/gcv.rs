//! `gcv`: BRL-CAD's general converter, as another command line over the same pipeline.
//!
//! Its reader behaves as the format's classic importer does, and its writer as the classic exporter.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::ExitCode;

use cadconv_host::core::declaration::{Command, Value};
use cadconv_host::core::{Error, Result, bail, paths};
use cadconv_host::{Arguments, Conversion, Format, Interface, Registry, console, host_flags};

use crate::command_line;

/// That of the command in the database's declaration.
pub const DIALECT: &str = "gcv";
/// The name under which BRL-CAD reads and writes a file of any format through Assimp.
const ANY_FORMAT: &str = "assetimport";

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
        return command_line::arguments(registry, own, &[flag], |_| Ok(()));
    }
    let mut words = sort(words)?;
    let [input, output] = words.take_files(registry)?;
    let extension =
        Path::new(OsStr::from_bytes(paths::name(output.as_ref()))).extension().map(OsStr::to_owned);
    let [(reader, reads_any), (writer, writes_any)] =
        [words.format(0, &input, registry)?, words.format(1, &output, registry)?];

    let mut command = Command::default();
    (command.from, command.to) = (Some(reader.name().to_owned()), Some(writer.name().to_owned()));
    command.shared = vec!["threads".into(), "general".into()];
    if writer.is_database() {
        command.defaults.insert("extend".into(), Value::Switch(true));
        command.defaults.extend(reads_any.then(|| ("top-group".into(), Value::Text("all.g".into()))));
    }
    let classics = [
        classic(registry, reader, false, None).filter(|_| !reads_any),
        classic(registry, writer, true, words.formats[1].as_ref().or(extension.as_ref()))
            .filter(|_| !writes_any),
    ];
    let [importer, exporter] = classics.each_ref().map(|classic| classic.as_ref().map(emulated));
    let general = [
        Interface::general(&own.name, &command, &[reader], &[])?,
        Interface::general(&own.name, &command, &[], &[writer])?,
    ];
    let mut sides = [0, 1].map(|side| classics[side].clone().unwrap_or_else(|| general[side].clone()));
    for side in &mut sides {
        side.flags.retain(|name, _| !["input", "output"].contains(&name.as_str()));
        command.shared.extend(side.flags.keys().filter(|name| host_flags().contains_key(*name)).cloned());
    }
    let mut arguments = parse(&words.options, &sides)?;
    arguments.push_operand("input", input);
    match arguments.take("output-dir").is_empty() {
        true => arguments.push_operand("output", output),
        false => arguments.push_flag("parts-folder", output),
    }
    let interface =
        Interface::general(&own.name, &command, &[reader], &[writer])?.emulating(importer, exporter);
    console::start_command(registry.config(), &interface, &arguments)?;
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
    /// The format of the input (0) or the output (1), and whether it was named as any format.
    fn format<'a>(
        &mut self,
        which: usize,
        file: &OsStr,
        registry: &'a Registry,
    ) -> Result<(&'a Format, bool)> {
        let is_any = self.formats[which].take_if(|name| name.eq_ignore_ascii_case(ANY_FORMAT)).is_some();
        let other = [Side::Writer, Side::Reader][which];
        let option =
            self.options.iter().position(|(side, word)| is_any && *side != other && word == "--format");
        if let Some(at) = option.filter(|at| at + 1 < self.options.len()) {
            self.formats[which] = self.options.drain(at..at + 2).next_back().map(|(_, name)| name);
        }
        let format = match &self.formats[which] {
            Some(name) => registry.named(&name.to_string_lossy()),
            None if which == 0 => Conversion::reader_of(registry, file.as_ref()),
            None => registry.writer_for(file.as_ref()),
        };
        Ok((format?, is_any))
    }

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

/// A format's importer or its exporter: the one that a `word` for the format chooses, or else the first.
fn classic(registry: &Registry, format: &Format, writes: bool, word: Option<&OsString>) -> Option<Interface> {
    let names = registry.config().formats[format.name()].commands().iter().filter(|_| !format.is_database());
    let fits = |classic: &Interface| {
        let other = if writes { &classic.command.from } else { &classic.command.to };
        other.as_deref() == Some("g")
    };
    let is_chosen = |classic: &Interface| {
        classic
            .command
            .gcv
            .chosen_by
            .iter()
            .any(|own| word.is_some_and(|word| word.eq_ignore_ascii_case(own)))
    };
    // A command that is faulty can have no say in it.
    names
        .filter_map(|name| Interface::classic(registry, name)?.ok())
        .filter(fits)
        .min_by_key(|classic| !is_chosen(classic))
}

/// A classic command as gcv departs from it.
fn emulated(classic: &Interface) -> Command {
    let mut command = classic.command.clone();
    command.defaults.retain(|name, _| !["output", "fallback-output", "extend"].contains(&name.as_str()));
    command.defaults.extend(classic.command.gcv.defaults.clone());
    command.dialect = classic.command.gcv.dialect.clone().unwrap_or(command.dialect);
    command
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
        let default = host_flags()["first-ident"].default.as_ref().and_then(|value| value.word());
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
