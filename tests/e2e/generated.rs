//! The files that are generated and committed must be what their generators give today.
//!
//! `make generate` rewrites them.

use std::fs;
use std::path::Path;

use crate::support::{SOURCE, Sandbox};

pub fn is_regenerating() -> bool {
    std::env::var_os("CADCONV_REGENERATE").is_some()
}

#[track_caller]
pub fn assert_fresh(file: &str, generated: &[u8]) {
    let path = Path::new(SOURCE).join(file);
    // A file that is written again is compiled again.
    if is_regenerating() && !fs::read(&path).is_ok_and(|kept| kept == generated) {
        fs::write(&path, generated).unwrap();
    }
    assert!(fs::read(&path).is_ok_and(|kept| kept == generated), "{file} is stale: run `make generate`");
}

#[test]
fn the_header_is_fresh() {
    let api = Path::new(SOURCE).join("core/api");
    let config = cbindgen::Config::from_file(api.join("cbindgen.toml")).unwrap();
    let sources = ["model/color.rs", "abi/data.rs", "abi/materials.rs", "abi/tables.rs"]
        .map(|file| api.join("src").join(file));
    let builder =
        sources.iter().fold(cbindgen::Builder::new().with_config(config), cbindgen::Builder::with_src);
    let mut header = Vec::new();
    builder.generate().unwrap().write(&mut header);
    assert_fresh("core/api/include/cadconv.h", &header);
}

#[test]
fn the_sample_database_is_fresh() {
    let sandbox = Sandbox::new();
    sandbox.ok("asc2g \"$SOURCE\"/examples/vise.asc vise.g");
    assert_fresh("examples/vise.g", &sandbox.read("vise.g"));
}

#[test]
fn the_man_pages_are_fresh() {
    let sandbox = Sandbox::new();
    sandbox.ok("cadconv manual --out-dir .");
    let pages = sandbox.files();
    for (name, page) in &pages {
        assert_fresh(&format!("man/{name}"), page);
    }
    for kept in Path::new(SOURCE).join("man").read_dir().unwrap() {
        let name = kept.unwrap().file_name();
        assert!(pages.contains_key(name.to_str().unwrap()), "man/{} belongs to no command", name.display());
    }
}
