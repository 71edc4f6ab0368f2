//! The variables of the header that bear on shapes and names.

use cadconv_core::Result;
use cadconv_text::quote;

use super::records::Record;
use crate::names::{Spelling, code_page};
use crate::units::millimetres;

/// The `$ACADVER` of AutoCAD 2007.
const FIRST_UNICODE_VERSION: &[u8] = b"AC1021";

pub struct Header {
    /// The length of the drawing's unit.
    pub millimetres: f64,
    /// Whether `$CECOLOR` is set, which BRL-CAD takes as a request to keep layers whole.
    pub has_current_color: bool,
    pub spelling: Spelling,
    /// The name of a code page that cannot be read, in quotes.
    pub unknown_code_page: Option<String>,
}

impl Default for Header {
    fn default() -> Self {
        Self {
            millimetres: 1.0,
            has_current_color: false,
            spelling: Spelling::default(),
            unknown_code_page: None,
        }
    }
}

impl Header {
    /// Each variable is a group 9 with its name, and then its value.
    pub fn read(&mut self, section: &Record) -> Result<()> {
        for pair in section.groups.windows(2).filter(|pair| pair[0].code == 9) {
            let (text, number) = (pair[1].value, || section.source.number(pair[1]));
            match pair[0].value.to_ascii_uppercase().as_slice() {
                b"$INSUNITS" => {
                    self.millimetres =
                        millimetres(number()?).map_err(|error| section.source.locate(text, error))?
                }
                b"$CECOLOR" => self.has_current_color = number()? != 0.0,
                b"$ACADVER" => {
                    self.spelling.is_unicode = text.starts_with(b"AC1") && text >= FIRST_UNICODE_VERSION
                }
                b"$DWGCODEPAGE" => {
                    self.spelling.code_page = code_page(text);
                    self.unknown_code_page = self.spelling.code_page.is_none().then(|| quote(text));
                }
                _ => {}
            }
        }
        Ok(())
    }
}
