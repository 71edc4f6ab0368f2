//! Brings a file to the form that the engine takes: unzipped, whole, and for STEP in UTF-8.

use std::borrow::Cow;

use cadconv_core::{ByteSlice, Error, Input, Limits, Result, bail};
use cadconv_text::{line_at, to_utf8};
use cadconv_xml::Archive;

use crate::tessellation;

const RECORD_BYTES: usize = 80;
/// Where an IGES record has the letter of its section.
const SECTION_COLUMN: usize = 72;
const STEP_EXTENSIONS: [&str; 3] = [".stp", ".step", ".p21"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Step,
    Iges,
}

impl Format {
    pub fn of(text: &[u8]) -> Option<Self> {
        let is_iges =
            matches!(text.lines().next().and_then(|line| line.get(SECTION_COLUMN)), Some(b'S' | b'G'));
        let head = &text[..text.len().min(4096)];
        let is_step = matches!(head.trim_ascii_start(), [b'I', ..] | [b'/', b'*', ..])
            && head.contains_str("ISO-10303-21;");
        if is_step { Some(Self::Step) } else { is_iges.then_some(Self::Iges) }
    }

    /// The text for the engine. A file that is cut short is refused, as OpenCASCADE takes some for whole.
    pub fn prepare(self, text: &[u8]) -> Result<Cow<'_, [u8]>> {
        let truncated = |missing| {
            let error = Error::new(format_args!("the file is truncated: it lacks {missing}"));
            error.at_line(line_at(text, text.trim_ascii_end().len()))
        };
        match self {
            Self::Iges => up_to_last_record(text)
                .map(Cow::Borrowed)
                .ok_or_else(|| truncated("the record that terminates it")),
            Self::Step if text.rfind("END-ISO-10303-21").is_none() => Err(truncated("END-ISO-10303-21")),
            Self::Step => {
                let text = lines_to_utf8(text);
                Ok(tessellation::rewrite(&text)?.map_or(text, Cow::Owned))
            }
        }
    }
}

/// The text of an input, or of the STEP file in it if it is a zip archive, as a `.stpZ` is.
pub fn text_of<'a>(input: &Input<'a>, limits: &Limits) -> Result<Cow<'a, [u8]>> {
    let Some(mut archive) = Archive::open(input, limits)? else { return input.text().map(Cow::Borrowed) };
    Ok(Cow::Owned(archive.text(step_entry(&archive.names())?)?.into_bytes()))
}

pub fn is_zipped_step(bytes: &[u8]) -> bool {
    let archive = Archive::from_bytes(bytes, &Limits::default()).ok().flatten();
    archive.is_some_and(|archive| matches!(&archive.names()[..], [name] if has_step_extension(name)))
}

fn has_step_extension(name: &str) -> bool {
    STEP_EXTENSIONS.iter().any(|extension| name.to_ascii_lowercase().ends_with(extension))
}

/// The only entry, or else the only one that is named like a STEP file. macOS adds entries of its own.
fn step_entry(names: &[String]) -> Result<usize> {
    let is_step = |&at: &usize| has_step_extension(&names[at]) && !names[at].starts_with("__MACOSX/");
    match (0..names.len()).filter(is_step).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        [] if names.len() == 1 => Ok(0),
        [] => bail!("the zip archive has no STEP file"),
        ref several => bail!("the zip archive has {} STEP files; unpack it, and name one", several.len()),
    }
}

/// An IGES file without what follows its terminate record, such as a mailer's signature. Lines need not end.
fn up_to_last_record(text: &[u8]) -> Option<&[u8]> {
    let mut end = 0;
    for record in text.lines_with_terminator().flat_map(|line| line.chunks(RECORD_BYTES)) {
        end += record.len();
        if record.get(SECTION_COLUMN) == Some(&b'T') {
            let line_end = text[end..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
            return Some(&text[..end + line_end]);
        }
    }
    None
}

/// The standard asks for escapes or UTF-8, but many programs write names in Windows-1252.
fn lines_to_utf8(text: &[u8]) -> Cow<'_, [u8]> {
    if text.is_utf8() {
        return Cow::Borrowed(text);
    }
    Cow::Owned(text.lines_with_terminator().map(to_utf8).collect::<String>().into_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn record(section: char) -> String {
        format!("{:72}{section}{:7}", "", 1)
    }

    #[test]
    fn an_iges_file_ends_at_its_terminate_record() {
        for line_end in ["\n", "\r\n", ""] {
            let file = ['S', 'G', 'D', 'P', 'T'].map(|section| record(section) + line_end).concat();
            let mailed = format!("{file}-- \nSent from a workstation\n");
            assert_eq!(Format::of(mailed.as_bytes()), Some(Format::Iges));
            assert_eq!(Format::Iges.prepare(mailed.as_bytes()).unwrap(), file.as_bytes());
            let error = Format::Iges.prepare(&file.as_bytes()[..4 * RECORD_BYTES]).unwrap_err();
            assert!(error.to_string().contains("truncated"), "{error}");
        }
    }

    #[test]
    fn only_the_lines_that_are_not_utf8_are_read_as_windows_1252() {
        assert_eq!(lines_to_utf8(b"'Tr\xe4ger \x80'\n'\xc3\xa9'\n"), "'Träger €'\n'é'\n".as_bytes());
    }

    #[test]
    fn an_archive_must_have_one_step_file() {
        let entry =
            |names: &[&str]| step_entry(&names.iter().map(|&name| name.to_owned()).collect::<Vec<_>>()).ok();
        assert_eq!(entry(&["part"]), Some(0));
        assert_eq!(entry(&["notes.txt", "__MACOSX/._a.stp", "A.STEP"]), Some(2));
        assert_eq!(entry(&["a.stp", "b.stp"]), None);
        assert_eq!(entry(&["a.txt", "b.txt"]), None);
    }
}
