//! Standard error: messages, their copy in an error file, and the progress bar that they must not garble.

mod capture;
pub(crate) mod error_file;
mod progress;

use std::cell::RefCell;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::path::Path;
use std::sync::OnceLock;

use cadconv_core::Result;
use log::{Level, LevelFilter};

pub use capture::{Message, capture};
pub use progress::Progress;

use crate::settings::RunSettings;
use crate::{Arguments, Config, Interface};

static PROGRAM: OnceLock<String> = OnceLock::new();

thread_local! {
    /// The input that this thread is working on, which its messages name. It is empty when the thread ends, and
    /// a destructor would take memory to register.
    static SUBJECT: ManuallyDrop<RefCell<String>> = const { ManuallyDrop::new(RefCell::new(String::new())) };
}

/// Sets the name that messages start with.
pub fn set_program(name: &str) {
    PROGRAM.get_or_init(|| name.to_owned());
}

/// Starts logging as `--verbose`, `--quiet`, `--debug`, `--error-file` and `RUST_LOG` say.
pub fn start(arguments: &Arguments) -> Result<()> {
    start_as(RunSettings { arguments, site: None })
}

/// Like [`start`], but where none of those flags is given the site's defaults for the command count.
pub fn start_command(config: &Config, interface: &Interface, arguments: &Arguments) -> Result<()> {
    start_as(RunSettings { arguments, site: Some((config, interface)) })
}

fn start_as(settings: RunSettings) -> Result<()> {
    // A worker's messages go to the run that started it, which needs the warnings for its report, and has the file.
    let is_worker = crate::archive::is_worker();
    // Failure means that a program which embeds the host has a logger of its own.
    let _ = env_logger::Builder::new()
        .filter_level(settings.log_level().max(if is_worker { LevelFilter::Warn } else { LevelFilter::Off }))
        .parse_default_env()
        .format(|out, record| out.write_all(line(record.level(), record.args()).as_bytes()))
        .target(env_logger::Target::Pipe(Box::new(Console)))
        .try_init();
    settings
        .error_file()
        .filter(|_| !is_worker)
        .map_or(Ok(()), |path| error_file::open(&path, settings.arguments))
}

/// Ends a run: takes the progress bar away, and completes the error file.
pub fn finish() {
    progress::erase();
    error_file::release();
}

/// Prints an error about this thread's input without allocating, or waiting for a lock that the thread may hold.
pub(crate) fn report_last(cause: &str) {
    let mut buffer = [0; 1024];
    let mut line = io::Cursor::new(&mut buffer[..]);
    let _ = write!(line, "{}: error: ", program());
    SUBJECT.with(|subject| {
        if let Some(subject) = subject.try_borrow().ok().filter(|subject| !subject.is_empty()) {
            let shown = subject.chars().filter(|character| !character.is_control()).take(200);
            shown.chain(": ".chars()).for_each(|character| drop(write!(line, "{character}")));
        }
    });
    let _ = writeln!(line, "{cause}");
    let length = line.position() as usize;
    // Under the progress bar, if there is one.
    let start: &[u8] = if io::stderr().is_terminal() { b"\n" } else { b"" };
    [start, &buffer[..length]].into_iter().for_each(|bytes| _ = rustix::io::write(io::stderr(), bytes));
    error_file::write_last(&buffer[..length]);
}

fn program() -> &'static str {
    PROGRAM.get().map_or("cadconv", String::as_str)
}

/// Prints an error, whatever the level of logging.
pub fn report(error: &impl Display) {
    if !capture::offer(Level::Error, &error.to_string()) {
        let _ = Console.write_all(line(Level::Error, error).as_bytes());
    }
}

/// Prints a result that is no warning, unless `--quiet` was given.
pub fn announce(message: &impl Display) {
    if !capture::offer(Level::Info, &message.to_string()) && log::max_level() >= LevelFilter::Warn {
        let _ = Console.write_all(line(Level::Info, message).as_bytes());
    }
}

/// Like [`announce`], after the name of this thread's input.
pub(crate) fn announce_about_input(message: &impl Display) {
    announce(&SUBJECT.with(|subject| match &*subject.borrow() {
        subject if subject.is_empty() => message.to_string(),
        subject => format!("{subject}: {message}"),
    }));
}

/// Prints a line that a worker has written, unless `--quiet` was given and it is no error.
pub(crate) fn relay(line: &str) {
    if log::max_level() >= LevelFilter::Warn || message_in(line, Level::Error).is_some() {
        let _ = Console.write_all(format!("{line}\n").as_bytes());
    }
}

/// The words of a printed line, if it has this level.
pub(crate) fn message_in(line: &str, level: Level) -> Option<&str> {
    line.strip_prefix(program())?.strip_prefix(": ")?.strip_prefix(label(level))
}

/// Has the messages of this thread name an input while `work` runs.
pub(crate) fn about<T>(input: &Path, work: impl FnOnce() -> T) -> T {
    let inner = input.display().to_string();
    let outer = SUBJECT.with(|subject| subject.replace(inner));
    let result = work();
    SUBJECT.with(|subject| subject.replace(outer));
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

fn label(level: Level) -> &'static str {
    match level {
        Level::Error => "error: ",
        Level::Warn => "warning: ",
        _ => "",
    }
}

/// A warning that starts with the name of this thread's input.
fn with_subject(warning: &impl Display) -> String {
    SUBJECT.with(|subject| match (warning.to_string(), &*subject.borrow()) {
        (warning, subject) if warning.starts_with(subject) => warning,
        (warning, subject) => format!("{subject}: {warning}"),
    })
}

fn line(level: Level, message: &impl Display) -> String {
    let message = if level == Level::Warn { with_subject(message) } else { message.to_string() };
    format!("{}: {}{}\n", program(), label(level), printable(&message))
}

struct Console;

impl Write for Console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // There is nowhere left to report that a message could not be printed.
        let _ = progress::suspend(|| io::stderr().write_all(bytes));
        error_file::write(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
