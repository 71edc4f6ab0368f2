//! `cadconv --to EXT --out-dir DIR FILE...`: many files on all cores, going on after a bad one.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use cadconv_host::console::{self, Progress};
use cadconv_host::core::{Error, Result, bail, paths};
use cadconv_host::{Arguments, Batch, Conversion, Interface, Registry};

const STACK_BYTES: usize = 8 << 20;
const MOST_FAILURES_NAMED: usize = 10;

pub fn run(
    registry: &Registry,
    interface: &Interface,
    arguments: &Arguments,
    files: &[OsString],
    folder: &Path,
) -> Result<()> {
    let Some(to) = Conversion::new(registry, interface, arguments).to() else {
        bail!("--out-dir needs --to, the extension of the files to write")
    };
    if arguments.count("file-per-part") > 0 {
        bail!("--out-dir cannot be used with --file-per-part");
    }
    let extension = extension(registry, &to.to_string_lossy())?;
    let threads = Conversion::new(registry, interface, arguments).threads()?;
    std::fs::create_dir_all(folder)
        .map_err(|error| Error::from(error).about("cannot make this folder").in_file(folder))?;

    let outputs = output_names(files, folder, &extension);
    let workers = threads.min(files.len());
    let batch = Batch::new(files, folder)?;
    let convert = |index: usize| {
        let mut arguments = arguments.clone();
        arguments.push_flag("threads", (threads / workers).to_string());
        arguments.push_operand("input", &files[index]);
        match &outputs[index] {
            Ok(output) => arguments.push_operand("output", output),
            Err(error) => return report(files, vec![(index, error.clone())]),
        }
        report(files, batch.run(index, Conversion::new(registry, interface, &arguments)))
    };
    let mut failed = on_threads(files.len(), workers, convert);
    failed.extend(report(files, batch.finish()));
    failed.sort_unstable();
    let summary = format!("{} of {} files converted", files.len() - failed.len(), files.len());
    if failed.is_empty() {
        console::announce(&summary);
        return Ok(());
    }
    let named: Vec<_> =
        failed.iter().take(MOST_FAILURES_NAMED).map(|&(index, _)| files[index].to_string_lossy()).collect();
    let more = if failed.len() > named.len() { ", ..." } else { "" };
    let worst = failed.iter().map(|&(_, status)| status).max().unwrap_or(1);
    Err(Error::new(format_args!("{summary}; {} failed: {}{more}", failed.len(), named.join(", ")))
        .with_status(worst))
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

/// Of two inputs with one stem the later fails, so that neither result is lost in silence.
fn output_names(files: &[OsString], folder: &Path, extension: &str) -> Vec<Result<PathBuf>> {
    let mut owners: HashMap<&[u8], &Path> = HashMap::new();
    let name = |file| {
        let stem = paths::stem(file);
        let output = folder.join(OsStr::from_bytes(&[stem, b".", extension.as_bytes()].concat()));
        match owners.get(stem) {
            _ if stem.is_empty() => bail!("it has no name to give its output"),
            Some(owner) => bail!("its output {} is also that of {}", output.display(), owner.display()),
            None => owners.insert(stem, file),
        };
        Ok(output)
    };
    files.iter().map(Path::new).map(name).collect()
}

/// The number of a file that failed, and the exit status that it calls for.
type Failure = (usize, u8);

/// Prints some errors.
fn report(files: &[OsString], errors: Vec<(usize, Error)>) -> Vec<Failure> {
    let report = |(index, error): (usize, Error)| {
        let status = error.status();
        console::report(&error.in_file(&files[index]));
        (index, status)
    };
    errors.into_iter().map(report).collect()
}

/// Converts every file, and gathers the failures.
fn on_threads(files: usize, workers: usize, convert: impl Fn(usize) -> Vec<Failure> + Sync) -> Vec<Failure> {
    let progress = Progress::start("converting", files as u64);
    let next = AtomicUsize::new(0);
    let work = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&index| index < files);
        indices.map(&convert).inspect(|_| progress.advance(1)).flatten().collect::<Vec<_>>()
    };
    std::thread::scope(|scope| {
        let spawn = |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).ok();
        let others: Vec<_> = (1..workers).filter_map(spawn).collect();
        let mut failed = work();
        failed.extend(
            others.into_iter().flat_map(|worker| worker.join().expect("conversions catch their panics")),
        );
        failed
    })
}
