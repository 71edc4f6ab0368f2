//! From a file's text to nodes.

mod classic;
mod prototypes;
mod scope;
mod tokens;
mod xml;

use cadconv_core::{ByteSlice, Input, Result};

use crate::files::Files;
pub(crate) use prototypes::Prototype;
use scope::Scope;

/// So much of an XML file is searched for its root element.
const PROLOGUE_BYTES: usize = 1 << 16;

/// A version and its syntax.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// VRML 1.0.
    Vrml1,
    /// VRML 2.0, also called VRML97.
    Vrml2,
    /// X3D in the syntax of VRML 2.0.
    X3dClassic,
    /// X3D in XML.
    X3dXml,
}

impl Dialect {
    /// What a file's content shows it to be.
    pub fn of(input: &Input) -> Option<Self> {
        let text = input.text().ok()?.trim_ascii_start();
        let starts = |header: &str| {
            text.get(..header.len()).is_some_and(|it| it.eq_ignore_ascii_case(header.as_bytes()))
        };
        let is_xml = || starts("<") && text[..text.len().min(PROLOGUE_BYTES)].contains_str("<X3D");
        let headers = [("#VRML V1", Self::Vrml1), ("#VRML V2", Self::Vrml2), ("#X3D V", Self::X3dClassic)];
        let found = headers.into_iter().find(|(header, _)| starts(header));
        found.map(|(_, dialect)| dialect).or_else(|| is_xml().then_some(Self::X3dXml))
    }
}

/// Fills in the entry of a file.
pub(crate) fn parse(files: &mut Files, file: usize, input: &Input) -> Result<()> {
    let dialect = files.files[file].dialect;
    let mut scope = Scope::new(files, file);
    let roots = match dialect {
        Dialect::X3dXml => xml::parse(&mut scope, input)?,
        _ => classic::parse(&mut scope, input.text()?)?,
    };
    files.files[file].roots = roots;
    Ok(())
}
