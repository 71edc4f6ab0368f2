//! Times one command, and measures what it wrote.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;
use wait4::Wait4;

use crate::Result;

/// A peer that needs longer is stopped.
pub const PATIENCE: Duration = Duration::from_secs(60);
/// A command is not run again once its runs have taken so long.
const ENOUGH: Duration = Duration::from_secs(5);
/// The status of `timeout` when the time is up.
const TIMED_OUT: i32 = 124;

/// A scratch folder, and where the commands are.
pub struct Bench {
    scratch: TempDir,
    pub brlcad: Option<PathBuf>,
    pub runs: u32,
}

/// What a mesh file or a database holds.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub triangles: u64,
    pub volume: f64,
}

/// The run of a command that took the median time.
#[derive(Clone, Copy)]
pub struct Cost {
    pub wall: Duration,
    pub processor: Duration,
    pub peak_bytes: u64,
    /// False if it was stopped after [`PATIENCE`].
    pub has_finished: bool,
}

impl Bench {
    pub fn new(brlcad: Option<PathBuf>, runs: u32) -> Result<Self> {
        Ok(Self { scratch: TempDir::new()?, brlcad, runs })
    }

    pub fn folder(&self) -> &Path {
        self.scratch.path()
    }

    /// One of our commands, with the plugins that were built with it.
    pub fn ours(&self, name: &str) -> Command {
        let built = Path::new(env!("CARGO_BIN_EXE_cadconv"));
        let mut command = Command::new(built.with_file_name(name));
        command.env("CADCONV_PLUGIN_PATH", built.with_file_name("deps")).current_dir(self.folder());
        command
    }

    pub fn peer(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new("timeout");
        command.arg(PATIENCE.as_secs().to_string()).arg(program.as_ref()).current_dir(self.folder());
        command
    }

    /// Runs a command up to `runs` times. Each run starts without `output`, and the last leaves it.
    pub fn time(&self, command: &mut Command, output: &str, runs: u32) -> Result<Cost> {
        let (mut costs, first) = (Vec::new(), Instant::now());
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        while costs.len() < runs as usize && first.elapsed() < ENOUGH {
            let _ = fs::remove_file(self.folder().join(output));
            let start = Instant::now();
            let ended = command.spawn()?.wait4()?;
            let (wall, has_finished) = (start.elapsed(), ended.status.success());
            if !has_finished && ended.status.code() != Some(TIMED_OUT) {
                return Err(format!("{command:?} failed: {}", ended.status).into());
            }
            let processor = ended.rusage.utime + ended.rusage.stime;
            costs.push(Cost { wall, processor, peak_bytes: ended.rusage.maxrss, has_finished });
        }
        costs.sort_by_key(|cost| cost.wall);
        Ok(costs[costs.len() / 2])
    }

    /// The sum of the parts of a file, or of one object in it.
    pub fn shape(&self, file: impl AsRef<Path>, object: Option<&str>) -> Result<Shape> {
        let said = self.ours("cadconv").args(["check", "--json"]).arg(file.as_ref()).args(object).output()?;
        let report: serde_json::Value = serde_json::from_slice(&said.stdout)
            .map_err(|_| String::from_utf8_lossy(&said.stderr).into_owned())?;
        let parts = || report["parts"].as_array().into_iter().flatten();
        Ok(Shape {
            triangles: parts().filter_map(|part| part["triangles"].as_u64()).sum(),
            volume: parts().filter_map(|part| part["volume"].as_f64()).sum(),
        })
    }
}

/// Whether a program starts and succeeds.
pub fn works(program: &str, words: &[&str]) -> bool {
    Command::new(program).args(words).output().is_ok_and(|ran| ran.status.success())
}
