//! Temporary files that are removed whether the run ends by itself, by a signal or for want of memory.

use std::collections::LinkedList;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

/// How long the last clean-up waits for a thread that is renaming files.
const PATIENCE: Duration = Duration::from_secs(5);

/// The oldest first. A linked list grows by a node that was made beforehand, so no thread runs out of memory while
/// it holds the lock, which the clean-up needs.
static LIVE: Mutex<LinkedList<PathBuf>> = Mutex::new(LinkedList::new());

/// How the name of every temporary file starts.
pub(crate) const TEMPORARY_PREFIX: &str = ".cadconv-";
static PREFIX: Mutex<Option<String>> = Mutex::new(None);

/// Has the names of further temporary files start in a longer way, by which another process can find them.
pub(crate) fn set_temporary_prefix(prefix: String) {
    *PREFIX.lock().unwrap_or_else(PoisonError::into_inner) = Some(prefix);
}

fn live() -> MutexGuard<'static, LinkedList<PathBuf>> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The name of a file or empty folder that is deleted unless it is renamed or kept first.
pub(super) struct Temporary {
    path: PathBuf,
    is_live: bool,
}

impl Temporary {
    /// An empty file in a folder, with the permissions that a new file gets there.
    pub fn create_in(folder: &Path) -> io::Result<(Self, File)> {
        let open = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
        let prefix = PREFIX.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let mut builder = tempfile::Builder::new();
        let made = builder
            .prefix(prefix.as_deref().unwrap_or(TEMPORARY_PREFIX))
            .disable_cleanup(true)
            .make_in(folder, |path| Self::make(path, open))?;
        Ok(made.into_parts().0)
    }

    /// A new folder.
    pub fn folder(path: &Path) -> io::Result<Self> {
        Ok(Self::make(path, |path| fs::create_dir(path))?.0)
    }

    /// Takes charge of a file that exists.
    pub fn adopt(path: PathBuf) -> Self {
        let mut entry = LinkedList::from([path.clone()]);
        live().append(&mut entry);
        Self { path, is_live: true }
    }

    fn make<T>(path: &Path, create: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<(Self, T)> {
        let (mut entry, path) = (LinkedList::from([path.to_owned()]), path.to_owned());
        let mut live = live();
        let created = create(&path)?;
        live.append(&mut entry);
        Ok((Self { path, is_live: true }, created))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Leaves it where it is.
    pub fn keep(mut self) {
        self.strike_off(&mut live());
    }

    /// Moves files into place. A signal waits until all are done, so it cannot leave half of a set.
    pub fn rename_all<'a>(
        moves: impl Iterator<Item = (&'a mut Self, &'a Path)>,
    ) -> Result<(), (&'a Path, io::Error)> {
        let mut live = live();
        for (temporary, target) in moves {
            fs::rename(&temporary.path, target).map_err(|error| (target, error))?;
            temporary.strike_off(&mut live);
        }
        Ok(())
    }

    fn strike_off(&mut self, live: &mut LinkedList<PathBuf>) {
        live.extract_if(|path| path.as_os_str() == self.path.as_os_str()).next();
        self.is_live = false;
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if self.is_live {
            let mut live = live();
            remove(&self.path);
            self.strike_off(&mut live);
        }
    }
}

fn remove(path: &Path) {
    let _ = fs::remove_file(path).or_else(|_| fs::remove_dir(path));
}

/// Removes every temporary file, and lets no thread make or rename another. The process must then end.
pub(crate) fn remove_all_for_good() {
    let start = Instant::now();
    let live = loop {
        match LIVE.try_lock() {
            Ok(live) => break live,
            Err(TryLockError::Poisoned(poisoned)) => break poisoned.into_inner(),
            Err(TryLockError::WouldBlock) if start.elapsed() > PATIENCE => return,
            Err(TryLockError::WouldBlock) => thread::yield_now(),
        }
    };
    live.iter().rev().for_each(|path| remove(path));
    std::mem::forget(live);
}

/// Has Ctrl-C and its kin remove temporary files before they end the process. Call it once, from `main`.
pub fn clean_up_on_signals() {
    let wanted =
        [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXFSZ].into_iter().filter(|&signal| !is_ignored(signal));
    let (sender, receiver) = mpsc::channel::<Signals>();
    let watch = move || {
        let Ok(mut signals) = receiver.recv() else { return };
        // SIGXFSZ is only caught, so that a write past `ulimit -f` fails like one to a full disk.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            crate::console::finish();
            // Renaming is waited for, however long it takes.
            drop(live());
            remove_all_for_good();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    // With no thread to act on them, the signals are left to end the process as usual.
    if thread::Builder::new().spawn(watch).is_ok() {
        let _ = Signals::new(wanted).map(|signals| sender.send(signals));
    }
}

/// Whether `nohup` or a shell has told this process to ignore a signal.
#[allow(unsafe_code)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros are a valid action, and with no new action the call only reports the present one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}
