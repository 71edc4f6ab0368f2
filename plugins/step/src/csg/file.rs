//! The records of an IGES file: its directory of entities, and where the parameters of each begin.

use cadconv_core::{Error, Result, bail};
use cadconv_text::{line_at, parse_integer};

use super::parameters::{Marks, Parameters};

const RECORD_BYTES: usize = 80;
const FIELD_BYTES: usize = 8;
/// Millimetres in the units that the global section numbers from 1, and their names. Number 3 defers to the name.
const UNITS: [(f64, &str); 11] = [
    (25.4, "INCH"),
    (1.0, "MM"),
    (0.0, ""),
    (304.8, "FT"),
    (1_609_344.0, "MI"),
    (1e3, "M"),
    (1e6, "KM"),
    (0.0254, "MIL"),
    (1e-3, "UM"),
    (10.0, "CM"),
    (25.4e-6, "UIN"),
];

/// A directory entry.
#[derive(Clone, Copy)]
pub struct Entity {
    /// The number of its first record, by which others refer to it.
    pub pointer: i64,
    pub kind: i64,
    pub form: i64,
    /// A pointer to its matrix, or 0.
    pub matrix: i64,
    /// A number from 1 to 8, a negated pointer, or 0.
    pub color: i64,
    /// Where its label is in the text.
    pub label_at: usize,
    first_record: i64,
}

pub struct File<'a> {
    pub entities: Vec<Entity>,
    /// Millimetres in the file's unit.
    pub unit: f64,
    /// Millimetres in a length of 1, after the file's scale.
    pub length: f64,
    text: &'a [u8],
    marks: Marks,
    global: Vec<u8>,
    /// The parameter section without its last sixteen columns, and where each record starts in that.
    parameters: Vec<u8>,
    starts: Vec<usize>,
    is_whole: bool,
}

impl<'a> File<'a> {
    /// Finds the entities. Nothing is refused yet, as a file without CSG is the engine's to judge.
    pub fn scan(text: &'a [u8]) -> Self {
        let (entities, global, parameters, starts, marks) = Default::default();
        let mut file = Self {
            entities,
            unit: 1.0,
            length: 1.0,
            text,
            marks,
            global,
            parameters,
            starts,
            is_whole: false,
        };
        let mut first_of_entry = None;
        for (section, data) in records(text) {
            match section {
                b'G' => file.global.extend(data),
                b'D' => match first_of_entry.take() {
                    None => first_of_entry = Some(data),
                    Some(first) => file.push_entity(first, data),
                },
                b'P' => {
                    file.starts.push(file.parameters.len());
                    file.parameters.extend(&data[..data.len().saturating_sub(FIELD_BYTES)]);
                }
                b'T' => return Self { is_whole: true, ..file },
                _ => {}
            }
        }
        file
    }

    fn push_entity(&mut self, first: &[u8], second: &[u8]) {
        let field = |record: &[u8], number: usize| {
            let text = record.chunks(FIELD_BYTES).nth(number - 1);
            text.and_then(|text| parse_integer(text.trim_ascii())).unwrap_or(0)
        };
        self.entities.push(Entity {
            pointer: 2 * self.entities.len() as i64 + 1,
            kind: field(first, 1),
            form: field(second, 5),
            matrix: field(first, 7),
            color: field(second, 3),
            label_at: second.as_ptr().addr() - self.text.as_ptr().addr() + second.len().min(7 * FIELD_BYTES),
            first_record: field(first, 2),
        });
    }

    /// Reads the marks and the unit from the global section.
    pub fn read_global(&mut self) -> Result<()> {
        if !self.is_whole {
            let error = Error::new("the file is truncated: it lacks the record that terminates it");
            return Err(error.at_line(line_at(self.text, self.text.trim_ascii_end().len())));
        }
        let (marks, rest) = Marks::of(&self.global);
        (self.marks, (self.unit, self.length)) =
            (marks, units(Parameters::new(rest, marks, 1.0)).map_err(|it| it.about("its global section"))?);
        Ok(())
    }

    pub fn entity(&self, pointer: i64) -> Result<Entity> {
        let found =
            usize::try_from(pointer).ok().filter(|it| it % 2 == 1).and_then(|it| self.entities.get(it / 2));
        found.copied().ok_or_else(|| Error::new(format_args!("the pointer {pointer} leads to no entity")))
    }

    /// An entity that must be of one type, which messages call `what`.
    pub fn entity_of(&self, pointer: i64, kind: i64, what: &str) -> Result<Entity> {
        let entity = self.entity(pointer)?;
        if entity.kind != kind {
            bail!("the pointer {pointer} leads to an entity of type {}, which is not {what}", entity.kind);
        }
        Ok(entity)
    }

    /// Those of an entity, after its type.
    pub fn parameters(&self, entity: Entity) -> Result<Parameters<'_>> {
        let start = usize::try_from(entity.first_record - 1).ok().and_then(|at| self.starts.get(at));
        let rest = start.map_or(&[][..], |&start| &self.parameters[start..]);
        let mut parameters = Parameters::new(rest, self.marks, self.length);
        if parameters.integer().ok() != Some(entity.kind) {
            bail!("the parameters of entity {} are not at record {}", entity.pointer, entity.first_record);
        }
        Ok(parameters)
    }

    /// Says in which entity a fault is.
    pub fn locate(&self, entity: Entity, error: Error) -> Error {
        let line = line_at(self.text, entity.label_at).saturating_sub(1).max(1);
        error.about(format_args!("entity {} (type {})", entity.pointer, entity.kind)).at_line(line)
    }
}

/// The letter of each record's section, and what comes before it. Lines need not end, or be of full length.
fn records(text: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    let lines = text.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii_end);
    let split = lines
        .flat_map(|line| line.chunks(if line.len() < 2 * RECORD_BYTES { usize::MAX } else { RECORD_BYTES }));
    split.filter_map(|record| {
        let is_letter = |&at: &usize| record.get(at).is_some_and(|letter| b"SGDPT".contains(letter));
        let columns = [record.len().checked_sub(FIELD_BYTES)?, RECORD_BYTES - FIELD_BYTES];
        columns.into_iter().find(is_letter).map(|at| (record[at], &record[..at]))
    })
}

/// Millimetres in the unit, and in a length of 1. The parameters are the global ones from the third on.
fn units(mut global: Parameters) -> Result<(f64, f64)> {
    (3..13).try_for_each(|_| global.text().map(drop))?;
    let scale = Some(global.real_or(1.0)?).filter(|&scale| scale > 0.0).unwrap_or(1.0);
    let (number, name) = (global.integer()?, global.text()?);
    let unit = match number {
        0 => UNITS.first(),
        3 if name.eq_ignore_ascii_case(b"IN") => UNITS.first(),
        3 => UNITS.iter().find(|(size, own)| *size > 0.0 && own.as_bytes().eq_ignore_ascii_case(name)),
        _ => usize::try_from(number - 1).ok().and_then(|at| UNITS.get(at)),
    };
    let Some(&(unit, _)) = unit else { bail!("its unit, number {number}, is unknown") };
    Ok((unit, unit / scale))
}
