//! Standard error: messages, their copy in an error file, and the progress bar that they must not garble.

mod progress;

use std::cell::RefCell;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::sync::OnceLock;

use cadconv_core::{Error, Result};
use log::{Level, LevelFilter};

pub use progress::Progress;
pub(crate) use progress::erase as erase_progress;

use crate::Arguments;
use crate::files::{FileId, io_error};

static PROGRAM: OnceLock<String> = OnceLock::new();
static ERROR_FILE: OnceLock<File> = OnceLock::new();

thread_local! {
    /// The input that this thread is working on, which its messages name.
    static SUBJECT: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Sets the name that messages start with.
pub fn set_program(name: &str) {
    PROGRAM.get_or_init(|| name.to_owned());
}

/// Starts logging as `--verbose`, `--quiet`, `--debug`, `--error-file` and `RUST_LOG` say.
pub fn start(arguments: &Arguments) -> Result<()> {
    let debug_level = arguments.value("debug-level").and_then(|level| level.to_str()?.parse::<u32>().ok());
    let debugging = arguments.count("debug") + usize::from(debug_level > Some(0));
    let level = match arguments.count("verbose") + 2 * debugging {
        0 if arguments.count("quiet") > 0 => LevelFilter::Error,
        0 => LevelFilter::Warn,
        1 => LevelFilter::Info,
        _ => LevelFilter::Debug,
    };
    // Failure means that a program which embeds the host has a logger of its own.
    let _ = env_logger::Builder::new()
        .filter_level(level)
        .parse_default_env()
        .format(|out, record| out.write_all(line(record.level(), record.args()).as_bytes()))
        .target(env_logger::Target::Pipe(Box::new(Console)))
        .try_init();
    if let Some(path) = arguments.path("error-file") {
        let id = |path: &Path| FileId::of(&path.metadata().ok()?);
        if id(path).is_some_and(|own| {
            ["input", "output"].iter().any(|name| arguments.path(name).and_then(id) == Some(own))
        }) {
            return Err(Error::new("the error file is also the input or the output").in_file(path));
        }
        let file = File::create(path).map_err(|error| io_error("cannot write", &error).in_file(path))?;
        ERROR_FILE.get_or_init(|| file);
    }
    Ok(())
}

/// Prints an error, whatever the level of logging.
pub fn report(error: &impl Display) {
    let _ = Console.write_all(line(Level::Error, error).as_bytes());
}

/// Prints a result that is no warning, unless `--quiet` was given.
pub fn announce(message: &impl Display) {
    if log::max_level() >= LevelFilter::Warn {
        let _ = Console.write_all(line(Level::Info, message).as_bytes());
    }
}

/// Has the messages of this thread name an input while `work` runs.
pub(crate) fn about<T>(input: &Path, work: impl FnOnce() -> T) -> T {
    let outer = SUBJECT.replace(input.display().to_string());
    let result = work();
    SUBJECT.set(outer);
    result
}

/// Text from an input, with the characters that would steer a terminal spelled out.
pub fn printable(text: &str) -> String {
    text.chars().fold(String::new(), |mut shown, character| {
        if character.is_control() {
            shown.extend(character.escape_default())
        } else {
            shown.push(character)
        }
        shown
    })
}

fn line(level: Level, message: &impl Display) -> String {
    let program = PROGRAM.get().map_or("cadconv", String::as_str);
    let label = match level {
        Level::Error => "error: ",
        Level::Warn => "warning: ",
        _ => "",
    };
    let message = SUBJECT.with_borrow(|subject| match message.to_string() {
        message if level == Level::Warn && !message.starts_with(subject) => format!("{subject}: {message}"),
        message => message,
    });
    format!("{program}: {label}{}\n", printable(&message))
}

struct Console;

impl Write for Console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // There is nowhere left to report that a message could not be printed.
        let _ = progress::suspend(|| io::stderr().write_all(bytes));
        let _ = ERROR_FILE.get().map(|mut file| file.write_all(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
