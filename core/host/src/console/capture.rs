//! Collecting the messages of a conversion, for a program that embeds the host.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

use log::{Level, LevelFilter, Log, Metadata, Record};

/// A line that a command would have printed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// `Info` for what a step did, `Warn`, or `Error` for a part that failed while the others went on.
    pub level: Level,
    /// Its words, starting with the input's name where that is known.
    pub text: String,
}

struct Listener {
    thread: ThreadId,
    input: String,
    messages: Vec<Message>,
}

static LISTENERS: Mutex<Vec<Listener>> = Mutex::new(Vec::new());

fn listeners() -> MutexGuard<'static, Vec<Listener>> {
    LISTENERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs some work on an input, and returns its messages in place of printing them.
///
/// Warnings pass through the `log` crate. If the program has a logger of its own by the first call, they go to that.
pub fn capture<T>(input: &Path, work: impl FnOnce() -> T) -> (T, Vec<Message>) {
    /// Takes this thread's listener away, even after a panic.
    struct Leave;
    impl Drop for Leave {
        fn drop(&mut self) {
            listeners().retain(|listener| listener.thread != thread::current().id());
        }
    }
    if log::set_logger(&Warnings).is_ok() {
        log::set_max_level(LevelFilter::Warn);
    }
    let (thread, _leave) = (thread::current().id(), Leave);
    listeners().push(Listener { thread, input: input.display().to_string(), messages: Vec::new() });
    let result = work();
    let own =
        listeners().iter_mut().find(|it| it.thread == thread).map(|it| std::mem::take(&mut it.messages));
    (result, own.unwrap_or_default())
}

pub(super) fn is_listening() -> bool {
    !listeners().is_empty()
}

/// Gives a message to whoever is listening, and returns whether anyone is.
///
/// One from another thread goes by the input that it names, and failing that to all.
pub(super) fn offer(level: Level, text: &str) -> bool {
    let (mut listeners, thread) = (listeners(), thread::current().id());
    let claim = |it: &Listener| {
        (it.thread == thread, text.strip_prefix(&it.input).is_some_and(|rest| rest.starts_with(':')))
    };
    let Some(best) = listeners.iter().map(claim).max() else { return false };
    for listener in listeners.iter_mut().filter(|listener| claim(listener) == best) {
        listener.messages.push(Message { level, text: text.to_owned() });
    }
    true
}

struct Warnings;

impl Log for Warnings {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.level() <= Level::Warn
    }

    fn log(&self, record: &Record) {
        if self.enabled(record.metadata()) {
            offer(record.level(), &super::with_subject(record.args()));
        }
    }

    fn flush(&self) {}
}
