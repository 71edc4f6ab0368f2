//! Feeds made-up input to one reader, through the whole pipeline. `tests/fuzz/run` builds and starts it.
//!
//! Without the feature `fuzzing` it replays the files that it is given, which suits a debugger.
#![cfg_attr(feature = "fuzzing", no_main)]

use std::ffi::OsString;
use std::io::{Cursor, Write};
use std::sync::LazyLock;
use std::{env, fs};

use cadconv_host::core::declaration::{self, Command};
use cadconv_host::{Arguments, Config, Conversion, Interface, Parsed, Registry};
use indexmap::IndexMap;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

const PACKAGE: &[u8] = include_bytes!("../samples/formats/project.3mf");

/// One line of `targets`.
struct Line {
    /// What gets the made-up bytes: a file, `FILE:ENTRY` for an entry of the sample package, or `@OPERAND`.
    place: &'static str,
    interface: Interface,
    arguments: Arguments,
}

static REGISTRY: LazyLock<Registry> =
    LazyLock::new(|| Registry::new(Config::load(&[]).unwrap(), cadconv::LINKED_PLUGINS));

/// The lines of the target that `CADCONV_FUZZ_TARGET` names.
static LINES: LazyLock<Vec<Line>> = LazyLock::new(|| {
    let name = env::var("CADCONV_FUZZ_TARGET").expect("CADCONV_FUZZ_TARGET names a target");
    let rows = include_str!("targets").lines().map(|row| Vec::from_iter(row.split_whitespace()));
    let lines = Vec::from_iter(
        rows.filter(|words| words[0] == name).map(|words| line(words[1], words[2], &words[3..])),
    );
    assert!(!lines.is_empty(), "there is no target {name}");
    lines
});

fn line(place: &'static str, command: &str, words: &[&str]) -> Line {
    let general = || {
        let commands: IndexMap<String, Command> =
            declaration::parse(include_str!("../../bins/cadconv/commands.toml"))?;
        let formats: Vec<_> = REGISTRY.loadable().collect();
        Interface::general(command, &commands[command], &formats, &formats)
    };
    let interface = Interface::classic(&REGISTRY, command).unwrap_or_else(general).unwrap();
    let Parsed::Run(mut arguments) = interface.parse(&Vec::from_iter(words.iter().map(OsString::from)))
    else {
        panic!("{words:?} is no command line of {command}")
    };
    for (name, file) in ["input", "output"].into_iter().zip(arguments.take("files")) {
        arguments.push_operand(name, file);
    }
    Line { place, interface, arguments }
}

/// A refusal is a good result. The fuzzer looks out for panics, hangs and greed.
fn convert(bytes: &[u8]) -> cadconv_host::core::Result<()> {
    let line = &LINES[bytes.len() % LINES.len()];
    let mut arguments = line.arguments.clone();
    match (line.place.strip_prefix('@'), line.place.split_once(':')) {
        (Some(operand), _) => {
            arguments.take(operand);
            arguments.push_operand(operand, String::from_utf8_lossy(bytes).replace('\0', " "));
        }
        (None, Some((file, entry))) => fs::write(file, package_with(entry, bytes).unwrap()).unwrap(),
        (None, None) => fs::write(line.place, bytes).unwrap(),
    }
    Conversion::new(&REGISTRY, &line.interface, &arguments).run()
}

/// The sample package with one entry replaced. A change to the packed bytes would stop at their checksum.
fn package_with(entry: &str, bytes: &[u8]) -> zip::result::ZipResult<Vec<u8>> {
    let (mut old, mut new) =
        (ZipArchive::new(Cursor::new(PACKAGE))?, ZipWriter::new(Cursor::new(Vec::new())));
    let replaced = old.index_for_name(entry).expect("the sample has that entry");
    for kept in (0..old.len()).filter(|&index| index != replaced) {
        new.raw_copy_file(old.by_index_raw(kept)?)?;
    }
    new.start_file(entry, SimpleFileOptions::DEFAULT.compression_method(CompressionMethod::Stored))?;
    new.write_all(bytes)?;
    Ok(new.finish()?.into_inner())
}

#[cfg(feature = "fuzzing")]
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(convert(bytes)));

#[cfg(not(feature = "fuzzing"))]
fn main() {
    for file in env::args().skip(1) {
        println!("{file}: {:?}", convert(&fs::read(&file).unwrap()));
    }
}
