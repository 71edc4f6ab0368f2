//! The syntax of an IGES file, as version 5.3 has it: records of 80 columns, in five sections.

use std::fmt::{Display, Write as _};
use std::io::Write;

use cadconv_core::{Result, bail};
use cadconv_text::to_utf8;

use crate::write::{UNCERTAINTY, real};

/// The columns that parameters may take: in the global section, and in that of the entities.
const GLOBAL_COLUMNS: usize = 72;
pub const PARAMETER_COLUMNS: usize = 64;
/// A record's number has seven digits.
const MOST_RECORDS: usize = 9_999_999;

/// The number of an entity's first record in the directory.
pub type Pointer = usize;

/// Whether an entity is visible, whether it is part of another, and what it is for, in two digits each.
#[derive(Clone, Copy)]
pub struct Status(pub u32);

impl Status {
    pub const INDEPENDENT: Self = Self(0);
    pub const DEFINITION: Self = Self(200);
    pub const DEPENDENT: Self = Self(10_000);
    pub const GROUPED: Self = Self(20_000);
}

#[derive(Clone)]
pub struct Entity {
    pub kind: u32,
    pub form: i32,
    pub status: Status,
    pub matrix: Option<Pointer>,
    pub color: Option<Pointer>,
    pub parameters: Vec<String>,
}

impl Entity {
    /// One that is part of another.
    pub fn new(kind: u32, form: i32, parameters: impl IntoIterator<Item = impl Display>) -> Self {
        let parameters = parameters.into_iter().map(|parameter| parameter.to_string()).collect();
        Self { kind, form, status: Status::DEPENDENT, matrix: None, color: None, parameters }
    }
}

/// The entities of a file so far, as their records.
#[derive(Default)]
pub struct File {
    directory: String,
    parameters: String,
    directory_records: usize,
    parameter_records: usize,
}

impl File {
    /// The pointer that the next entity will get.
    pub fn next_pointer(&self) -> Pointer {
        self.directory_records + 1
    }

    pub fn add(&mut self, Entity { kind, form, status, matrix, color, parameters }: Entity) -> Pointer {
        let (pointer, first) = (self.next_pointer(), self.parameter_records + 1);
        let lines = lines([kind.to_string()].iter().chain(&parameters), PARAMETER_COLUMNS);
        for (number, line) in (first..).zip(&lines) {
            _ = writeln!(self.parameters, "{line:PARAMETER_COLUMNS$}{pointer:8}P{number:7}");
        }
        let (matrix, color) = (matrix.unwrap_or(0), -(color.unwrap_or(0) as i64));
        let (Status(status), count, zero) = (status, lines.len(), "       0");
        let (second, blanks) = (pointer + 1, " ".repeat(24));
        _ = writeln!(
            self.directory,
            "{kind:8}{first:8}{zero}{zero}{zero}{zero}{matrix:8}{zero}{status:08}D{pointer:7}"
        );
        _ = writeln!(self.directory, "{kind:8}{zero}{color:8}{count:8}{form:8}{blanks}{zero}D{second:7}");
        (self.directory_records, self.parameter_records) = (second, first + count - 1);
        pointer
    }

    /// `date` is as in `2001-12-31T23:59:59`.
    pub fn write(&self, output: &mut dyn Write, name: &[u8], date: &str) -> Result<()> {
        let Self { directory, parameters, directory_records, parameter_records } = self;
        if *directory_records.max(parameter_records) > MOST_RECORDS {
            bail!(
                "it needs more than the {MOST_RECORDS} records that a section of IGES can have; write STEP instead"
            );
        }
        let [name, program] = [name, concat!("cadconv ", env!("CARGO_PKG_VERSION")).as_bytes()].map(text);
        let date = text(date.replace(['-', ':'], "").replace('T', ".").as_bytes());
        let resolution = real(UNCERTAINTY);
        let fields: [&[&str]; 5] = [
            &["1H,", "1H;", &name, &name, &program, &program],
            // The bits of an integer, and the range and the digits of both kinds of real.
            &["32", "38", "6", "308", "15"],
            // The scale is 1 and the unit millimetres. Lines have one weight.
            &[&name, "1.", "2", "2HMM", "1", "1.", &date],
            // The greatest coordinate, the author and the organisation are not given.
            &[&resolution, "0.", "", ""],
            // Version 5.3, and no standard of drafting.
            &["11", "0", &date],
        ];
        let global = lines(fields.concat(), GLOBAL_COLUMNS);
        writeln!(output, "{:GLOBAL_COLUMNS$}S{:7}", "Solids written by cadconv", 1)?;
        (1..)
            .zip(&global)
            .try_for_each(|(number, line)| writeln!(output, "{line:GLOBAL_COLUMNS$}G{number:7}"))?;
        write!(output, "{directory}{parameters}")?;
        let counts = format!("S{:7}G{:7}D{directory_records:7}P{parameter_records:7}", 1, global.len());
        Ok(writeln!(output, "{counts:GLOBAL_COLUMNS$}T{:7}", 1)?)
    }
}

/// A string, with `_` for all that is not printable ASCII. An empty one is a parameter that is left out.
pub fn text(name: &[u8]) -> String {
    let ascii = to_utf8(name).replace(|character| !matches!(character, ' '..='~'), "_");
    if ascii.is_empty() { ascii } else { format!("{}H{ascii}", ascii.len()) }
}

/// Parameters with their delimiters. Only a string that is longer than a line runs on into the next.
fn lines(parameters: impl IntoIterator<Item = impl AsRef<str>>, columns: usize) -> Vec<String> {
    let (mut lines, mut line, mut parameters) =
        (Vec::new(), String::new(), parameters.into_iter().peekable());
    while let Some(parameter) = parameters.next() {
        if line.len() + parameter.as_ref().len() >= columns && !line.is_empty() {
            lines.push(std::mem::take(&mut line));
        }
        line.push_str(parameter.as_ref());
        line.push(if parameters.peek().is_some() { ',' } else { ';' });
        while line.len() > columns {
            lines.push(line.drain(..columns).collect());
        }
    }
    lines.push(line);
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_stay_whole_and_a_long_string_runs_on() {
        let parameters =
            ["406".to_owned(), "1.25".to_owned(), text("Tür, with;\nlid".as_bytes()), "7".to_owned()];
        assert_eq!(lines(parameters, 8), ["406,", "1.25,", "14HT_r, ", "with;_li", "d,7;"]);
    }
}
