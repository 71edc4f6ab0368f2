//! `cadconv --to EXT --out-dir DIR FILE...`: the flags of a run over many files.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use cadconv_host::core::{Error, Result, bail};
use cadconv_host::{Archive, Arguments, Conversion, Interface, Registry};

/// The flags that only this form has.
pub const FLAGS: [&str; 3] = ["report", "update", "timeout"];

pub fn run(
    registry: &Registry,
    interface: &Interface,
    mut arguments: Arguments,
    files: Vec<OsString>,
    folder: PathBuf,
) -> Result<()> {
    let Some(to) = Conversion::new(registry, interface, &arguments).to() else {
        bail!("--out-dir needs --to, the extension of the files to write")
    };
    if let Some(other) = ["file-per-part", "merge"].into_iter().find(|flag| arguments.count(flag) > 0) {
        bail!("--out-dir cannot be used with --{other}");
    }
    let mut archive = Archive::default();
    (archive.operands, archive.folder) = (files.into_iter().map(PathBuf::from).collect(), folder);
    archive.extension = extension(registry, &to.to_string_lossy())?;
    let [report, update, timeout] = FLAGS.map(|flag| arguments.take(flag).pop());
    (archive.report, archive.updates) = (report.map(PathBuf::from), update.is_some());
    archive.timeout = timeout.map(|word| seconds(&word.to_string_lossy())).transpose()?;
    archive.run(Conversion::new(registry, interface, &arguments))
}

/// What `--to` says if that is an extension, else the first of the format that it names.
fn extension(registry: &Registry, to: &str) -> Result<String> {
    let format = registry.named(to)?;
    format.writer()?;
    let to = to.trim_start_matches('.');
    let first = registry.config().formats[format.name()].extensions().first();
    let is_extension = !registry.by_extension(Path::new(&format!("file.{to}"))).is_empty();
    Ok(first.filter(|_| !is_extension).map_or(to, String::as_str).to_owned())
}

fn seconds(word: &str) -> Result<Duration> {
    let time = word.trim().parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let fault = || Error::new(format_args!("--timeout: '{word}' is not a number of seconds above 0")).usage();
    time.filter(|time| !time.is_zero()).ok_or_else(fault)
}
