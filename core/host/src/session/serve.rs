//! The crossing into a plugin and back: errors and panics are kept on this side, and loans are kept alive.
#![allow(unsafe_code)]

use std::ffi::c_int;

use cadconv_core::abi::{CADCONV_NOTHING, CADCONV_OK, CadconvHost};
use cadconv_core::{Error, ErrorKind, Result, catch_panic};

use super::loans::Loans;
use super::{Session, culprit, lock};

/// What the host has handed to the plugin, and must keep until the call ends.
#[derive(Default)]
pub(super) struct Lent {
    pub loans: Loans,
    /// The part from `next_part`, which goes sooner.
    pub current: Loans,
    pub last_error: Option<Error>,
    /// A failure to facet or write, or a forbidden file: it ends the conversion even if the plugin overlooks it.
    pub fatal: Option<Error>,
}

/// What the failure of a host function means.
#[derive(PartialEq)]
pub(super) enum Failure {
    /// The plugin may do without, or add the line to the error.
    Recoverable,
    Fatal,
}

/// Calls one of a plugin's functions with the table of a session.
pub(super) fn enter(
    function: unsafe extern "C" fn(*const CadconvHost) -> c_int,
    table: CadconvHost,
    session: &Session,
) -> Result<bool> {
    // SAFETY: the table and its session outlive the call.
    let status = unsafe { function(&table) };
    let mut lent = lock(&session.lent);
    match (lent.fatal.take(), status) {
        (Some(fatal), _) => Err(fatal),
        (None, CADCONV_OK) => Ok(true),
        (None, CADCONV_NOTHING) => Ok(false),
        (None, _) => {
            Err(match lent.last_error.take().unwrap_or_else(|| Error::bug("it failed without saying why")) {
                error if error.kind() == ErrorKind::Bug => {
                    worded_as_bug(error).about(culprit(session.format))
                }
                error => error,
            })
        }
    }
}

/// A plugin in C, or from an earlier release, has its own words for a bug.
fn worded_as_bug(error: Error) -> Error {
    if error.cause().contains("internal error: ") { error } else { error.about("internal error") }
}

/// Runs host code for a plugin, and keeps its error or panic, since neither may cross a C call.
///
/// # Safety
/// `host` is the table that `enter` passed to the running call.
pub(super) unsafe fn serve<T>(
    host: *const CadconvHost,
    failure: Failure,
    act: impl FnOnce(&Session) -> Result<T>,
) -> Option<T> {
    // SAFETY: the context of that table is a session that outlives the call.
    let session = unsafe { &*(*host).context.cast::<Session>() };
    // A panic of the host's own is not the plugin's to overlook, nor to be blamed for.
    let outcome = catch_panic(|| Ok(act(session))).inspect_err(|bug| session.end_with(bug)).flatten();
    let keep = |error: Error| {
        if failure == Failure::Fatal {
            session.end_with(&error);
        }
        lock(&session.lent).last_error = Some(error);
    };
    outcome.map_err(keep).ok()
}
