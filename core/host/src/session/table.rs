//! The host's side of the C interface: each function of the table, leading to the running session.
//!
//! All of them are sound under one contract, the ABI's: the plugin passes back the table that it was
//! given, during the call that it was given it for, with pointers that are valid for that function.
#![allow(unsafe_code)]

use std::ffi::{OsStr, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::null;

use cadconv_core::abi::*;
use cadconv_core::{BString, Clash, Limit, PictureId, Result, Treatment, bail};

use super::loans::Loans;
use super::serve::Failure::{Fatal, Recoverable};
use super::serve::{Lent, serve};
use super::{Session, Task, lock};
use crate::console::Progress;
use crate::export::Part;

type Host = *const CadconvHost;

/// The table that leads to a session.
pub(super) fn of<'a, 'b>(session: &Session<'a, 'b>) -> CadconvHost
where
    Session<'a, 'b>: Sync,
{
    CadconvHost {
        size: size_of::<CadconvHost>(),
        abi_version: CADCONV_ABI_VERSION,
        log_level: log::max_level() as u32,
        context: std::ptr::from_ref(session).cast(),
        log: Some(log),
        fail: Some(fail),
        last_error: Some(last_error),
        option: Some(option),
        limit: Some(limit),
        open: Some(open),
        text: Some(text),
        consumed: Some(consumed),
        create: Some(create),
        write: Some(write),
        seek: Some(seek),
        add_part: Some(add_part),
        add_object: Some(add_object),
        set_attribute: Some(set_attribute),
        filter_name: Some(filter_name),
        free_name: Some(free_name),
        reserve_name: Some(reserve_name),
        next_part: Some(next_part),
        all_parts: Some(all_parts),
        model: Some(model),
        add_picture_file: Some(add_picture_file),
        add_picture: Some(add_picture),
        picture: Some(picture),
        write_picture: Some(write_picture),
        admit: Some(admit),
        progress: Some(progress),
    }
}

fn status(done: Option<()>) -> c_int {
    kept(done.map(|()| true))
}

fn kept(kept: Option<bool>) -> c_int {
    kept.map_or(CADCONV_FAILED, |kept| if kept { CADCONV_OK } else { CADCONV_NOTHING })
}

unsafe fn path<'a>(text: CadconvText) -> &'a Path {
    Path::new(OsStr::from_bytes(unsafe { text.bytes() }))
}

unsafe extern "C" fn log(level: u32, message: CadconvText) {
    let level = log::Level::iter().nth(level.saturating_sub(1) as usize).unwrap_or(log::Level::Trace);
    log::log!(target: "cadconv_plugin", level, "{}", String::from_utf8_lossy(unsafe { message.bytes() }));
}

unsafe extern "C" fn fail(host: Host, error: *const CadconvError) -> c_int {
    status(unsafe { serve(host, Recoverable, |_| Err(take_error(error))) })
}

unsafe extern "C" fn last_error(host: Host) -> *const CadconvError {
    let lend = |session: &Session| {
        let Lent { loans, last_error, .. } = &mut *lock(&session.lent);
        Ok(last_error.as_ref().map_or(null(), |error| loans.error(error)))
    };
    unsafe { serve(host, Fatal, lend) }.unwrap_or(null())
}

unsafe extern "C" fn option(host: Host, name: CadconvText, index: usize) -> *const c_char {
    let name = String::from_utf8_lossy(unsafe { name.bytes() });
    let find =
        |session: &Session| Ok(session.option(&name)?.get(index).map_or(null(), |value| value.as_ptr()));
    unsafe { serve(host, Fatal, find) }.unwrap_or(null())
}

unsafe extern "C" fn limit(host: Host, key: CadconvText) -> u64 {
    let limit = Limit::ALL.iter().find(|limit| limit.key().as_bytes() == unsafe { key.bytes() });
    let find = |session: &Session| Ok(limit.map_or(0, |&limit| session.limits.get(limit)));
    unsafe { serve(host, Fatal, find) }.unwrap_or(0)
}

unsafe extern "C" fn admit(host: Host, file: CadconvText) -> c_int {
    status(unsafe { serve(host, Recoverable, |session| session.access.admit(path(file))) })
}

unsafe extern "C" fn progress(host: Host, done: u64, total: u64) {
    let show = |session: &Session| {
        session.progress.get_or_init(|| Progress::start("converting", total)).reach(done);
        Ok(())
    };
    unsafe { serve(host, Fatal, show) };
}

unsafe extern "C" fn open(host: Host, file: CadconvText) -> *const CadconvInput {
    let lend = |session: &Session| {
        let (handle, input) = session.open(unsafe { path(file) })?;
        let (path, bytes) =
            (CadconvText::of(input.path().as_os_str().as_bytes()), CadconvText::of(input.bytes()));
        Ok(lock(&session.lent).loans.input(CadconvInput {
            size: size_of::<CadconvInput>(),
            path,
            bytes,
            handle,
        }))
    };
    unsafe { serve(host, Recoverable, lend) }.unwrap_or(null())
}

unsafe extern "C" fn text(host: Host, input: *const CadconvInput, text: *mut CadconvText) -> c_int {
    let decode = |session: &Session| unsafe {
        text.write(CadconvText::of(session.input(take_sized(input)?.handle)?.text()));
        Ok(())
    };
    status(unsafe { serve(host, Recoverable, decode) })
}

unsafe extern "C" fn consumed(host: Host, input: *const CadconvInput, part: CadconvText) {
    unsafe { serve(host, Fatal, |session| session.consumed(take_sized(input)?.handle, part.bytes())) };
}

unsafe extern "C" fn create(host: Host, name: CadconvText, file: *mut usize) -> c_int {
    status(unsafe {
        serve(host, Fatal, |session| session.create(path(name)).map(|number| file.write(number)))
    })
}

unsafe extern "C" fn write(host: Host, file: usize, bytes: CadconvText) -> c_int {
    let write =
        |session: &Session| lock(&session.outputs).write(session.output(file)?, unsafe { bytes.bytes() });
    status(unsafe { serve(host, Fatal, write) })
}

unsafe extern "C" fn seek(host: Host, file: usize, offset: u64) -> c_int {
    status(unsafe {
        serve(host, Fatal, |session| lock(&session.outputs).seek(session.output(file)?, offset))
    })
}

unsafe extern "C" fn add_part(host: Host, part: *const CadconvPart) -> c_int {
    let add = |session: &Session| {
        let part = unsafe { take_part(part)? };
        let mesh = part.mesh().to_mesh();
        session.import(|importer| importer.add_part(part.properties, mesh))?
    };
    kept(unsafe { serve(host, Recoverable, add) })
}

unsafe extern "C" fn add_object(host: Host, object: *const CadconvObject, treatment: u32) -> c_int {
    let add = |session: &Session| {
        let object = unsafe { take_object(object)? };
        session.import(|importer| importer.add_object(object, Treatment::from_bits(treatment)))?
    };
    kept(unsafe { serve(host, Recoverable, add) })
}

unsafe extern "C" fn set_attribute(host: Host, key: CadconvText, value: CadconvText) {
    unsafe {
        serve(host, Fatal, |session| {
            session.import(|importer| importer.set_attribute(key.bytes(), value.bytes()))
        })
    };
}

unsafe fn lend_name(host: Host, make: impl FnOnce(&Session) -> Result<BString>) -> CadconvText {
    let lend = |session: &Session| make(session).map(|name| lock(&session.lent).loans.text(&name));
    unsafe { serve(host, Fatal, lend) }.unwrap_or(CadconvText::of(b""))
}

unsafe extern "C" fn filter_name(host: Host, name: CadconvText) -> CadconvText {
    unsafe { lend_name(host, |session| session.import(|importer| importer.filter_name(name.bytes()))) }
}

unsafe extern "C" fn free_name(host: Host, name: CadconvText, clash: u32) -> CadconvText {
    let find = |session: &Session| {
        let rules = [Clash::RaiseDigits, Clash::Underscore, Clash::Dot];
        let Some(clash) = rules.into_iter().find(|&rule| rule as u32 == clash) else {
            bail!("unknown clash rule {clash}")
        };
        session.import(|importer| importer.free_name(unsafe { name.bytes() }, clash))
    };
    unsafe { lend_name(host, find) }
}

unsafe extern "C" fn reserve_name(host: Host, name: CadconvText) {
    unsafe { serve(host, Fatal, |session| session.import(|importer| importer.reserve_name(name.bytes()))) };
}

unsafe extern "C" fn next_part(host: Host, next: *mut *const CadconvPart) -> c_int {
    let lend = |session: &Session| {
        unsafe { next.write(null()) };
        lock(&session.lent).current = Loans::default();
        if let Some(part) = session.export(|stream| stream.next_part())? {
            unsafe { next.write(lock(&session.lent).current.part(part)) };
        }
        Ok(())
    };
    status(unsafe { serve(host, Fatal, lend) })
}

unsafe extern "C" fn all_parts(host: Host, all: *mut *const *const CadconvPart, count: *mut usize) -> c_int {
    let lend = |session: &Session| {
        let parts: Vec<Part> =
            session.export(|stream| std::iter::from_fn(|| stream.next_part().transpose()).collect())?;
        unsafe {
            count.write(parts.len());
            all.write(lock(&session.lent).loans.parts(parts));
        }
        Ok(())
    };
    status(unsafe { serve(host, Fatal, lend) })
}

unsafe extern "C" fn model(host: Host) -> *const CadconvModel {
    let lend = |session: &Session| match &*lock(&session.task) {
        Task::WriteObjects(model) | Task::WriteTrees(model) => Ok(lock(&session.lent).loans.model(model)),
        Task::Read(importer) => Ok(lock(&session.lent).loans.copy_of(importer.model())),
        _ => bail!("only a writer that declares `takes = \"objects\"` can ask for the model"),
    };
    unsafe { serve(host, Fatal, lend) }.unwrap_or(null())
}

/// Hands the plugin the number of a picture that it has added.
unsafe fn new_picture(
    host: Host,
    picture: *mut u32,
    add: impl FnOnce(&Session) -> Result<Option<PictureId>>,
) -> c_int {
    let lend = |session: &Session| {
        let id = add(session)?;
        unsafe { picture.write(id.map_or(0, |id| id.0.get())) };
        Ok(id.is_some())
    };
    kept(unsafe { serve(host, Fatal, lend) })
}

unsafe extern "C" fn add_picture_file(
    host: Host,
    name: CadconvText,
    named_in: CadconvText,
    picture: *mut u32,
) -> c_int {
    unsafe { new_picture(host, picture, |session| session.add_picture_file(name.bytes(), path(named_in))) }
}

unsafe extern "C" fn add_picture(
    host: Host,
    name: CadconvText,
    bytes: CadconvText,
    picture: *mut u32,
) -> c_int {
    unsafe { new_picture(host, picture, |session| session.add_picture(name.bytes(), bytes.bytes())) }
}

unsafe extern "C" fn picture(host: Host, number: u32) -> *const CadconvPicture {
    let lend = |session: &Session| {
        session.export(|stream| Ok(lock(&session.lent).loans.picture(stream.pictures.get(number)?)))
    };
    unsafe { serve(host, Fatal, lend) }.unwrap_or(null())
}

unsafe extern "C" fn write_picture(host: Host, number: u32, name: *mut CadconvText) -> c_int {
    let lend = |session: &Session| {
        let file = session.write_picture(number)?;
        Ok(file.map(|file| unsafe { name.write(lock(&session.lent).loans.text(&file)) }).is_some())
    };
    kept(unsafe { serve(host, Fatal, lend) })
}
