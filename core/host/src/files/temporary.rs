//! Temporary files that are removed whether the run ends by itself or by a signal.

use std::collections::BTreeSet;
use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

static LIVE: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn live() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The name of a file that is deleted unless it is renamed first.
pub(super) struct Temporary(PathBuf);

impl Temporary {
    /// An empty file in a folder, with the permissions that a new file gets there.
    pub fn create_in(folder: &Path) -> io::Result<(Self, File)> {
        let mut live = live();
        let open = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
        let made = tempfile::Builder::new().prefix(".cadconv-").make_in(folder, open)?;
        let (file, path) = made.keep()?;
        live.insert(path.clone());
        Ok((Self(path), file))
    }

    /// Gives the file the permissions of the one that it will replace.
    pub fn set_mode(&self, mode: u32) -> io::Result<()> {
        fs::set_permissions(&self.0, Permissions::from_mode(mode & 0o777))
    }

    /// Moves files into place. A signal waits until all are done, so it cannot leave half of a set.
    pub fn rename_all<'a>(
        moves: impl Iterator<Item = (&'a Self, &'a Path)>,
    ) -> Result<(), (&'a Path, io::Error)> {
        let mut live = live();
        for (temporary, target) in moves {
            fs::rename(&temporary.0, target).map_err(|error| (target, error))?;
            live.remove(&temporary.0);
        }
        Ok(())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut live = live();
        if live.remove(&self.0) {
            let _ = fs::remove_file(&self.0);
        }
    }
}

/// Has Ctrl-C and its kin remove temporary files before they end the process. Call it once, from `main`.
pub fn clean_up_on_signals() {
    let ignored = ignored_signals();
    let wanted = [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXFSZ]
        .into_iter()
        .filter(|signal| ignored >> (signal - 1) & 1 == 0);
    let Ok(mut signals) = Signals::new(wanted) else { return };
    std::thread::spawn(move || {
        // SIGXFSZ is only caught, so that a write past `ulimit -f` fails like one to a full disk.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            crate::console::erase_progress();
            // The lock is held to the end, so that no new file appears.
            let live = live();
            live.iter().for_each(|path| drop(fs::remove_file(path)));
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

/// The mask of signals that `nohup` or a shell has told this process to ignore, where the system shows it.
fn ignored_signals() -> u64 {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).unwrap_or(0)
}
