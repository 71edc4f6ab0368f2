//! Builds `cadconv-occt` beside the commands, where OpenCASCADE's headers are. Without them the plugin still builds.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const PROGRAM: &str = "cadconv-occt";
const USUAL_HEADERS: [&str; 2] = ["/usr/include/opencascade", "/usr/local/include/opencascade"];
const LIBRARIES: &str =
    "TKXCAF TKLCAF TKCDF TKXSBase TKMesh TKShHealing TKTopAlgo TKBRep TKG3d TKMath TKernel";
/// Release 7.8 merged and renamed the readers' libraries.
const READERS_BEFORE_7_8: &str = "TKXDESTEP TKXDEIGES TKSTEP TKSTEPBase TKIGES";
const READERS: &str = "TKDESTEP TKDEIGES";

fn main() {
    println!("cargo::rerun-if-changed=engine");
    println!("cargo::rerun-if-env-changed=CADCONV_OCCT_INCLUDE");
    println!("cargo::rerun-if-env-changed=CXX");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    // Cargo has no way to make a program from a build script, so it is put where cargo puts the others.
    let program = out.ancestors().nth(3).expect("OUT_DIR is in the profile's folder").join(PROGRAM);
    let named = env::var_os("CADCONV_OCCT_INCLUDE").map(|folder| vec![PathBuf::from(folder)]);
    let mut folders = named.unwrap_or(USUAL_HEADERS.map(PathBuf::from).into()).into_iter();
    let built = folders
        .find(|folder| folder.join("STEPCAFControl_Reader.hxx").exists())
        .is_some_and(|headers| build(&headers, &program));
    if !built {
        let _ = fs::remove_file(program);
        // So that installing the headers or the compiler is noticed.
        for list in ["/var/lib/dpkg/status"].into_iter().filter(|list| Path::new(list).exists()) {
            println!("cargo::rerun-if-changed={list}");
        }
    }
}

fn build(headers: &Path, program: &Path) -> bool {
    let readers = if headers.join("DESTEP_Provider.hxx").exists() { READERS } else { READERS_BEFORE_7_8 };
    let mut compiler = Command::new(env::var_os("CXX").unwrap_or("c++".into()));
    compiler
        .args(["-std=c++17", "-O1", "-s", "-Wall", "engine/main.cpp", "-isystem"])
        .arg(headers)
        .arg("-o")
        .arg(program);
    compiler.arg("-L").arg(headers.join("../../lib"));
    let problem = match compiler
        .args(readers.split(' ').chain(LIBRARIES.split(' ')).map(|name| format!("-l{name}")))
        .output()
    {
        Ok(done) if done.status.success() => return true,
        Ok(done) => String::from_utf8_lossy(&done.stderr).into_owned(),
        Err(error) => format!("no C++ compiler: {error}"),
    };
    println!("cargo::warning=STEP and IGES will be unavailable, as {PROGRAM} could not be built");
    problem.lines().take(30).for_each(|line| println!("cargo::warning={line}"));
    false
}
