//! Where configuration and libraries are looked for. Places beside the program are found from its own
//! path, so an installed tree can be moved. No place depends on the working folder.

use std::env;
use std::path::{Path, PathBuf};

use cadconv_core::Result;

use super::Config;

const MAIN_FILE: &str = "cadconv.toml";

fn program_folder() -> Option<PathBuf> {
    // macOS gives the path by which the program was started, which may be a link into the installed tree.
    let program = env::current_exe().ok()?;
    Some(program.canonicalize().unwrap_or(program).parent()?.to_owned())
}

fn installed(folder: &str) -> Option<PathBuf> {
    Some(program_folder()?.parent()?.join(folder))
}

fn absolute_variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute())
}

/// The files to read, in order.
pub(super) fn config_files(last: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let user =
        absolute_variable("XDG_CONFIG_HOME").or_else(|| Some(absolute_variable("HOME")?.join(".config")));
    let folders =
        [installed("share/cadconv"), Some("/etc/cadconv".into()), user.map(|home| home.join("cadconv"))];
    let mut files: Vec<PathBuf> = folders.iter().flatten().flat_map(|folder| toml_files(folder)).collect();
    let variable = env::var_os("CADCONV_CONFIG").filter(|path| !path.is_empty()).map(PathBuf::from);
    for named in variable.iter().chain(last) {
        files.push(std::path::absolute(named)?);
    }
    Ok(files)
}

/// `cadconv.toml`, then the folder's other TOML files by name, so that a package can drop in its own.
fn toml_files(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let visible = entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut files: Vec<_> = visible.map(|entry| entry.path()).collect();
    files.retain(|path| path.extension().is_some_and(|extension| extension == "toml"));
    files.sort_by_key(|path| (!path.ends_with(MAIN_FILE), path.clone()));
    files
}

/// The folders to look for a library in, in order.
pub(crate) fn library_folders(config: &Config) -> Vec<PathBuf> {
    let variable = env::var_os("CADCONV_PLUGIN_PATH").unwrap_or_default();
    let from_variable = env::split_paths(&variable).filter(|folder| folder.is_absolute());
    let configured = config.plugin_path.iter().map(|setting| setting.value.clone());
    from_variable.chain(configured).chain(program_folder()).chain(installed("lib/cadconv")).collect()
}
