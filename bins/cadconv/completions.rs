//! `cadconv completions`: the shells' completion scripts, from the same declarations as the parser.

use cadconv_host::core::{Error, Result};
use cadconv_host::{Arguments, Format, Interface, Registry};
use clap_complete::Shell;

use crate::command_line::{self, COMMANDS, PROGRAM};
use crate::print;

pub fn run(registry: &Registry, mut arguments: Arguments) -> Result<()> {
    let word = arguments.value("shell").unwrap_or_default().to_string_lossy().into_owned();
    let (shell, prefix, suffix) = match word.as_str() {
        "bash" => (Shell::Bash, "", ""),
        "zsh" => (Shell::Zsh, "_", ""),
        "fish" => (Shell::Fish, "", ".fish"),
        _ => return Err(Error::new(format_args!("'{word}' is not one of bash, zsh, fish"))),
    };
    let all = [PROGRAM].into_iter().chain(registry.config().command_names());
    let make = |name: &str| {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut command(registry, name)?, name, &mut script);
        Ok((format!("{prefix}{name}{suffix}"), String::from_utf8_lossy(&script).into_owned()))
    };
    print::documents(&arguments.take("commands"), all, arguments.path("out-dir"), make)
}

fn command(registry: &Registry, name: &str) -> Result<clap::Command> {
    if name != PROGRAM {
        let unknown = || Err(Error::new(format_args!("there is no command '{name}'")));
        return Ok(Interface::classic(registry, name).unwrap_or_else(unknown)?.for_completion());
    }
    let formats: Vec<&Format> = registry.loadable().collect();
    let of = |name: &str| Ok(command_line::interface(name, &formats)?.for_completion().name(name.to_owned()));
    let subcommands: Result<Vec<_>> =
        COMMANDS.keys().filter(|name| *name != PROGRAM).map(|name| of(name)).collect();
    Ok(of(PROGRAM)?
        .subcommands(subcommands?)
        .args_conflicts_with_subcommands(true)
        .disable_help_subcommand(true))
}
