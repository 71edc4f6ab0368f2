//! The worker's side: it converts one file after another, until it is asked no more.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::sync::{Arc, mpsc};

use cadconv_core::{Result, catch_panic};
use rustix::process::{self, Signal};

use super::protocol::{self, MARK, Reply, Request, Task, VARIABLE};
use crate::Conversion;
use crate::files::{self, Ledger};

/// Whether this process works for another.
pub(crate) fn is_worker() -> bool {
    std::env::var_os(VARIABLE).is_some() && process::getpgrp() == process::getpid()
}

pub(super) fn serve(conversion: Conversion) -> Result<()> {
    let socket = UnixStream::from(std::io::stdin().as_fd().try_clone_to_owned()?);
    socket.peer_addr()?;
    rustix::stdio::dup2_stdin(File::open("/dev/null")?).map_err(std::io::Error::from)?;
    let (lines, (sender, requests)) = (BufReader::new(socket.try_clone()?).split(b'\n'), mpsc::channel());
    // By a thread of its own, the end of the run is seen even in the middle of a file.
    std::thread::Builder::new().spawn(move || {
        let parse = |line: Vec<u8>| serde_json::from_slice::<Request>(line.strip_prefix(&[MARK])?).ok();
        lines.map_while(Result::ok).filter_map(parse).for_each(|request| drop(sender.send(request)));
        files::remove_all_for_good();
        // The group is this process and the programs that its plugins have started.
        let _ = process::kill_current_process_group(Signal::KILL);
    })?;
    for Request { task, prefix } in requests {
        files::set_temporary_prefix(prefix);
        let reply = match task {
            Task::Identify(input) => {
                let is_known = Conversion::reader_of(conversion.registry, Path::new(&input)).is_ok();
                Reply { is_known: is_known || conversion.arguments.count("from") > 0, ..Reply::default() }
            }
            Task::Convert { input, output, threads } => {
                let mut arguments = conversion.arguments.clone();
                arguments.push_flag("threads", threads.to_string());
                arguments.push_operand("input", input);
                arguments.push_operand("output", output);
                convert(Conversion { arguments: &arguments, is_one_of_many: true, ..conversion })
            }
        };
        protocol::send(&socket, &reply)?;
    }
    Ok(())
}

fn convert(conversion: Conversion) -> Reply {
    let (ledger, mut reply) = (Arc::new(Ledger::default()), Reply::default());
    let outcome = catch_panic(|| {
        let converted = conversion.convert(ledger.clone())?;
        reply.staged =
            converted.outputs.hand_over()?.into_iter().map(|paths| paths.map(Into::into)).collect();
        reply.failures = converted.failures.into_iter().map(Into::into).collect();
        reply.written = converted.written;
        Ok(())
    });
    Reply { read: ledger.inputs(), error: outcome.err().map(Into::into), ..reply }
}
