//! An interface as a clap command, which parses getopt style: `-vb`, `-r0.01`, values that start with `-`.

use std::ffi::OsString;

use cadconv_core::declaration::{Flag, Kind};
use clap::builder::PossibleValuesParser;
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ValueHint, value_parser};

use super::{Arguments, Interface, Operand};

/// What a command line asks for.
#[derive(Debug)]
pub enum Parsed {
    /// The command's work.
    Run(Arguments),
    /// `--help` or `--version`: the text for standard output.
    Show(String),
    /// `-h` or `-?`: the usage, which BRL-CAD's commands print as an error.
    Usage(String),
    /// Nothing that makes sense.
    Mistake {
        /// The complaint and a short usage.
        message: String,
        /// Whether the fault is a flag that this interface does not have.
        is_unknown_flag: bool,
    },
}

impl Interface {
    /// Parses the words after the command's name. Values are checked later, by the formats that get them.
    pub fn parse(&self, words: &[OsString]) -> Parsed {
        let mut command = self.clap(false).no_binary_name(true);
        let matches = match command.try_get_matches_from_mut(self.respell_before_numbers(words)) {
            Ok(matches) => matches,
            Err(error) => {
                let message = error.render().to_string();
                return match error.kind() {
                    ErrorKind::DisplayHelp if words.iter().any(|word| word == "--help") => {
                        Parsed::Show(self.help())
                    }
                    ErrorKind::DisplayHelp => Parsed::Usage(self.usage()),
                    ErrorKind::DisplayVersion => Parsed::Show(message),
                    kind => Parsed::Mistake { message, is_unknown_flag: kind == ErrorKind::UnknownArgument },
                };
            }
        };
        let mut flags = Vec::new();
        for name in self.flags.keys() {
            let values = matches.get_raw(name).into_iter().flatten();
            flags.extend(
                matches
                    .indices_of(name)
                    .into_iter()
                    .flatten()
                    .zip(values)
                    .map(|(at, value)| (at, name, value)),
            );
        }
        flags.sort_by_key(|&(at, ..)| at);
        let mut arguments = Arguments::default();
        flags.into_iter().for_each(|(_, name, value)| arguments.push_flag(name, value));
        for operand in &self.operands {
            let values = matches.get_raw(&operand_id(operand)).into_iter().flatten();
            values.for_each(|value| arguments.push_operand(&operand.name, value));
        }
        Parsed::Run(arguments)
    }

    /// Where a letter has had two meanings, a number after it picks the one that takes a value.
    fn respell_before_numbers(&self, words: &[OsString]) -> Vec<OsString> {
        let is_number = |word: &str| word.parse::<f64>().is_ok_and(f64::is_finite);
        let letter_of = |name: &String| self.flags.get(name)?.letter;
        let is_switch =
            |letter| self.flags.values().any(|flag| flag.letter == Some(letter) && flag.value.is_none());
        let respell = |at: usize| {
            let letters = words[at].to_str()?.strip_prefix('-')?;
            self.command.letters_before_numbers.iter().find_map(|(&letter, name)| {
                let (before, after) =
                    letters.split_once(letter).filter(|(before, _)| before.chars().all(is_switch))?;
                let value = if after.is_empty() { words.get(at + 1)?.to_str()? } else { after };
                is_number(value).then_some(format!("-{before}{}{after}", letter_of(name)?).into())
            })
        };
        (0..words.len()).map(|at| respell(at).unwrap_or_else(|| words[at].clone())).collect()
    }

    /// The clap command for a shell's completions, which knows the words of each choice.
    pub fn for_completion(&self) -> clap::Command {
        self.clap(true)
    }

    fn clap(&self, with_choices: bool) -> clap::Command {
        let help = Arg::new("help").long("help").short('h').short_alias('?').action(ArgAction::Help);
        clap::Command::new(self.name.clone())
            .version(env!("CARGO_PKG_VERSION"))
            .about(format!("{} - {}", self.name, self.command.summary))
            .override_usage(self.synopsis().replace('\n', "\n       "))
            .disable_help_flag(true)
            .disable_version_flag(true)
            .args(self.operands.iter().map(operand_arg))
            .args(self.flags.iter().map(|(name, flag)| flag_arg(name, flag, with_choices)))
            .arg(help.help("Print this help."))
            .arg(Arg::new("version").long("version").action(ArgAction::Version).help("Print the version."))
    }
}

/// An operand may have the same name as a flag that gives the same value.
fn operand_id(operand: &Operand) -> String {
    operand.name.to_uppercase()
}

fn operand_arg(operand: &Operand) -> Arg {
    let is_file = matches!(operand.name.as_str(), "input" | "output" | "files");
    Arg::new(operand_id(operand))
        .required(!operand.is_optional)
        .action(if operand.is_repeated { ArgAction::Append } else { ArgAction::Set })
        .value_parser(value_parser!(OsString))
        .value_hint(if is_file { ValueHint::FilePath } else { ValueHint::Other })
        .help(operand.help.clone())
}

fn flag_arg(name: &str, flag: &Flag, with_choices: bool) -> Arg {
    let arg = Arg::new(name.to_owned())
        .long(name.to_owned())
        .short(flag.letter)
        .action(ArgAction::Append)
        .value_parser(value_parser!(OsString))
        .help(Interface::describe(flag));
    let Some(placeholder) = &flag.value else { return arg.num_args(0).default_missing_value("1") };
    let arg = arg.value_name(placeholder.clone()).allow_hyphen_values(true);
    match flag.kind {
        Kind::Choice | Kind::Initial if with_choices => {
            arg.value_parser(PossibleValuesParser::new(flag.choices.clone()))
        }
        Kind::Path => arg.value_hint(ValueHint::AnyPath),
        _ => arg.value_hint(ValueHint::Other),
    }
}
