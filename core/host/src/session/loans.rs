//! Keeps alive what the host has lent to a plugin.
#![allow(unsafe_code)]

use cadconv_core::abi::{
    CadconvError, CadconvInput, CadconvModel, CadconvPart, CadconvPicture, CadconvText, Loan,
};
use cadconv_core::{Error, Model, Picture};

use crate::export::Part;

/// A [`Loan`] can keep a value of any type. This one is given only those below, so that any thread may drop it.
#[derive(Default)]
pub(super) struct Loans(Loan);

// SAFETY: the field is private, and the methods store only values that are `Send`, by the bound of `own`, and C
// structs of numbers and raw pointers, which have no destructor and which no thread changes.
unsafe impl Send for Loans {}

impl Loans {
    /// Keeps the value that something lent points into. Its heap arrays stay where they are when it moves.
    fn own<T: Send + 'static>(&mut self, value: T) {
        self.0.keep([value]);
    }

    pub fn part(&mut self, part: Part) -> *const CadconvPart {
        let lent = self.0.placed_part(&part.properties, part.mesh.view(), &part.material(), &part.occurrence);
        self.own(part);
        lent
    }

    pub fn parts(&mut self, parts: Vec<Part>) -> *const *const CadconvPart {
        let addresses: Vec<_> = parts.into_iter().map(|part| self.part(part)).collect();
        self.0.keep(addresses)
    }

    /// Lends a model that outlives the call.
    pub fn model(&mut self, model: &Model) -> *const CadconvModel {
        self.0.model(model)
    }

    /// Lends a model that may change, as it is now.
    pub fn copy_of(&mut self, model: &Model) -> *const CadconvModel {
        let copy = model.clone();
        let lent = self.0.model(&copy);
        self.own(copy);
        lent
    }

    pub fn input(&mut self, input: CadconvInput) -> *const CadconvInput {
        self.0.keep([input])
    }

    /// Lends a picture that outlives the call.
    pub fn picture(&mut self, picture: Picture) -> *const CadconvPicture {
        self.0.keep([CadconvPicture::from(picture)])
    }

    pub fn error(&mut self, error: &Error) -> *const CadconvError {
        self.0.error(error)
    }

    pub fn text(&mut self, text: &[u8]) -> CadconvText {
        self.0.text(text)
    }
}
