//! `cadconv-occt`. Its `main` is that of `main.cpp`, which `build.rs` links in where OpenCASCADE is installed.
#![cfg_attr(has_opencascade, no_main)]

/// Tells the plugin, by a status that the engine never has, that there is no engine.
#[cfg(not(has_opencascade))]
fn main() -> std::process::ExitCode {
    eprintln!("cadconv-occt: cadconv was built without OpenCASCADE");
    3.into()
}
