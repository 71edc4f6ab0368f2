//! Opens a plugin's shared library and checks its table.
#![allow(unsafe_code)]

use std::error::Error as _;
use std::path::Path;

use cadconv_core::abi::{CADCONV_ABI_VERSION, CadconvPlugin, LinkedPlugin, take_sized};
use cadconv_core::{Error, Result, bail};
use libloading::Library;

type Entry = unsafe extern "C" fn() -> *const CadconvPlugin;

/// A plugin's table at this release's size, and its declaration.
pub(super) struct Loaded {
    pub table: CadconvPlugin,
    pub declaration: &'static str,
}

/// Loads a library for good: its threads and thread-local destructors may outlive any one conversion.
pub(super) fn load(path: &Path, format: &str) -> Result<Loaded> {
    // SAFETY: loading runs the library's code, which whoever named it in the configuration vouches for.
    let library = unsafe { Library::new(path) }.map_err(|error| {
        let detail = error.source().map_or_else(|| error.to_string(), ToString::to_string);
        Error::new(format_args!(
            "cannot load the plugin of format '{format}' ({detail}); rebuild or reinstall it"
        ))
    })?;
    let library: &'static Library = Box::leak(Box::new(library));

    // A format may be served by a plugin of another name, which its file name then tells.
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let own_name = stem.trim_start_matches("lib").trim_start_matches("cadconv_");
    let symbols = [format, own_name].map(|name| format!("cadconv_plugin_{}", name.replace('-', "_")));
    // SAFETY: a symbol of this name has this type, by the ABI.
    let Some(entry) = symbols.iter().find_map(|symbol| unsafe { library.get::<Entry>(symbol.as_str()) }.ok())
    else {
        bail!(
            "it has no function {}, so it is not the plugin of format '{format}'; check the name that it exports",
            symbols[0]
        );
    };
    // SAFETY: the entry returns a table that is constant while the library is loaded, which is for ever.
    unsafe { check(entry()) }
}

/// Takes on a plugin that was linked in.
pub(super) fn adopt(table: &'static LinkedPlugin) -> Result<Loaded> {
    // SAFETY: such a table can only be made from a `Converter`, whose declaration is a constant.
    unsafe { check(&**table) }
}

unsafe fn check(table: *const CadconvPlugin) -> Result<Loaded> {
    // SAFETY: the caller's table is constant for ever, and every version starts with its size and version.
    let table = unsafe { take_sized(table)? };
    if table.abi_version != CADCONV_ABI_VERSION {
        bail!(
            "the plugin was built for ABI version {}, and this cadconv has version {CADCONV_ABI_VERSION}; \
             rebuild it against this release's cadconv.h or cadconv-core",
            table.abi_version
        );
    }
    // SAFETY: in this version the declaration is constant too.
    let declaration = std::str::from_utf8(unsafe { table.declaration.bytes() });
    Ok(Loaded {
        table,
        declaration: declaration.map_err(|_| Error::new("the plugin's declaration is not UTF-8"))?,
    })
}
