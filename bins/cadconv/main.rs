//! `cadconv`, and under another name any command that a format provides: command lines in, exit status out.

mod batch;
mod check;
mod command_line;
mod completions;
mod convert;
mod gcv;
mod info;
mod manual;
mod plugins;
mod print;
mod settings;
mod table;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use cadconv_host::core::{Result, bail};
use cadconv_host::{Config, Conversion, Interface, Registry, console};

use crate::command_line::{PROGRAM, arguments, config_files, split_subcommand};

// Faceting makes many short-lived arrays on every thread, which the system's allocator is slow at.
// A debug build keeps that one, as Valgrind can follow it.
#[cfg(not(debug_assertions))]
cadconv_host::check_memory!(mimalloc::MiMalloc);
#[cfg(debug_assertions)]
cadconv_host::check_memory!(std::alloc::System);

fn main() -> ExitCode {
    let mut words = std::env::args_os();
    let program = words.next().unwrap_or_default();
    let name = Path::new(&program).file_name().map_or(PROGRAM.into(), |name| name.to_string_lossy());
    let words: Vec<OsString> = words.collect();
    console::set_program(&name);
    cadconv_host::clean_up_on_signals();
    // Every panic is caught and reported as an error; its place in the source is a detail for `-vv`.
    std::panic::set_hook(Box::new(|panic| {
        cadconv_host::memory::check_panic(panic);
        log::debug!("{panic}");
    }));
    let status = cadconv_host::catch_panic(|| run(&name, &words)).unwrap_or_else(|error| {
        console::report(&error);
        error.status().into()
    });
    console::finish();
    status
}

fn run(name: &str, words: &[OsString]) -> Result<ExitCode> {
    let registry = Registry::new(Config::load(&config_files(words))?, cadconv::LINKED_PLUGINS);
    if let Some(interface) = Interface::classic(&registry, name).transpose()? {
        if interface.command.dialect == gcv::DIALECT {
            return gcv::run(&registry, &interface, words);
        }
        return arguments(&registry, &interface, words, |arguments| {
            Conversion::new(&registry, &interface, &arguments).run()
        });
    }
    if !name.starts_with(PROGRAM) {
        bail!(
            "no format provides a command '{name}'; list it in a format's `commands` (see cadconv.toml(5))"
        );
    }
    let (subcommand, words) = split_subcommand(words);
    command_line::run(&registry, subcommand, &words, |interface, arguments| match subcommand {
        "info" => info::run(Conversion::new(&registry, interface, &arguments), &arguments),
        "check" => check::run(Conversion::new(&registry, interface, &arguments), &arguments),
        "table" => table::run(
            Conversion::new(&registry, interface, &arguments),
            &arguments,
            &registry.config().limits(),
        ),
        "plugins" => plugins::run(&registry, &arguments),
        "config" => settings::run(&registry),
        "manual" => manual::run(&registry, arguments),
        "completions" => completions::run(&registry, arguments),
        _ => convert::run(&registry, interface, arguments),
    })
}
