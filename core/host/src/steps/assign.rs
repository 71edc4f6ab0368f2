//! `--assign`: the properties of regions, from a table as a spreadsheet saves it.

use std::path::{Path, PathBuf};

use cadconv_core::{Color, Error, Key, Limits, Properties, Result, bail};
use cadconv_text::{line_at, quote, to_utf8};

use super::Glob;
use crate::files::Input;

const CODES: [(&str, Key); 4] =
    [("ident", Key::Ident), ("material", Key::Material), ("los", Key::Los), ("air", Key::Air)];

/// The rows of one file.
#[derive(Debug)]
pub(crate) struct Assignments {
    file: PathBuf,
    rows: Vec<Row>,
}

#[derive(Debug)]
struct Row {
    line: usize,
    glob: Glob,
    cells: Vec<Cell>,
}

#[derive(Debug)]
enum Cell {
    Code(Key, i64),
    Color(Color),
    Name(String),
}

impl Assignments {
    pub fn read(file: &Path, limits: &Limits) -> Result<Self> {
        let rows = parse(to_utf8(Input::open(file, limits)?.text()).as_bytes(), file);
        Ok(Self { file: file.to_owned(), rows: rows.map_err(|error| error.in_file(file))? })
    }

    pub fn file(&self) -> &Path {
        &self.file
    }

    /// Changes the regions among some parts, and returns for each part whether it was given a colour.
    pub fn apply(&self, parts: &mut [Properties]) -> Vec<bool> {
        let paths: Vec<_> = parts.iter().map(|part| part.is_region().then(|| part.path.clone())).collect();
        let mut is_painted = vec![false; parts.len()];
        for Row { line, glob, cells } in &self.rows {
            let find = |matches: &dyn Fn(&[u8]) -> bool| -> Vec<usize> {
                (0..paths.len()).filter(|&at| paths[at].as_ref().is_some_and(|path| matches(path))).collect()
            };
            let mut found = find(&|path| glob.matches(path));
            // Spreadsheets change the case of what is typed.
            if let (true, Ok(lower)) = (found.is_empty(), Glob::new(&glob.text().to_lowercase())) {
                found = find(&|path| lower.matches(to_utf8(path).to_lowercase().as_bytes()));
            }
            if found.is_empty() {
                log::warn!("{}: line {line}: '{}' matches no region", self.file.display(), glob.text());
            }
            for (&at, cell) in found.iter().flat_map(|at| cells.iter().map(move |cell| (at, cell))) {
                cell.set(&mut parts[at]);
                is_painted[at] |= matches!(cell, Cell::Color(_));
            }
        }
        is_painted
    }
}

impl Cell {
    /// None for a column that sets nothing.
    fn parse(column: &str, text: &str) -> Result<Option<Self>> {
        let fault =
            |what: &str| Error::new(format_args!("the {column} {} is not {what}", quote(text.as_bytes())));
        Ok(Some(match (column, CODES.iter().find(|code| code.0 == column)) {
            (_, Some(&(_, key))) => {
                Self::Code(key, whole_number(text).ok_or_else(|| fault("a whole number"))?)
            }
            ("color", _) => {
                Self::Color(color(text).ok_or_else(|| fault("R/G/B, from 0 to 255, or #RRGGBB"))?)
            }
            ("name", _) if text.contains(['/', '\0']) => return Err(fault("a name, as it has a slash")),
            ("name", _) => Self::Name(text.to_owned()),
            _ => return Ok(None),
        }))
    }

    fn set(&self, part: &mut Properties) {
        match self {
            Self::Code(key, value) => part.attributes.set_integer(*key, *value),
            Self::Color(color) => {
                part.attributes.set_color(*color);
                part.color = Some(*color);
            }
            Self::Name(name) => {
                let start = part.path.len() - part.name().len();
                part.path.splice(start.., name.bytes());
            }
        }
    }
}

/// A cell's format may add decimal places or a per cent sign.
fn whole_number(text: &str) -> Option<i64> {
    let text = text.trim_end_matches('%').trim_end();
    let (whole, decimals) = text.split_once(['.', ',']).unwrap_or((text, ""));
    // Three zeros could be thousands.
    let is_whole = decimals.len() != 3 && decimals.bytes().all(|digit| digit == b'0');
    whole.parse::<i32>().ok().filter(|_| is_whole).map(i64::from)
}

fn color(text: &str) -> Option<Color> {
    let channels: Option<Vec<u8>> = match text.strip_prefix('#').filter(|digits| digits.len() == 6) {
        Some(digits) => {
            [0, 2, 4].iter().map(|&at| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok()).collect()
        }
        None => text.split('/').map(|channel| channel.trim().parse().ok()).collect(),
    };
    let [r, g, b] = channels?.try_into().ok()?;
    Some(Color::rgb(r, g, b))
}

/// Each row with its line, and its cells without the blanks around them.
fn records(text: &[u8], separator: u8) -> Vec<(usize, Vec<String>)> {
    let reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text);
    let (mut offset, mut line) = (0, 1);
    let locate = |record: csv::StringRecord| {
        // A record's position is before the empty lines that precede it.
        let before = record.position().map_or(0, |position| position.byte() as usize);
        let start = before + text[before..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
        line += line_at(&text[offset..], start - offset) - 1;
        offset = start;
        (line, record.iter().map(|cell| cell.trim().to_owned()).collect())
    };
    reader.into_records().flatten().map(locate).collect()
}

fn parse(text: &[u8], file: &Path) -> Result<Vec<Row>> {
    let is_heading = |cells: &[String]| {
        cells.iter().filter(|cell| !cell.is_empty()).count() > 1
            && cells.iter().any(|cell| cell.eq_ignore_ascii_case("match"))
    };
    let from_heading = |&separator: &u8| {
        let mut records = records(text, separator).into_iter().skip_while(|record| !is_heading(&record.1));
        Some((records.next()?, records))
    };
    let Some(((line, heading), records)) =
        b",;\t".iter().filter_map(from_heading).min_by_key(|found| found.0.0)
    else {
        bail!(
            "it has no heading with the column `match` and any of ident, material, los, air, color and name"
        );
    };
    let columns: Vec<String> =
        heading.iter().map(|name| name.to_lowercase().replace("colour", "color")).collect();
    let is_known = |name: &str| {
        ["", "match", "color", "name"].contains(&name) || CODES.iter().any(|code| code.0 == name)
    };
    for name in columns.iter().filter(|name| !is_known(name)) {
        log::warn!("{}: line {line}: the column {} is ignored", file.display(), quote(name.as_bytes()));
    }
    let row = |line: usize, cells: &[String]| {
        if cells.iter().skip(columns.len()).any(|cell| !cell.is_empty()) {
            bail!("it has more cells than the heading");
        }
        let filled = || columns.iter().zip(cells).filter(|(_, cell)| !cell.is_empty());
        let cells = filled()
            .filter_map(|(column, cell)| Cell::parse(column, cell).transpose())
            .collect::<Result<Vec<_>>>()?;
        match filled().find(|(column, _)| *column == "match") {
            Some((_, pattern)) => Ok(Some(Row { line, glob: Glob::new(pattern)?, cells })),
            None if cells.is_empty() => Ok(None),
            None => bail!("it has values, but nothing under `match`"),
        }
    };
    records
        .filter_map(|(line, cells)| row(line, &cells).map_err(|error| error.at_line(line)).transpose())
        .collect()
}
