//! Replaces a classic command's process with the `cadconv` beside it, under the command's own name.

use std::env;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitCode};

const NAME: &str = env!("CARGO_BIN_NAME");
const COMMAND_NOT_FOUND: u8 = 127;

pub fn run() -> ExitCode {
    let engine = env::current_exe().map_or_else(|_| "cadconv".into(), |own| own.with_file_name("cadconv"));
    let error = Command::new(&engine).arg0(NAME).args(env::args_os().skip(1)).exec();
    eprintln!(
        "{NAME}: error: cannot run {}: {error}; it must be installed beside this command",
        engine.display()
    );
    ExitCode::from(COMMAND_NOT_FOUND)
}
