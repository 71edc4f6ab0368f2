//! Runs `cadconv-occt`, and turns its crash or hang into an error.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStringExt;
use std::os::unix::net::UnixStream;
use std::path::{self, Path, PathBuf};
use std::process::{self, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use cadconv_core::{ByteSlice, Error, Host, Limit, Result, bail};

use crate::source::{self, Format};

/// What to do where there is no engine.
pub const INSTALL: &str = "install OpenCASCADE (apt install g++ libocct-data-exchange-dev, or brew install \
                           opencascade), then build cadconv again";
/// The status with which Linux's loader ends a program whose libraries are missing.
const LIBRARY_NOT_FOUND: i32 = 127;
/// The status of the program that stands in for the engine in a build without OpenCASCADE.
const NOT_BUILT: i32 = 3;
/// The angle, in radians, when no tolerance is given, and when only a distance is.
const USUAL_ANGLE: f64 = 0.25;
const ANGLE_WITH_DISTANCE: f64 = 0.5;

/// The engine's records for a text, which came from the file at `path`.
pub fn run(host: &Host, path: &Path, format: Format, text: &[u8]) -> Result<Vec<u8>> {
    // A file with no name, which nothing can leave behind.
    let spool = tempfile::tempfile()
        .and_then(|mut file| file.write_all(text).and_then(|()| file.rewind()).map(|()| file));
    let spool = spool.map_err(|error| Error::from(error).about("cannot make a temporary copy"))?;

    let Some(program) = host.path("program") else {
        bail!("STEP and IGES surfaces are unavailable without cadconv-occt: {INSTALL}");
    };
    let mut command = Command::new(program);
    command
        .arg(process::id().to_string())
        .arg(if format == Format::Step { "step" } else { "iges" })
        .arg(path::absolute(path)?)
        .args(tolerance(host).map(|number| number.to_string()))
        .arg(if host.is_set("vertex-normals") { "1" } else { "0" });
    let (socket, far_end) = UnixStream::pair()?;
    let started = command.stdin(spool).stdout(Stdio::piped()).stderr(OwnedFd::from(far_end)).spawn();
    // It holds the far end open.
    drop(command);
    let mut engine = started
        .map_err(|error| Error::from(error).about(format_args!("cannot run {}", program.display())))?;

    let output = collect(host, engine.stdout.take().expect("it is piped"), socket);
    if output.is_err() {
        engine.kill()?;
    }
    let status = engine.wait()?;
    output?.into_records(status)
}

/// The absolute and relative distances, the angle, and the most triangles.
pub fn tolerance(host: &Host) -> [f64; 4] {
    let number = |name| host.number::<f64>(name).unwrap_or(0.0);
    let has_distance = host.was_given("absolute") || host.was_given("relative");
    let default_angle = if has_distance { ANGLE_WITH_DISTANCE } else { USUAL_ANGLE };
    let angle = Some(number("normal")).filter(|&angle| angle > 0.0).unwrap_or(default_angle);
    [number("absolute"), number("relative"), angle, host.limits().get(Limit::FacetTriangles) as f64]
}

#[derive(Default)]
struct Output {
    records: Vec<u8>,
    /// What was printed before the engine took over standard error, and so why it did not start.
    message: Vec<u8>,
}

impl Output {
    fn into_records(self, status: ExitStatus) -> Result<Vec<u8>> {
        let lines: Vec<_> =
            ByteSlice::lines(&self.message[..]).map(|line| line.trim_ascii().to_str_lossy()).collect();
        let message = lines.join(" ");
        match status.code() {
            Some(0 | 1) if message.is_empty() || !self.records.is_empty() => Ok(self.records),
            Some(NOT_BUILT) => bail!(
                "STEP and IGES are unavailable, as cadconv was built without OpenCASCADE ({message}); {INSTALL}"
            ),
            code if code == Some(LIBRARY_NOT_FOUND) || !message.is_empty() => bail!(
                "cadconv-occt does not start ({message}); install the release of OpenCASCADE that it was built \
                 with, or build cadconv again"
            ),
            _ => bail!("OpenCASCADE crashed on it ({status}); the file may be damaged"),
        }
    }
}

/// What comes from the engine.
enum Event {
    Records(Vec<u8>),
    /// A file that the input names, whose text the engine waits for. See `engine/step/external_files.h`.
    Request(PathBuf),
    Message(Vec<u8>),
}

/// Collects the engine's output and answers its requests, until it ends or is silent for too long.
fn collect(host: &Host, stdout: ChildStdout, mut socket: UnixStream) -> Result<Output> {
    let events = events(stdout, socket.try_clone()?).map_err(|error| {
        Error::from(error).about("cannot start a thread, for want of memory or processes")
    })?;
    let (limits, mut output) = (host.limits(), Output::default());
    let timeout = limits.get(Limit::HelperSeconds);
    loop {
        match events.recv_timeout(Duration::from_secs(timeout)) {
            Ok(Event::Records(more)) => output.records.extend(more),
            Ok(Event::Request(path)) => answer(host, &path, &mut socket)?,
            Ok(Event::Message(message)) => output.message = message,
            Err(RecvTimeoutError::Disconnected) => return Ok(output),
            Err(RecvTimeoutError::Timeout) => limits
                .check(Limit::HelperSeconds, timeout.saturating_add(1))
                .map_err(|error| error.about("OpenCASCADE hangs on it"))?,
        }
    }
}

/// Starts a thread to read each of the engine's streams.
fn events(mut stdout: ChildStdout, socket: UnixStream) -> io::Result<Receiver<Event>> {
    let (records, receiver) = mpsc::channel();
    let requests = records.clone();
    thread::Builder::new().spawn(move || {
        let mut buffer = vec![0; 1 << 16];
        while let Ok(length @ 1..) = stdout.read(&mut buffer) {
            let _ = records.send(Event::Records(buffer[..length].to_vec()));
        }
    })?;
    thread::Builder::new().spawn(move || {
        let (mut socket, mut bytes) = (BufReader::new(socket), Vec::new());
        while socket.read_until(0, &mut bytes).is_ok() && bytes.pop_if(|last| *last == 0).is_some() {
            let _ = requests.send(Event::Request(OsString::from_vec(std::mem::take(&mut bytes)).into()));
        }
        let _ = requests.send(Event::Message(bytes));
    })?;
    Ok(receiver)
}

/// Sends the text of an external file, or no text if it cannot be opened.
fn answer(host: &Host, path: &Path, socket: &mut UnixStream) -> Result<()> {
    let mut send = |text: &[u8]| {
        socket.write_all(&(text.len() as u64).to_ne_bytes())?;
        Ok(socket.write_all(text)?)
    };
    let Ok(input) = host.open(path) else { return send(b"") };
    let about_file = |error: Error| error.in_file(path);
    let text = source::text_of(&input, &host.limits()).map_err(about_file)?;
    if Format::of(&text) != Some(Format::Step) {
        bail!("it needs the file {}, which is not STEP", path.display());
    }
    send(&Format::Step.prepare(&text).map_err(about_file)?)
}
