//! Ends the program with a plain message when memory runs out, where Rust would abort it.
//!
//! The program's own allocations go through [`Checked`]. A plugin's library has an allocator of its own, which
//! cannot be replaced from outside, but which ends in the C library's `malloc`. So the program also defines that
//! function and its kin, which the dynamic linker then prefers, and checks what the real ones return.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::panic::PanicHookInfo;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use cadconv_core::abi::panic_message;

use crate::{console, files};

/// Makes an allocator the program's own, and has any failure to allocate, in a plugin too, end the program with a
/// message and status 1, leaving no temporary file: `check_memory!(std::alloc::System);`.
#[macro_export]
macro_rules! check_memory {
    ($allocator:path) => {
        #[global_allocator]
        static ALLOCATOR: $crate::memory::Checked<$allocator> = $crate::memory::Checked($allocator);

        #[cfg(all(target_os = "linux", target_env = "gnu", not(target_feature = "crt-static")))]
        const _: () = {
            use ::std::ffi::{c_int, c_void};

            use $crate::memory::c;

            #[unsafe(no_mangle)]
            unsafe extern "C" fn malloc(size: usize) -> *mut c_void {
                unsafe { c::malloc(size) }
            }

            #[unsafe(no_mangle)]
            unsafe extern "C" fn calloc(count: usize, size: usize) -> *mut c_void {
                unsafe { c::calloc(count, size) }
            }

            #[unsafe(no_mangle)]
            unsafe extern "C" fn realloc(old: *mut c_void, size: usize) -> *mut c_void {
                unsafe { c::realloc(old, size) }
            }

            #[unsafe(no_mangle)]
            unsafe extern "C" fn posix_memalign(new: *mut *mut c_void, align: usize, size: usize) -> c_int {
                unsafe { c::posix_memalign(new, align, size) }
            }
        };
    };
}

/// An allocator that ends the program where another would fail.
pub struct Checked<A>(pub A);

// SAFETY: every call goes to the other allocator unchanged, and its result comes back unchanged or not at all.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Checked<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { self.0.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { self.0.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { self.0.realloc(old, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, old: *mut u8, layout: Layout) {
        unsafe { self.0.dealloc(old, layout) }
    }
}

#[inline]
fn checked<T>(memory: *mut T) -> *mut T {
    if memory.is_null() { run_out() } else { memory }
}

/// For the program's panic hook. A new thread that gets no stack for its signals panics where nothing can catch it.
pub fn check_panic(panic: &PanicHookInfo) {
    let is_for_memory = std::io::Error::last_os_error().raw_os_error() == Some(libc::ENOMEM);
    if is_for_memory && panic_message(panic.payload()).contains("alternative stack") {
        run_out();
    }
}

/// Nothing here allocates.
#[cold]
fn run_out() -> ! {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    thread_local!(static IS_REPORTER: Cell<bool> = const { Cell::new(false) });
    if !IS_ENDING.swap(true, SeqCst) {
        IS_REPORTER.set(true);
        console::report_last("out of memory; allow more, or ask for less with a coarser tolerance or -P 1");
        files::remove_all_for_good();
    } else if !IS_REPORTER.get() {
        // Another thread is ending the program.
        std::thread::sleep(Duration::MAX);
    }
    // SAFETY: it only ends the process. `exit` would run destructors under the other threads' feet.
    unsafe { libc::_exit(1) }
}

/// What [`check_memory!`](crate::check_memory) puts before the C library's functions, whose contracts they share.
#[doc(hidden)]
#[allow(clippy::missing_safety_doc)]
pub mod c {
    use std::cell::Cell;
    use std::ffi::{CStr, c_int, c_void};
    use std::mem::transmute;
    use std::ptr::null_mut;
    use std::sync::atomic::AtomicPtr;
    use std::sync::atomic::Ordering::Relaxed;

    use super::{checked, run_out};

    /// Calls the function that this one hides: the C library's, or that of an allocator which was preloaded.
    macro_rules! hidden {
        ($name:literal, $type:ty, $($argument:expr),+; else $early:expr) => {{
            static ADDRESS: AtomicPtr<c_void> = AtomicPtr::new(null_mut());
            let Some(address) = find($name, &ADDRESS) else { return $early };
            // SAFETY: the function of this name has this type, and the caller keeps to its contract.
            unsafe { transmute::<*mut c_void, $type>(address)($($argument),+) }
        }};
    }

    /// None while the search itself is allocating, as it does in an old C library, which copes with a refusal.
    fn find(name: &CStr, address: &AtomicPtr<c_void>) -> Option<*mut c_void> {
        thread_local!(static IS_SEARCHING: Cell<bool> = const { Cell::new(false) });
        if address.load(Relaxed).is_null() && !IS_SEARCHING.replace(true) {
            // SAFETY: the name is a C string.
            address.store(unsafe { libc::dlsym(libc::RTLD_NEXT, name.as_ptr()) }, Relaxed);
            IS_SEARCHING.set(false);
        }
        Some(address.load(Relaxed)).filter(|address| !address.is_null())
    }

    pub unsafe fn malloc(size: usize) -> *mut c_void {
        let new = hidden!(c"malloc", unsafe extern "C" fn(usize) -> *mut c_void, size; else null_mut());
        if size == 0 { new } else { checked(new) }
    }

    pub unsafe fn calloc(count: usize, size: usize) -> *mut c_void {
        type Calloc = unsafe extern "C" fn(usize, usize) -> *mut c_void;
        let new = hidden!(c"calloc", Calloc, count, size; else null_mut());
        if count == 0 || size == 0 { new } else { checked(new) }
    }

    pub unsafe fn realloc(old: *mut c_void, size: usize) -> *mut c_void {
        type Realloc = unsafe extern "C" fn(*mut c_void, usize) -> *mut c_void;
        let new = hidden!(c"realloc", Realloc, old, size; else null_mut());
        if size == 0 { new } else { checked(new) }
    }

    pub unsafe fn posix_memalign(new: *mut *mut c_void, align: usize, size: usize) -> c_int {
        type Align = unsafe extern "C" fn(*mut *mut c_void, usize, usize) -> c_int;
        match hidden!(c"posix_memalign", Align, new, align, size; else libc::ENOMEM) {
            libc::ENOMEM => run_out(),
            status => status,
        }
    }
}
