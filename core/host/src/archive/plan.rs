//! Which files an archive has, and the name of the output of each.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use cadconv_core::{Error, Result, paths};

use super::Archive;
use crate::Registry;
use crate::files::{FileId, io_error};

/// One file.
pub(super) struct Entry {
    pub input: PathBuf,
    /// At first only its folder.
    pub output: PathBuf,
    /// Whether it was found in a folder, as opposed to being named.
    is_found: bool,
    /// Whether only its content can tell if it has a known format.
    pub is_in_doubt: bool,
    /// Set if it is not to be converted, because it is skipped or has failed already.
    pub settled: Option<Result<()>>,
}

impl Entry {
    /// Takes note of whether a file in doubt has a known format.
    pub fn settle(&mut self, is_known: Result<bool>) {
        self.settled = is_known.map(|is_known| (!is_known).then_some(())).transpose();
    }
}

/// The files that are named, and those in the folders that are.
pub(super) fn find(archive: &Archive, registry: &Registry) -> Vec<Entry> {
    let (mut entries, target) = (Vec::new(), archive.folder.canonicalize().ok());
    let entry = |input: &Path, folder: &Path, settled| Entry {
        input: input.to_owned(),
        output: folder.to_owned(),
        is_found: true,
        is_in_doubt: false,
        settled,
    };
    for operand in &archive.operands {
        if !operand.is_dir() {
            entries.push(Entry { is_found: false, ..entry(operand, &archive.folder, None) });
            continue;
        }
        let mut pending = vec![(operand.clone(), archive.folder.clone())];
        while let Some((source, folder)) = pending.pop() {
            let listed = source.read_dir().and_then(|listing| listing.collect::<Result<Vec<_>, _>>());
            let mut listed = listed.unwrap_or_else(|error| {
                entries.push(entry(&source, &folder, Some(Err(io_error("cannot list", &error)))));
                Vec::new()
            });
            listed.sort_by_cached_key(std::fs::DirEntry::file_name);
            for found in listed {
                let path = found.path();
                if !found.file_type().is_ok_and(|kind| kind.is_dir()) {
                    let is_known = is_known(&path, registry);
                    let settled = (is_known == Some(false)).then_some(Ok(()));
                    entries.push(Entry { is_in_doubt: is_known.is_none(), ..entry(&path, &folder, settled) });
                } else if target.is_none() || path.canonicalize().ok() != target {
                    pending.push((path, folder.join(found.file_name())));
                }
            }
        }
    }
    entries
}

/// Whether a file has a format that can be read; none if its name does not tell.
fn is_known(path: &Path, registry: &Registry) -> Option<bool> {
    // A format whose plugin does not load counts, so that its files fail with the cause.
    let is_read = |name: &&str| registry.format(name).ok().is_none_or(|format| format.reader().is_ok());
    match (path.metadata().map(|metadata| metadata.is_file()), &registry.by_extension(path)[..]) {
        (Ok(false), _) | (Err(_), []) => Some(false),
        (_, []) => None,
        (_, formats) => Some(formats.iter().any(is_read)),
    }
}

/// Names each output after its input's stem. Inputs that would share one keep more of their names.
pub(super) fn name_outputs(entries: &mut [Entry], extension: &str) {
    let output = |entry: &Entry, level: usize| {
        let input = &entry.input;
        let kept = [paths::stem(input), paths::name(input), input.file_name().unwrap_or_default().as_bytes()];
        entry.output.join(OsStr::from_bytes(&[kept[level], b".", extension.as_bytes()].concat()))
    };
    // The level of each entry that needs a name. One that would be its own output keeps that, and so is never written.
    let mut levels: Vec<Option<usize>> = Vec::new();
    for entry in entries.iter_mut() {
        let is_own_output =
            FileId::at(&output(entry, 0)).is_some_and(|id| Some(id) == FileId::at(&entry.input));
        if paths::stem(&entry.input).is_empty() {
            entry.settled.get_or_insert(Err(Error::new("it has no name to give its output")));
        } else if is_own_output && entry.is_found {
            entry.settled.get_or_insert(Ok(()));
        }
        levels.push((entry.settled.is_none() && !is_own_output).then_some(0));
    }
    loop {
        let mut sharers: HashMap<PathBuf, Vec<usize>> = HashMap::new();
        for (at, level) in levels.iter().enumerate().filter_map(|(at, level)| Some((at, (*level)?))) {
            sharers.entry(output(&entries[at], level)).or_default().push(at);
        }
        let is_helped = |group: &&Vec<usize>| {
            group.iter().any(|&at| entries[at].input.file_name() != entries[group[0]].input.file_name())
        };
        let rising: Vec<usize> = sharers
            .values()
            .filter(is_helped)
            .flatten()
            .copied()
            .filter(|&at| levels[at] < Some(2))
            .collect();
        rising.iter().for_each(|&at| levels[at] = levels[at].map(|level| level + 1));
        if rising.is_empty() {
            for (shared, group) in sharers {
                let owner = entries[group[0]].input.display().to_string();
                let error =
                    || Error::new(format_args!("its output {} is also that of {owner}", shared.display()));
                group[1..].iter().for_each(|&at| entries[at].settled = Some(Err(error())));
            }
            break;
        }
    }
    entries
        .iter_mut()
        .zip(levels)
        .for_each(|(entry, level)| entry.output = output(entry, level.unwrap_or(0)));
}
