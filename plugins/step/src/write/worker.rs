//! A running `cadconv-occt` that makes exact solids, one part after another. See `engine/solids/serve.cpp`.

use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::{self, Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use cadconv_core::{ByteSlice, Error, Host, Limit, Result, bail};

use super::UNCERTAINTY;
use crate::engine::INSTALL;

/// The signal with which the engine ends when its processor time is up. It has this number on Linux, macOS and BSD.
const SIGPROF: i32 = 27;

/// Why a try gave no solid. After any but the first, the worker is of no further use.
#[derive(Debug)]
pub enum Failure {
    /// The result did not pass this check.
    Rejected(String),
    Crashed(ExitStatus),
    /// It used up its processor time.
    Slow,
    /// It did not answer within [`Limit::HelperSeconds`].
    Silent,
}

pub struct Worker {
    process: Child,
    /// Its standard input and output.
    socket: BufReader<UnixStream>,
}

impl Worker {
    /// The error says what to install.
    pub fn start(host: &Host) -> Result<Self> {
        let Some(program) = host.path("program") else { bail!("cadconv-occt is missing; {INSTALL}") };
        let (socket, far_end) = UnixStream::pair()?;
        let patience =
            Some(Duration::from_secs(host.limits().get(Limit::HelperSeconds).min(u32::MAX.into())));
        socket.set_read_timeout(patience).and_then(|()| socket.set_write_timeout(patience))?;
        let process = Command::new(program)
            .args([process::id().to_string(), "solids".to_owned(), UNCERTAINTY.to_string()])
            .stdin(OwnedFd::from(far_end.try_clone()?))
            .stdout(OwnedFd::from(far_end))
            .stderr(Stdio::piped())
            .spawn()
            .map_err(|error| {
                Error::new(format_args!("cannot run {}: {error}; {INSTALL}", program.display()))
            })?;
        let mut worker = Self { process, socket: BufReader::new(socket) };
        let cause = match worker.take() {
            Ok([b'A']) => return Ok(worker),
            Err(error) if !is_timeout(&error) => worker.last_words()?,
            _ => "it does not answer".to_owned(),
        };
        bail!("cadconv-occt does not start ({cause}); {INSTALL}")
    }

    /// The text of the part in each of its places.
    pub fn ask(&mut self, request: &[u8]) -> Result<Vec<Vec<u8>>, Failure> {
        self.exchange(request).unwrap_or_else(|error| match self.stop() {
            Ok(status) if status.signal() == Some(SIGPROF) => Err(Failure::Slow),
            Ok(status) if !is_timeout(&error) => Err(Failure::Crashed(status)),
            _ => Err(Failure::Silent),
        })
    }

    fn exchange(&mut self, request: &[u8]) -> io::Result<Result<Vec<Vec<u8>>, Failure>> {
        self.socket.get_mut().write_all(request)?;
        let mut texts = Vec::new();
        loop {
            match self.take()? {
                [b'B'] => texts.push(self.text()?),
                [b'E'] => return Ok(Err(Failure::Rejected(self.text()?.trim_ascii().to_str_lossy().into()))),
                [b'Z'] => return Ok(Ok(texts)),
                _ => return Err(ErrorKind::InvalidData.into()),
            }
        }
    }

    fn take<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.socket.read_exact(&mut bytes).map(|()| bytes)
    }

    fn text(&mut self) -> io::Result<Vec<u8>> {
        let (length, mut text) = (u64::from_ne_bytes(self.take()?), Vec::new());
        let read = (&mut self.socket).take(length).read_to_end(&mut text)?;
        if read as u64 == length { Ok(text) } else { Err(ErrorKind::UnexpectedEof.into()) }
    }

    /// A process that has ended already keeps its own status.
    fn stop(&mut self) -> io::Result<ExitStatus> {
        self.process.kill().and_then(|()| self.process.wait())
    }

    /// The first line that it printed before it ended, or else how it ended.
    fn last_words(&mut self) -> io::Result<String> {
        let (status, mut said) = (self.stop()?, Vec::new());
        self.process.stderr.take().map(|mut stream| stream.read_to_end(&mut said)).transpose()?;
        Ok(said.lines().next().map_or(status.to_string(), |line| line.to_str_lossy().into()))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // It would also end by itself, once its input does.
        let _ = self.stop();
    }
}

fn is_timeout(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut)
}
