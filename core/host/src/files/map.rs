//! A memory-mapped file that survives being cut short by another process.
//!
//! Touching a page past the new end raises SIGBUS. The handler puts zeros there and notes it, so that the
//! reader runs to its end and the conversion fails with a message in place of a crash.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::fs::File;
use std::sync::Once;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use memmap2::{Mmap, UncheckedAdvice};

/// The address range of one live map. A fixed table, because a signal handler can take no lock.
struct Slot {
    start: AtomicUsize,
    end: AtomicUsize,
    shrank: AtomicBool,
}

static SLOTS: [Slot; 256] =
    [const { Slot { start: AtomicUsize::new(0), end: AtomicUsize::new(0), shrank: AtomicBool::new(false) } };
        256];
static PAGE_BYTES: AtomicUsize = AtomicUsize::new(0);

pub(super) struct Map {
    map: Mmap,
    slot: &'static Slot,
}

impl Map {
    /// None if the file cannot be mapped or all slots are in use; it must then be read.
    pub fn new(file: &File) -> Option<Self> {
        static HANDLER: Once = Once::new();
        HANDLER.call_once(install_handler);
        // SAFETY: the map is only read. If another process rewrites the file, a reader sees wrong bytes,
        // which it must cope with in any input; if one truncates it, the handler steps in.
        let map = unsafe { Mmap::map(file) }.ok()?;
        let start = map.as_ptr() as usize;
        let slot = SLOTS.iter().find(|slot| slot.start.compare_exchange(0, start, SeqCst, SeqCst).is_ok())?;
        slot.shrank.store(false, SeqCst);
        slot.end.store(start + map.len(), SeqCst);
        Some(Self { map, slot })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.map
    }

    pub fn shrank(&self) -> bool {
        self.slot.shrank.load(SeqCst)
    }

    /// Lets go of the pages under a slice of the map. They come back from the file if read again.
    pub fn release(&self, part: &[u8]) {
        let offset = (part.as_ptr() as usize).wrapping_sub(self.map.as_ptr() as usize);
        if offset < self.map.len() && part.len() <= self.map.len() - offset {
            // SAFETY: a shared, read-only map has no content of its own to lose. It is only a hint, so it may fail.
            let _ = unsafe { self.map.unchecked_advise_range(UncheckedAdvice::DontNeed, offset, part.len()) };
        }
    }
}

impl Drop for Map {
    fn drop(&mut self) {
        self.slot.end.store(0, SeqCst);
        self.slot.start.store(0, SeqCst);
    }
}

fn install_handler() {
    // SAFETY: the action is fully set up, and the handler uses only atomics and system calls.
    unsafe {
        PAGE_BYTES.store(libc::sysconf(libc::_SC_PAGESIZE) as usize, SeqCst);
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = on_bus_error as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        libc::sigaction(libc::SIGBUS, &action, std::ptr::null_mut());
    }
}

unsafe extern "C" fn on_bus_error(_: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the kernel passes a valid `info`, and only pages of one of our own maps are replaced.
    unsafe {
        let address = (*info).si_addr() as usize;
        let page = address & !(PAGE_BYTES.load(SeqCst) - 1);
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED;
        for slot in &SLOTS {
            let range = slot.start.load(SeqCst)..slot.end.load(SeqCst);
            if range.contains(&address)
                && libc::mmap(page as *mut c_void, range.end - page, libc::PROT_READ, flags, -1, 0)
                    != libc::MAP_FAILED
            {
                slot.shrank.store(true, SeqCst);
                return;
            }
        }
        // Not ours: the fault recurs and ends the process as usual.
        libc::signal(libc::SIGBUS, libc::SIG_DFL);
    }
}
