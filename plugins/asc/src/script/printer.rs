//! Prints values as Tcl words, each after a blank.

use std::io::{self, Write};

use cadconv_core::{BStr, BString};
use cadconv_text::{Digits, Print};

use crate::tcl::{push_braced, push_element};

/// A buffer that empties itself into a file. A failure to write is kept for [`Printer::finish`].
pub struct Printer<'a> {
    buffer: Vec<u8>,
    out: &'a mut dyn Write,
    outcome: io::Result<()>,
}

impl<'a> Printer<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self { buffer: Vec::new(), out, outcome: Ok(()) }
    }

    pub fn buffer(&mut self) -> &mut Vec<u8> {
        if self.buffer.len() > 1 << 16 {
            self.send();
        }
        &mut self.buffer
    }

    fn send(&mut self) {
        if self.outcome.is_ok() {
            self.outcome = self.out.write_all(&self.buffer);
        }
        self.buffer.clear();
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.send();
        self.outcome
    }

    pub fn raw(&mut self, text: impl AsRef<[u8]>) -> &mut Self {
        self.buffer().put(text);
        self
    }

    /// A name, key or value, in braces.
    pub fn braced(&mut self, text: &[u8]) -> &mut Self {
        push_braced(self.raw(" ").buffer(), text);
        self
    }

    pub fn value(&mut self, value: &(impl Show + ?Sized)) -> &mut Self {
        value.show(self.raw(" "));
        self
    }

    pub fn key(&mut self, key: impl AsRef<[u8]>, value: &(impl Show + ?Sized)) -> &mut Self {
        self.raw(" ").raw(key).value(value)
    }
}

/// A value that is written as one Tcl word.
pub trait Show {
    /// Whether it is a list, which BRL-CAD sets off with blanks inside another.
    const IS_LIST: bool = false;

    fn show(&self, printer: &mut Printer);
}

impl Show for f64 {
    fn show(&self, printer: &mut Printer) {
        if self.is_finite() && self.to_bits() != (-0.0f64).to_bits() {
            printer.buffer().number(*self, Digits::Exact);
        } else {
            printer.raw(self.to_string());
        }
    }
}

macro_rules! show_integers {
    ($($integer:ty),+) => {$(
        impl Show for $integer {
            fn show(&self, printer: &mut Printer) {
                printer.buffer().integer(*self);
            }
        }
    )+};
}
show_integers!(u8, u16, u32, usize, i32, i64);

impl Show for BString {
    fn show(&self, printer: &mut Printer) {
        push_element(printer.buffer(), self);
    }
}

impl Show for str {
    fn show(&self, printer: &mut Printer) {
        push_element(printer.buffer(), BStr::new(self));
    }
}

impl<T: Show> Show for [T] {
    const IS_LIST: bool = true;

    fn show(&self, printer: &mut Printer) {
        printer.raw("{");
        for (place, item) in self.iter().enumerate() {
            item.show(printer.raw(if place > 0 || T::IS_LIST { " " } else { "" }));
        }
        printer.raw(if T::IS_LIST { " }" } else { "}" });
    }
}

impl<T: Show, const N: usize> Show for [T; N] {
    const IS_LIST: bool = true;

    fn show(&self, printer: &mut Printer) {
        self[..].show(printer);
    }
}

impl<T: Show> Show for Vec<T> {
    const IS_LIST: bool = true;

    fn show(&self, printer: &mut Printer) {
        self[..].show(printer);
    }
}
