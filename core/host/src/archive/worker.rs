//! A worker process, as the run sees it: started when it is needed, and again after it has died.

use std::io::{self, BufRead, BufReader};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use cadconv_core::{Error, ErrorKind, Result};
use log::Level;
use rustix::process::{Pid, Signal, kill_process_group};

use super::protocol::{self, MARK, Reply, Request, Task, VARIABLE};
use crate::console;
use crate::files::{TEMPORARY_PREFIX, folder_of, io_error};

/// How often a silent worker is looked at. A program that it has started can keep its socket open after its death.
const POLL: Duration = Duration::from_millis(500);

#[derive(Default)]
pub(super) struct Worker(Option<Process>);

/// What became of a task.
pub(super) struct Answer {
    pub reply: Result<Reply>,
    pub warnings: Vec<String>,
}

struct Process {
    child: Child,
    socket: BufReader<UnixStream>,
    tasks: u64,
}

impl Worker {
    /// Has a task done, and prints its messages.
    pub fn ask(&mut self, task: Task, timeout: Option<Duration>) -> Answer {
        let mut lines = Vec::new();
        let process = self.0.take().map_or_else(Process::start, Ok);
        let process = process.map_err(|error| io_error("cannot start a process to convert it", &error));
        let reply = process.and_then(|mut process| {
            let reply = process.ask(task, timeout, &mut lines)?;
            self.0 = Some(process);
            Ok(reply)
        });
        lines.iter().for_each(|line| console::relay(line));
        let warnings = lines.iter().filter_map(|line| console::message_in(line, Level::Warn));
        Answer { reply, warnings: warnings.map(str::to_owned).collect() }
    }
}

impl Process {
    fn start() -> io::Result<Self> {
        let ((ours, theirs), mut words) = (UnixStream::pair()?, std::env::args_os());
        let mut command = Command::new(std::env::current_exe()?);
        command.arg0(words.next().unwrap_or_default()).args(words).env(VARIABLE, "1").process_group(0);
        command.stdin(OwnedFd::from(theirs.try_clone()?)).stderr(OwnedFd::from(theirs));
        Ok(Self { child: command.spawn()?, socket: BufReader::new(ours), tasks: 0 })
    }

    /// After an error the process is gone, and so are the temporary files of this task.
    fn ask(&mut self, task: Task, timeout: Option<Duration>, lines: &mut Vec<String>) -> Result<Reply> {
        self.tasks += 1;
        let request =
            Request { task, prefix: format!("{TEMPORARY_PREFIX}{}-{}-", self.child.id(), self.tasks) };
        let start = Instant::now();
        let time_left = || timeout.map_or(POLL, |timeout| timeout.saturating_sub(start.elapsed()).min(POLL));
        // If it has died, reading tells why.
        let _ = protocol::send(self.socket.get_ref(), &request);
        let mut line = Vec::new();
        while self.socket.get_ref().set_read_timeout(Some(time_left())).is_ok() {
            let is_wait = |error: &io::Error| {
                matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut)
            };
            match self.socket.read_until(b'\n', &mut line) {
                Err(error) if is_wait(&error) && matches!(self.child.try_wait(), Ok(None)) => continue,
                Ok(0) | Err(_) => break,
                Ok(_) => {}
            }
            if let Some(reply) = line.strip_prefix(&[MARK]).and_then(|json| serde_json::from_slice(json).ok())
            {
                return Ok(reply);
            }
            let text = String::from_utf8_lossy(line.trim_ascii_end()).into_owned();
            lines.extend((!text.is_empty()).then_some(text));
            line.clear();
        }
        let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
        let status = self.child.wait()?;
        let (Task::Identify(input) | Task::Convert { input, .. }) = &request.task;
        if let Task::Convert { output, .. } = &request.task {
            remove_temporary_files(folder_of(output.as_ref()), &request.prefix);
        }
        Err(match timeout.filter(|_| time_left().is_zero()) {
            Some(timeout) => {
                let cause = format!("it was stopped after {} seconds, by --timeout", timeout.as_secs_f64());
                Error::new(cause).with_kind(ErrorKind::Limit)
            }
            None => cause_of_death(status, input.as_ref(), lines),
        })
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.socket.get_ref().shutdown(Shutdown::Both);
        let _ = self.child.wait();
    }
}

fn remove_temporary_files(folder: &Path, prefix: &str) {
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        if entry.file_name().as_encoded_bytes().starts_with(prefix.as_bytes()) {
            let _ = std::fs::remove_file(entry.path());
        }
    }
}

/// A worker that has run out of memory says so as it ends, and that last line is taken from the others.
fn cause_of_death(status: ExitStatus, input: &Path, lines: &mut Vec<String>) -> Error {
    let last =
        lines.pop_if(|line| status.code().is_some() && console::message_in(line, Level::Error).is_some());
    match (last.as_deref().and_then(|line| console::message_in(line, Level::Error)), status.signal()) {
        (Some(said), _) => Error::new(said.strip_prefix(&format!("{}: ", input.display())).unwrap_or(said)),
        (None, Some(libc::SIGKILL)) => Error::new("its conversion was killed, perhaps for want of memory"),
        _ => Error::bug(format_args!("its conversion crashed ({status})")),
    }
}
