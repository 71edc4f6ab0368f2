//! Feeds made-up input to one reader, through the whole pipeline. `tests/fuzz/run` builds and starts it.
//!
//! Without the feature `fuzzing` it replays the files that it is given, which suits a debugger.
#![cfg_attr(feature = "fuzzing", no_main)]

#[path = "../../bins/cadconv/linked.rs"]
mod linked;

use std::ffi::OsString;
use std::sync::LazyLock;
use std::{env, fs};

use cadconv_host::core::declaration::{self, Command};
use cadconv_host::{Arguments, Config, Conversion, Interface, Parsed, Registry};
use indexmap::IndexMap;

/// The lines of `targets` that start with the name in `CADCONV_FUZZ_TARGET`.
struct Target {
    registry: Registry,
    interface: Interface,
    lines: Vec<Line>,
}

struct Line {
    /// The file that gets the made-up bytes.
    file: &'static str,
    arguments: Arguments,
}

static TARGET: LazyLock<Target> = LazyLock::new(|| {
    let name = env::var("CADCONV_FUZZ_TARGET").expect("CADCONV_FUZZ_TARGET names a target");
    let registry = Registry::new(Config::load(&[]).unwrap(), linked::PLUGINS);
    let commands: IndexMap<String, Command> =
        declaration::parse(include_str!("../../bins/cadconv/commands.toml")).unwrap();
    let formats: Vec<_> = registry.loadable().collect();
    let interface = Interface::general("cadconv", &commands["cadconv"], &formats, &formats).unwrap();
    let rows = include_str!("targets").lines().map(|row| Vec::from_iter(row.split_whitespace()));
    let lines: Vec<_> = rows
        .filter(|words| words.first() == Some(&name.as_str()))
        .map(|words| Line { file: words[1], arguments: parse(&interface, &words[2..]) })
        .collect();
    assert!(!lines.is_empty(), "there is no target {name}");
    Target { registry, interface, lines }
});

fn parse(interface: &Interface, words: &[&str]) -> Arguments {
    let mut arguments = match interface.parse(&Vec::from_iter(words.iter().map(OsString::from))) {
        Parsed::Run(arguments) => arguments,
        _ => panic!("{words:?} is no command line of cadconv"),
    };
    for (name, file) in ["input", "output"].into_iter().zip(arguments.take("files")) {
        arguments.push_operand(name, file);
    }
    arguments.push_flag("threads", "1");
    arguments
}

/// A refusal is a good result. The fuzzer looks out for panics, hangs and greed.
fn convert(bytes: &[u8]) -> cadconv_host::core::Result<()> {
    let Target { registry, interface, lines } = &*TARGET;
    let line = &lines[bytes.len() % lines.len()];
    fs::write(line.file, bytes).unwrap();
    Conversion::new(registry, interface, &line.arguments).run()
}

#[cfg(feature = "fuzzing")]
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(convert(bytes)));

#[cfg(not(feature = "fuzzing"))]
fn main() {
    for file in env::args().skip(1) {
        println!("{file}: {:?}", convert(&fs::read(&file).unwrap()));
    }
}
