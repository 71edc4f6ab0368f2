//! Compiles the engine where OpenCASCADE's headers are, and has cargo link it as the program `cadconv-occt`.
//!
//! It is the build script of the root package, because `cargo install` installs that package's programs alone.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

const PROGRAM: &str = "cadconv-occt";
const FOLDER: &str = "plugins/step/engine";
const USUAL_HEADERS: [&str; 2] = ["/usr/include/opencascade", "/usr/local/include/opencascade"];
const LIBRARIES: &str =
    "TKXCAF TKLCAF TKCDF TKXSBase TKMesh TKShHealing TKTopAlgo TKBRep TKG3d TKMath TKernel stdc++ m gcc_s c";
/// Release 7.8 merged and renamed the readers' libraries.
const READERS_BEFORE_7_8: &str = "TKXDESTEP TKXDEIGES TKSTEP TKSTEPBase TKIGES";
const READERS: &str = "TKDESTEP TKDEIGES";
const PACKAGE_LIST: &str = "/var/lib/dpkg/status";

fn main() {
    println!("cargo::rustc-check-cfg=cfg(has_opencascade)");
    println!("cargo::rerun-if-changed={FOLDER}");
    println!("cargo::rerun-if-env-changed=CADCONV_OCCT_INCLUDE");
    println!("cargo::rerun-if-env-changed=CXX");
    let named = env::var_os("CADCONV_OCCT_INCLUDE").map(|folder| vec![PathBuf::from(folder)]);
    let mut folders = named.unwrap_or(USUAL_HEADERS.map(PathBuf::from).into()).into_iter();
    match folders.find(|folder| folder.join("STEPCAFControl_Reader.hxx").exists()).map(|found| build(&found))
    {
        Some(Ok(link_words)) => {
            link_words.iter().for_each(|word| println!("cargo::rustc-link-arg-bin={PROGRAM}={word}"));
            return println!("cargo::rustc-cfg=has_opencascade");
        }
        Some(Err(problem)) => {
            println!("cargo::warning=STEP and IGES will be unavailable, as {PROGRAM} could not be built");
            problem.lines().take(30).for_each(|line| println!("cargo::warning={line}"));
        }
        None => {}
    }
    // So that installing the headers or the compiler is noticed.
    if Path::new(PACKAGE_LIST).exists() {
        println!("cargo::rerun-if-changed={PACKAGE_LIST}");
    }
}

/// Returns what the linker needs.
fn build(headers: &Path) -> Result<Vec<String>, String> {
    let out = env::var("OUT_DIR").expect("cargo sets it");
    let (source, object) = (format!("{FOLDER}/main.cpp"), format!("{out}/engine.o"));
    let flags = ["-std=c++17", "-O1", "-fPIC", "-Wall", "-c", &source, "-o", &object, "-isystem"];
    run(compiler().args(flags).arg(headers))?;

    let readers = if headers.join("DESTEP_Provider.hxx").exists() { READERS } else { READERS_BEFORE_7_8 };
    let mut words = vec![object, format!("-L{}", headers.join("../../lib").display())];
    words.extend(readers.split(' ').chain(LIBRARIES.split(' ')).map(|name| format!("-l{name}")));
    // A trial, because a failure of the real link would stop the whole build.
    run(compiler().args(&words).args(["-o", &format!("{out}/trial")])).map(|()| words)
}

fn compiler() -> Command {
    Command::new(env::var_os("CXX").unwrap_or("c++".into()))
}

fn run(command: &mut Command) -> Result<(), String> {
    let done = command.output().map_err(|error| format!("no C++ compiler: {error}"))?;
    if done.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&done.stderr).into_owned()) }
}
