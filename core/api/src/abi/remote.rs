//! The host's table as safe methods, for the plugin's side.

use std::ffi::{CStr, c_int};
use std::ptr::null;

use super::take::{slice, take_model};
use super::*;
use crate::{
    BString, Error, MeshView, Model, Object, Part, Picture, PictureId, PictureKind, Properties, Result,
};

/// The host, for the length of one call into the plugin. What it lends lasts as long as a borrow of it.
pub(crate) struct Remote {
    address: *const CadconvHost,
    table: CadconvHost,
}

// SAFETY: the interface lets any thread call the host.
unsafe impl Sync for Remote {}

/// An input that the host holds open.
#[derive(Clone, Copy)]
pub(crate) struct RemoteInput<'a> {
    host: &'a Remote,
    address: *const CadconvInput,
    pub path: &'a [u8],
    pub bytes: &'a [u8],
}

// SAFETY: the pointer is only handed back to the host, which any thread may call.
unsafe impl Sync for RemoteInput<'_> {}
// SAFETY: as for `Sync`.
unsafe impl Send for RemoteInput<'_> {}

/// The stream of parts. There is one for each call, so `&mut` proves that the previous part is out of use.
pub(crate) struct RemoteParts<'a>(&'a Remote);

/// Calls a function of the table. Each use is sound because the table is live and the arguments outlive the call.
macro_rules! call {
    ($remote:expr, $function:ident $(, $argument:expr)*) => {{
        let function = $remote.table.$function.expect("the host has every function of its ABI version");
        unsafe { function($remote.address $(, $argument)*) }
    }};
}

impl Remote {
    /// # Safety
    /// `address` is the table that the host passed to the running call, which the result must not outlive.
    pub(super) unsafe fn new(address: *const CadconvHost) -> Result<Self> {
        // SAFETY: the caller's contract.
        Ok(Self { address, table: unsafe { take_sized(address)? } })
    }

    /// # Safety
    /// To be called at most once.
    pub(super) unsafe fn parts(&self) -> RemoteParts<'_> {
        RemoteParts(self)
    }

    pub(super) fn table(&self) -> &CadconvHost {
        &self.table
    }

    pub(super) fn fail(&self, error: &Error) -> c_int {
        let mut loan = Loan::default();
        call!(self, fail, loan.error(error))
    }

    fn last_error(&self) -> Error {
        let error = call!(self, last_error);
        // SAFETY: the host lends its error until the call ends.
        unsafe { take_error(error) }
    }

    /// Whether the call had something to show, or else the host's error.
    fn outcome(&self, status: c_int) -> Result<bool> {
        if status < 0 { Err(self.last_error()) } else { Ok(status == CADCONV_OK) }
    }

    pub fn option(&self, name: &str, index: usize) -> Option<&[u8]> {
        let value = call!(self, option, CadconvText::of(name.as_bytes()), index);
        // SAFETY: a value ends in NUL and lasts until the call ends.
        (!value.is_null()).then(|| unsafe { CStr::from_ptr(value) }.to_bytes())
    }

    pub fn limit(&self, key: &str) -> u64 {
        call!(self, limit, CadconvText::of(key.as_bytes()))
    }

    pub fn open(&self, path: &[u8]) -> Result<RemoteInput<'_>> {
        let address = call!(self, open, CadconvText::of(path));
        if address.is_null() {
            return Err(self.last_error());
        }
        // SAFETY: an input lasts until the call ends.
        unsafe {
            let input = take_sized(address)?;
            Ok(RemoteInput { host: self, address, path: input.path.bytes(), bytes: input.bytes.bytes() })
        }
    }

    /// A host that lacks this function can only be asked by opening the file.
    pub fn admit(&self, path: &[u8]) -> Result<()> {
        if self.table.admit.is_none() {
            return self.open(path).map(drop);
        }
        self.outcome(call!(self, admit, CadconvText::of(path))).map(drop)
    }

    pub fn progress(&self, done: u64, total: u64) {
        if self.table.progress.is_some() {
            call!(self, progress, done, total);
        }
    }

    pub fn create(&self, path: &[u8]) -> Result<usize> {
        let mut file = 0;
        self.outcome(call!(self, create, CadconvText::of(path), &mut file)).map(|_| file)
    }

    pub fn write(&self, file: usize, bytes: &[u8]) -> Result<()> {
        self.outcome(call!(self, write, file, CadconvText::of(bytes))).map(drop)
    }

    pub fn seek(&self, file: usize, offset: u64) -> Result<()> {
        self.outcome(call!(self, seek, file, offset)).map(drop)
    }

    pub fn model(&self) -> Result<Model> {
        let model = call!(self, model);
        // SAFETY: the model lasts until the call ends.
        if model.is_null() { Err(self.last_error()) } else { unsafe { take_model(model) } }
    }

    pub fn add_part(&self, properties: &Properties, mesh: MeshView) -> Result<bool> {
        let mut loan = Loan::default();
        self.outcome(call!(self, add_part, loan.part(properties, mesh)))
    }

    pub fn add_object(&self, object: &Object, treatment: u32) -> Result<bool> {
        let mut loan = Loan::default();
        self.outcome(call!(self, add_object, loan.object(object), treatment))
    }

    pub fn set_attribute(&self, key: &[u8], value: &[u8]) {
        call!(self, set_attribute, CadconvText::of(key), CadconvText::of(value));
    }

    pub fn filter_name(&self, name: &[u8]) -> BString {
        let name = call!(self, filter_name, CadconvText::of(name));
        // SAFETY: the name lasts until the call ends.
        unsafe { name.bytes() }.into()
    }

    pub fn free_name(&self, name: &[u8], clash: u32) -> BString {
        let name = call!(self, free_name, CadconvText::of(name), clash);
        // SAFETY: the name lasts until the call ends.
        unsafe { name.bytes() }.into()
    }

    pub fn reserve_name(&self, name: &[u8]) {
        call!(self, reserve_name, CadconvText::of(name));
    }

    pub fn add_picture_file(&self, name: &[u8], named_in: &[u8]) -> Result<Option<PictureId>> {
        self.new_picture(|picture| {
            call!(self, add_picture_file, CadconvText::of(name), CadconvText::of(named_in), picture)
        })
    }

    pub fn add_picture(&self, name: &[u8], bytes: &[u8]) -> Result<Option<PictureId>> {
        self.new_picture(|picture| {
            call!(self, add_picture, CadconvText::of(name), CadconvText::of(bytes), picture)
        })
    }

    fn new_picture(&self, add: impl FnOnce(*mut u32) -> c_int) -> Result<Option<PictureId>> {
        if self.table.add_picture.is_none() {
            log::warn!("dropping a texture picture, which this release of cadconv cannot carry");
            return Ok(None);
        }
        let mut number = 0;
        let is_added = self.outcome(add(&mut number))?;
        Ok(number.try_into().ok().filter(|_| is_added).map(PictureId))
    }

    /// A host that lacks this function, or the next, gives no writer a [`PictureId`].
    pub fn picture(&self, id: PictureId) -> Result<Picture<'_>> {
        let picture = call!(self, picture, id.0.get());
        if picture.is_null() {
            return Err(self.last_error());
        }
        // SAFETY: a picture lasts until the call ends.
        unsafe {
            let picture = take_sized(picture)?;
            let kind =
                if picture.kind == CADCONV_PICTURE_JPEG { PictureKind::Jpeg } else { PictureKind::Png };
            Ok(Picture::new(kind, picture.bytes.bytes()))
        }
    }

    pub fn write_picture(&self, id: PictureId) -> Result<Option<&[u8]>> {
        let mut name = CadconvText::of(b"");
        let is_written = self.outcome(call!(self, write_picture, id.0.get(), &mut name))?;
        // SAFETY: the name lasts until the call ends.
        Ok(is_written.then(|| unsafe { name.bytes() }))
    }
}

impl<'a> RemoteInput<'a> {
    pub fn text(&self) -> Result<&'a [u8]> {
        let mut text = CadconvText::of(b"");
        self.host.outcome(call!(self.host, text, self.address, &mut text))?;
        // SAFETY: the text lasts as long as its input.
        Ok(unsafe { text.bytes() })
    }

    pub fn consumed(&self, part: &[u8]) {
        call!(self.host, consumed, self.address, CadconvText::of(part));
    }
}

impl<'a> RemoteParts<'a> {
    pub fn next_part(&mut self) -> Result<Option<Part<'_>>> {
        let mut part = null();
        self.0.outcome(call!(self.0, next_part, &mut part))?;
        // SAFETY: the part lasts until the next is asked for, which the borrow of `self` holds off.
        (!part.is_null()).then(|| unsafe { take_part(part) }).transpose()
    }

    pub fn all(&mut self) -> Result<Vec<Part<'a>>> {
        let (mut parts, mut count) = (null(), 0);
        self.0.outcome(call!(self.0, all_parts, &mut parts, &mut count))?;
        // SAFETY: these parts last until the call ends.
        unsafe { slice(parts, count).iter().map(|&part| take_part(part)).collect() }
    }

    pub fn model(&self) -> Result<Model> {
        self.0.model()
    }
}
