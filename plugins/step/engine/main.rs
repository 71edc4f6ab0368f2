//! `cadconv-occt`. Its `main` is that of `main.cpp`, which `build.rs` links in where OpenCASCADE is installed.
#![cfg_attr(has_opencascade, no_main)]

/// Tells the plugin why there is no engine, with a status that the engine never has.
#[cfg(not(has_opencascade))]
fn main() -> std::process::ExitCode {
    eprintln!("{}", env!("CADCONV_OCCT_PROBLEM"));
    3.into()
}
