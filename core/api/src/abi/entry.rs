//! The way into a Rust plugin: its table, the stop for its panics, and the route for its log.

use std::any::Any;
use std::ffi::c_int;
use std::sync::{Once, OnceLock};

use super::*;
use crate::{Builder, Converter, Host, Input, Output, Parts, Result, catch_panic};

impl CadconvPlugin {
    /// The table that leads to a [`Converter`].
    pub const fn of<C: Converter>() -> Self {
        Self {
            size: size_of::<Self>(),
            abi_version: CADCONV_ABI_VERSION,
            declaration: CadconvText::of(C::DECLARATION.as_bytes()),
            recognize: Some(recognize::<C>),
            read: Some(read::<C>),
            write: Some(write::<C>),
        }
    }
}

/// The table of a [`Converter`], for a program that links its plugin in.
///
/// Safe code can fill a [`CadconvPlugin`] with any pointers, so a host trusts only this, which it cannot.
pub struct LinkedPlugin(CadconvPlugin);

impl LinkedPlugin {
    /// The table that leads to a converter.
    pub const fn of<C: Converter>() -> Self {
        Self(CadconvPlugin::of::<C>())
    }
}

impl std::ops::Deref for LinkedPlugin {
    type Target = CadconvPlugin;

    fn deref(&self) -> &CadconvPlugin {
        &self.0
    }
}

unsafe extern "C" fn recognize<C: Converter>(host: *const CadconvHost) -> c_int {
    // SAFETY: the host passes its live table.
    unsafe { guard(host, |remote| Ok(C::recognize(&Input(remote.open(b"")?)))) }
}

unsafe extern "C" fn read<C: Converter>(host: *const CadconvHost) -> c_int {
    let run = |remote: &Remote| C::read(&Host(remote), &Input(remote.open(b"")?), &mut Builder(remote));
    // SAFETY: the host passes its live table.
    unsafe { guard(host, |remote| run(remote).map(|()| true)) }
}

unsafe extern "C" fn write<C: Converter>(host: *const CadconvHost) -> c_int {
    // SAFETY: the host passes its live table, and this is the call's only stream of parts.
    unsafe {
        guard(host, |remote| {
            let mut output = Output::new(remote, CADCONV_MAIN_OUTPUT);
            C::write(&Host(remote), &mut Parts(remote.parts()), &mut output)?;
            output.finish().map(|()| true)
        })
    }
}

/// Runs plugin code, and hands its error or panic to the host, since neither may cross a C call.
unsafe fn guard(host: *const CadconvHost, run: impl FnOnce(&Remote) -> Result<bool>) -> c_int {
    // SAFETY: the caller's table is live, and `remote` ends with this call.
    let Ok(remote) = (unsafe { Remote::new(host) }) else { return CADCONV_FAILED };
    forward_log(remote.table());
    match catch_panic(|| run(&remote)) {
        Ok(true) => CADCONV_OK,
        Ok(false) => CADCONV_NOTHING,
        Err(error) => remote.fail(&error),
    }
}

/// The text that a caught panic carries.
pub fn panic_message(panic: &(dyn Any + Send)) -> &str {
    let owned = || panic.downcast_ref::<String>().map(String::as_str);
    panic.downcast_ref::<&str>().copied().or_else(owned).unwrap_or("no message")
}

/// Done once a plugin has been entered as a shared library, which has a logger and panic hook of its own.
static IN_LIBRARY: Once = Once::new();

struct Forward(unsafe extern "C" fn(u32, CadconvText));

/// Called by the entry symbol that [`export!`](crate::export) defines.
#[doc(hidden)]
pub fn prepare_library() {
    IN_LIBRARY.call_once(|| std::panic::set_hook(Box::new(|panic| log::debug!("{panic}"))));
}

fn forward_log(host: &CadconvHost) {
    static FORWARD: OnceLock<Forward> = OnceLock::new();
    if let (true, Some(sink)) = (IN_LIBRARY.is_completed(), host.log) {
        // Setting it fails from the second call on, when it is already in place.
        let _ = log::set_logger(FORWARD.get_or_init(|| Forward(sink)));
        log::set_max_level(
            log::LevelFilter::iter().nth(host.log_level as usize).unwrap_or(log::LevelFilter::Trace),
        );
    }
}

impl log::Log for Forward {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        let message = record.args().to_string();
        // SAFETY: the host's `log` is good for the life of the process.
        unsafe { self.0(record.level() as u32, CadconvText::of(message.as_bytes())) }
    }

    fn flush(&self) {}
}
