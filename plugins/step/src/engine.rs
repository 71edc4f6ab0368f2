//! Runs `cadconv-occt`, and turns its crash or hang into an error.

use std::ffi::OsString;
use std::io::{self, BufReader, Read, Seek, Write};
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStringExt;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::{self, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{path, thread};

use cadconv_core::{ByteSlice, Error, Host, Input, Limit, Result, bail};
use cadconv_text::line_at;

/// The status with which the system's loader ends a program whose libraries are missing.
const LIBRARY_NOT_FOUND: i32 = 127;
/// The status of the program that stands in for the engine in a build without OpenCASCADE.
const NOT_BUILT: i32 = 3;
/// Where an IGES record has the letter of its section.
const SECTION_COLUMN: usize = 72;
/// The angle, in radians, when no tolerance is given, and when only a distance is.
const USUAL_ANGLE: f64 = 0.25;
const ANGLE_WITH_DISTANCE: f64 = 0.5;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Step,
    Iges,
}

impl Format {
    pub fn of(text: &[u8]) -> Option<Self> {
        let is_iges =
            matches!(text.lines().next().and_then(|line| line.get(SECTION_COLUMN)), Some(b'S' | b'G'));
        let head = &text[..text.len().min(4096)];
        let is_step = matches!(head.trim_ascii_start(), [b'I', ..] | [b'/', b'*', ..])
            && head.contains_str("ISO-10303-21;");
        if is_step { Some(Self::Step) } else { is_iges.then_some(Self::Iges) }
    }

    /// OpenCASCADE takes some files that are cut short for whole.
    fn check_end(self, text: &[u8]) -> Result<()> {
        let text = text.trim_ascii_end();
        let last_record =
            text.rsplit_str("\n").next().unwrap_or_default().chunks(80).next_back().unwrap_or_default();
        let missing = match self {
            Self::Step if text.rfind("END-ISO-10303-21").is_none() => "END-ISO-10303-21",
            Self::Iges if last_record.get(SECTION_COLUMN) != Some(&b'T') => "the record that terminates it",
            _ => return Ok(()),
        };
        Err(Error::new(format_args!("the file is truncated: it lacks {missing}"))
            .at_line(line_at(text, text.len())))
    }
}

/// Everything that the engine says of a file, if it ends by itself.
pub fn run(host: &Host, input: &Input, format: Format) -> Result<Vec<u8>> {
    let (text, limits) = (input.text()?, host.limits());
    format.check_end(text)?;
    // The engine gets the text as the host decoded it, in a file with no name that nothing can leave behind.
    let spool = tempfile::tempfile()
        .and_then(|mut file| file.write_all(text).and_then(|()| file.rewind()).map(|()| file));
    let spool = spool.map_err(|error| Error::from(error).about("cannot make a temporary copy"))?;

    let number = |name| host.number::<f64>(name).unwrap_or(0.0);
    let has_distance = host.was_given("absolute") || host.was_given("relative");
    let angle = Some(number("normal")).filter(|&angle| angle > 0.0).unwrap_or(if has_distance {
        ANGLE_WITH_DISTANCE
    } else {
        USUAL_ANGLE
    });
    let program =
        host.path("program").ok_or_else(|| Error::new("this cadconv does not know where cadconv-occt is"))?;
    let mut command = Command::new(program);
    command
        .arg(process::id().to_string())
        .arg(if format == Format::Step { "step" } else { "iges" })
        .arg(path::absolute(input.path())?);
    command.args(
        [number("absolute"), number("relative"), angle, limits.get(Limit::FacetTriangles) as f64]
            .map(|number| number.to_string()),
    );
    let (gate, far_end) = UnixStream::pair()?;
    let started = command.stdin(spool).stdout(Stdio::piped()).stderr(OwnedFd::from(far_end)).spawn();
    // It holds the far end open.
    drop(command);
    let mut engine = started
        .map_err(|error| Error::from(error).about(format_args!("cannot run {}", program.display())))?;

    let said = listen(host, engine.stdout.take().expect("it is piped"), gate);
    if said.is_err() {
        engine.kill()?;
    }
    let (status, said) = (engine.wait()?, said?);
    match status.code() {
        Some(0 | 1) => Ok(said),
        Some(NOT_BUILT) => bail!(
            "STEP and IGES are unavailable, as cadconv was built without OpenCASCADE; install it \
             (on Debian: apt install g++ libocct-data-exchange-dev), then build cadconv again"
        ),
        Some(LIBRARY_NOT_FOUND) => bail!(
            "OpenCASCADE's libraries are not installed; on Debian 12, install libocct-data-exchange-7.6"
        ),
        _ => bail!("OpenCASCADE crashed on it ({status}); the file may be damaged"),
    }
}

/// What comes from the engine.
enum Heard {
    Output(Vec<u8>),
    /// A file that the input names, which the engine waits for leave to open. See `engine/gate.h`.
    Question(PathBuf),
}

/// Collects the engine's output and answers its questions, until it ends or falls silent for too long.
fn listen(host: &Host, mut output: ChildStdout, mut gate: UnixStream) -> Result<Vec<u8>> {
    let (sender, receiver) = mpsc::channel();
    let (asker, mut questions) = (sender.clone(), BufReader::new(gate.try_clone()?));
    let cannot_start =
        |error| Error::from(error).about("cannot start a thread, for want of memory or processes");
    let pass_output = move || {
        let mut buffer = vec![0; 1 << 16];
        while let Ok(length @ 1..) = output.read(&mut buffer) {
            let _ = sender.send(Heard::Output(buffer[..length].to_vec()));
        }
    };
    let pass_questions = move || {
        let mut path = Vec::new();
        while io::BufRead::read_until(&mut questions, 0, &mut path).is_ok() && path.pop() == Some(0) {
            let _ = asker.send(Heard::Question(OsString::from_vec(std::mem::take(&mut path)).into()));
        }
    };
    thread::Builder::new().spawn(pass_output).map_err(cannot_start)?;
    thread::Builder::new().spawn(pass_questions).map_err(cannot_start)?;
    let limits = host.limits();
    let (patience, mut said) = (limits.get(Limit::HelperSeconds), Vec::new());
    loop {
        match receiver.recv_timeout(Duration::from_secs(patience)) {
            Ok(Heard::Output(more)) => said.extend(more),
            Ok(Heard::Question(path)) => gate.write_all(&[u8::from(host.open(&path).is_ok())])?,
            Err(RecvTimeoutError::Disconnected) => return Ok(said),
            Err(RecvTimeoutError::Timeout) => {
                limits
                    .check(Limit::HelperSeconds, patience.saturating_add(1))
                    .map_err(|error| error.about("OpenCASCADE hangs on it"))?;
            }
        }
    }
}
