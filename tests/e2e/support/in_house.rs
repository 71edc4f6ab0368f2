//! Builds plugins outside the workspace, as their authors would, and registers them by TOML alone.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;

use super::{SOURCE, Sandbox};

/// Builds a crate that is no member of the workspace, and returns its library.
pub fn build_crate(folder: &str, library: &str) -> PathBuf {
    static BUILDING: Mutex<()> = Mutex::new(());
    let _alone = BUILDING.lock();
    let (source, scratch) = (Path::new(SOURCE), Path::new(env!("CARGO_TARGET_TMPDIR")));
    // A copy, with its own manifest and the workspace's lock, needs no network and leaves the source tree alone.
    let copy = scratch.join(library);
    std::fs::create_dir_all(copy.join("src")).unwrap();
    let manifest = std::fs::read_to_string(source.join(folder).join("Cargo.toml")).unwrap();
    let manifest = manifest.replace("path = \"..", &format!("path = \"{SOURCE}/{folder}/.."));
    std::fs::write(copy.join("Cargo.toml"), manifest).unwrap();
    std::fs::copy(source.join("Cargo.lock"), copy.join("Cargo.lock")).unwrap();
    let code = std::fs::read(source.join(folder).join("src/lib.rs")).unwrap();
    if std::fs::read(copy.join("src/lib.rs")).ok().as_ref() != Some(&code) {
        std::fs::write(copy.join("src/lib.rs"), code).unwrap();
    }
    let target = scratch.join("in-house");
    let mut cargo = Command::new(env!("CARGO"));
    let built =
        cargo.args(["build", "--offline", "--target-dir"]).arg(&target).current_dir(copy).output().unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    target.join(format!("debug/lib{library}{}", std::env::consts::DLL_SUFFIX))
}

impl Sandbox {
    /// Registers a library as the format NAME with the extension `.NAME`, and links `./NAME-g` and `./g-NAME`.
    pub fn register(&self, name: &str, library: &Path) -> &Self {
        let entry = format!(
            "[formats.{name}]\nlibrary = {library:?}\nextensions = ['{name}']\ncommands = ['{name}-g', 'g-{name}']\n"
        );
        self.write(&format!("xdg/cadconv/{name}.toml"), entry);
        self.ok(&format!(
            "for command in {name}-g g-{name}; do ln -s \"$(command -v cadconv)\" $command; done"
        ));
        self
    }

    /// Registers the plugin that misbehaves as its `--fault` flag says.
    pub fn register_faulty(&self) -> &Self {
        self.register("faulty", &build_crate("tests/samples/faulty-plugin", "cadconv_faulty"))
    }

    /// Whether a program is there to test with. Under CI it must be.
    pub fn has_program(&self, program: &str) -> bool {
        self.can_run(&format!("command -v {program}"))
    }

    /// Whether a script that needs something optional succeeds. Under CI it must.
    pub fn can_run(&self, script: &str) -> bool {
        let succeeds = self.run(script).status == 0;
        assert!(succeeds || std::env::var_os("CI").is_none(), "`{script}` fails: something is not installed");
        succeeds
    }
}
