//! A scratch folder in which the built commands run as they would in a user's shell.

use std::collections::BTreeMap;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use cadconv_core::Model;
use tempfile::TempDir;

use super::assert_has;

/// From here up, a status means a fault in the program or a signal.
const LEAST_CRASH_STATUS: i32 = 70;

pub struct Sandbox(TempDir);

/// What a script did.
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

fn commands_folder() -> &'static Path {
    Path::new(env!("CARGO_BIN_EXE_cadconv")).parent().unwrap()
}

/// Where `cargo test` leaves the plugins.
fn plugins_folder() -> PathBuf {
    commands_folder().join("deps")
}

/// The shared library of a stock format.
pub fn plugin_library(format: &str) -> PathBuf {
    plugins_folder().join(format!("{DLL_PREFIX}cadconv_{format}{DLL_SUFFIX}"))
}

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn exists(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    #[track_caller]
    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn write_database(&self, name: &str, model: &Model) -> &Self {
        let mut bytes = Vec::new();
        cadconv_database::write(model, &mut bytes).unwrap();
        self.write(name, bytes)
    }

    #[track_caller]
    pub fn database(&self, name: &str) -> Model {
        cadconv_database::read(&self.read(name)).unwrap()
    }

    /// A bash script, ready to start. The user's configuration is `xdg/cadconv/` in the sandbox.
    pub fn command(&self, script: &str) -> Command {
        let path = format!("{}:{}", commands_folder().display(), std::env::var("PATH").unwrap_or_default());
        let mut command = Command::new("bash");
        command.args(["-eo", "pipefail", "-c", script]).current_dir(self.0.path()).stdin(Stdio::null());
        command.env("PATH", path).env("SOURCE", super::SOURCE).env("CADCONV_PLUGIN_PATH", plugins_folder());
        // Every test then fails if a plugin asks for a value that it does not declare.
        command.env("CADCONV_STRICT", "1");
        command.env("XDG_CONFIG_HOME", self.path("xdg")).env_remove("CADCONV_CONFIG").env_remove("RUST_LOG");
        command
    }

    pub fn run(&self, script: &str) -> Ran {
        let output = self.command(script).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ran { status: output.status.code().unwrap_or(128), stdout, stderr }
    }

    /// Runs a script that must succeed.
    #[track_caller]
    pub fn ok(&self, script: &str) -> Ran {
        let ran = self.run(script);
        assert_eq!(ran.status, 0, "`{script}` failed:\n{}{}", ran.stdout, ran.stderr);
        ran
    }

    /// Runs a script that must be refused with some phrases: no crash, no output, and no file made or changed.
    #[track_caller]
    pub fn refuses(&self, script: &str, phrases: &[&str]) -> Ran {
        let before = self.files();
        let ran = self.run(script);
        assert!(
            (1..LEAST_CRASH_STATUS).contains(&ran.status),
            "`{script}` ended with {}:\n{}",
            ran.status,
            ran.stderr
        );
        assert_has(&ran.stderr, phrases);
        assert_eq!(ran.stdout, "", "`{script}` wrote to standard output");
        let after = self.files();
        assert!(after == before, "`{script}` changed files: {:?} became {:?}", before.keys(), after.keys());
        ran
    }

    /// Every file and folder, by its path within the sandbox, with the content of the regular files.
    pub fn files(&self) -> BTreeMap<String, Vec<u8>> {
        let (mut files, mut folders) = (BTreeMap::new(), vec![self.0.path().to_owned()]);
        while let Some(folder) = folders.pop() {
            for entry in folder.read_dir().unwrap().map(Result::unwrap) {
                let (path, kind) = (entry.path(), entry.file_type().unwrap());
                let content = if kind.is_file() { fs::read(&path).unwrap() } else { Vec::new() };
                files.insert(path.strip_prefix(self.0.path()).unwrap().display().to_string(), content);
                folders.extend(kind.is_dir().then_some(path));
            }
        }
        files
    }
}
