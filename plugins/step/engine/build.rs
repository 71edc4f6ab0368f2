//! Compiles the engine where OpenCASCADE's headers are, and has cargo link it as the program `cadconv-occt`.
//!
//! It is the build script of the root package, because `cargo install` installs that package's programs alone.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

const PROGRAM: &str = "cadconv-occt";
const FOLDER: &str = "plugins/step/engine";
/// The system, a build from source, Homebrew on macOS and on Linux, and MacPorts.
const USUAL_PREFIXES: [&str; 5] =
    ["/usr", "/usr/local", "/opt/homebrew", "/home/linuxbrew/.linuxbrew", "/opt/local"];
/// The variables in which Homebrew and conda name their prefixes.
const PREFIX_VARIABLES: [&str; 2] = ["HOMEBREW_PREFIX", "CONDA_PREFIX"];
const SOURCES: [&str; 2] = ["main.cpp", "solids/serve.cpp"];
const LIBRARIES: &str = "TKXCAF TKLCAF TKCDF TKXSBase TKMesh TKBO TKPrim TKShHealing TKTopAlgo TKBRep TKGeomBase \
                         TKG3d TKG2d TKMath TKernel";
/// Release 7.8 merged and renamed the readers' libraries, and added the header.
const READERS_BEFORE_7_8: &str = "TKXDESTEP TKXDEIGES TKSTEP TKSTEPAttr TKSTEPBase TKIGES";
const READERS: &str = "TKDESTEP TKDEIGES";
const HEADER_SINCE_7_8: &str = "StepData_Factors.hxx";
const MOST_LINES_SHOWN: usize = 30;

fn main() {
    println!("cargo::rustc-check-cfg=cfg(has_opencascade)");
    watch(Path::new(FOLDER));
    let named = variable("CADCONV_OCCT_INCLUDE").map(PathBuf::from);
    let folders = named.clone().map_or_else(usual_header_folders, |folder| vec![folder]);
    let headers = folders.iter().find(|folder| folder.join("STEPCAFControl_Reader.hxx").exists());
    let problem = match headers.map(|headers| (headers, build(headers))) {
        Some((headers, Ok(link_arguments))) => {
            watch(headers);
            link_arguments
                .iter()
                .for_each(|argument| println!("cargo::rustc-link-arg-bin={PROGRAM}={argument}"));
            return println!("cargo::rustc-cfg=has_opencascade");
        }
        Some((headers, Err(output))) => {
            println!("cargo::warning=STEP and IGES will be unavailable, as {PROGRAM} could not be built");
            let lines = from_first_error(&output);
            lines.iter().take(MOST_LINES_SHOWN).for_each(|line| println!("cargo::warning={line}"));
            format!("building against {} failed: {}", headers.display(), lines.first().unwrap_or(&""))
        }
        None => match named {
            Some(folder) => {
                let problem =
                    format!("CADCONV_OCCT_INCLUDE is {}, which lacks its headers", folder.display());
                println!("cargo::warning=OpenCASCADE was not found: {problem}");
                problem
            }
            None => "its headers were not found".to_owned(),
        },
    };
    println!("cargo::rustc-env=CADCONV_OCCT_PROBLEM={problem}");
    // Installing OpenCASCADE, or the compiler with its own headers, changes one of these.
    let includes = folders.iter().filter_map(|folder| folder.parent());
    includes.chain([Path::new("/usr/include")]).for_each(watch);
}

fn variable(name: &str) -> Option<OsString> {
    println!("cargo::rerun-if-env-changed={name}");
    env::var_os(name).filter(|value| !value.is_empty())
}

/// Cargo would take a path that does not exist for one that always changes.
fn watch(path: &Path) {
    if path.exists() && path.parent().is_some() {
        println!("cargo::rerun-if-changed={}", path.display());
    }
}

/// It stops at the first that exists, so that entering a conda environment rebuilds nothing where the system has OpenCASCADE.
fn usual_header_folders() -> Vec<PathBuf> {
    let named = PREFIX_VARIABLES.into_iter().filter_map(variable).map(PathBuf::from);
    let prefixes = USUAL_PREFIXES.into_iter().map(PathBuf::from).chain(named);
    let mut folders = Vec::new();
    for prefix in prefixes {
        folders.push(prefix.join("include/opencascade"));
        if folders.last().is_some_and(|folder| folder.exists()) {
            break;
        }
    }
    folders
}

/// The folder of the libraries that go with some headers, unless the linker and the loader search it anyway.
fn library_folder(headers: &Path) -> Option<PathBuf> {
    variable("CADCONV_OCCT_LIB").map(PathBuf::from).or_else(|| {
        let prefix = headers.parent()?.parent().filter(|&prefix| prefix != "/usr")?;
        let has_kernel = |folder: &PathBuf| {
            ["so", "dylib"].iter().any(|end| folder.join("libTKernel").with_extension(end).exists())
        };
        ["lib", "lib64"].map(|name| prefix.join(name)).into_iter().find(has_kernel)
    })
}

/// Returns what the linker needs, or else what the compiler said.
fn build(headers: &Path) -> Result<Vec<String>, String> {
    let out = env::var("OUT_DIR").expect("cargo sets it");
    let compile = |(number, source)| {
        let (source, object) = (format!("{FOLDER}/{source}"), format!("{out}/engine-{number}.o"));
        let flags = ["-std=c++17", "-O1", "-fPIC", "-Wall", "-c", &source, "-o", &object, "-isystem"];
        run(compiler().args(flags).arg(headers)).map(|()| object)
    };
    let mut arguments: Vec<String> =
        SOURCES.into_iter().enumerate().map(compile).collect::<Result<_, _>>()?;

    let is_apple = env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple");
    if let Some(folder) = library_folder(headers).and_then(|folder| std::path::absolute(folder).ok()) {
        arguments.extend([format!("-L{}", folder.display()), format!("-Wl,-rpath,{}", folder.display())]);
        // The newer kind of run path would not serve the libraries that these libraries need.
        arguments.extend((!is_apple).then(|| "-Wl,--disable-new-dtags".to_owned()));
    }
    let readers = if headers.join(HEADER_SINCE_7_8).exists() { READERS } else { READERS_BEFORE_7_8 };
    // rustc links as for C, and names its own libraries before our object.
    let runtime = if is_apple { "c++" } else { "stdc++ m gcc_s pthread c" };
    let libraries = [readers, LIBRARIES, runtime].into_iter().flat_map(|names| names.split(' '));
    arguments.extend(libraries.map(|name| format!("-l{name}")));
    // A trial, because a failure of the real link would stop the whole build.
    run(compiler().args(&arguments).args(["-o", &format!("{out}/trial")])).map(|()| arguments)
}

fn compiler() -> Command {
    Command::new(variable("CXX").unwrap_or("c++".into()))
}

fn run(command: &mut Command) -> Result<(), String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let done = command.output().map_err(|error| format!("cannot run the C++ compiler {program}: {error}"))?;
    if done.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&done.stderr).into_owned()) }
}

/// Leaves out the warnings and the chain of includes that come before the cause.
fn from_first_error(output: &str) -> Vec<&str> {
    let is_cause = |line: &&str| {
        ["error:", "cannot find", "undefined reference", "not found"].iter().any(|sign| line.contains(sign))
    };
    let lines: Vec<_> = output.lines().collect();
    lines[lines.iter().position(is_cause).unwrap_or(0)..].to_vec()
}
