//! The crossing into a plugin and back: errors and panics are kept on this side, and loans are kept alive.
#![allow(unsafe_code)]

use std::ffi::c_int;

use cadconv_core::abi::{CADCONV_NOTHING, CADCONV_OK, CADCONV_STATUS_BUG, CadconvHost, Loan};
use cadconv_core::{Error, Result};

use super::{Session, lock};
use crate::catch_panic;
use crate::export::Part;

/// What the host has handed to the plugin, and must keep until the call ends.
#[derive(Default)]
pub(super) struct Lent {
    pub loan: Loan,
    pub parts: Vec<Part>,
    /// The part from `next_part`, which goes sooner.
    pub current: Option<(Part, Loan)>,
    pub last_error: Option<Error>,
    /// A failure to facet or write, or a forbidden file: it ends the conversion even if the plugin overlooks it.
    pub fatal: Option<Error>,
}

// SAFETY: a loan holds only plain C structs, which point into memory that no thread changes.
unsafe impl Send for Lent {}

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
        (None, _) => Err(lent
            .last_error
            .take()
            .unwrap_or_else(|| Error::new("it failed without saying why").with_status(CADCONV_STATUS_BUG))),
    }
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
    let outcome = catch_panic(|| act(session));
    let keep = |error: Error| {
        if failure == Failure::Fatal {
            session.end_with(&error);
        }
        lock(&session.lent).last_error = Some(error);
    };
    outcome.map_err(keep).ok()
}
