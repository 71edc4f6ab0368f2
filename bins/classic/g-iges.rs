//! `g-iges`, which `cadconv` carries out.

mod handover;

fn main() -> std::process::ExitCode {
    handover::run()
}
