//! The sections of a file: its settings, layers, blocks and entities.

use std::collections::{BTreeMap, HashMap};

use cadconv_core::{Limits, Result, bail};
use glam::DVec3;

use super::entities::{self, Entity};
use super::records::{Record, Records};
use crate::colors::WHITE;
use crate::units::millimetres;

#[derive(Default)]
pub struct Block<'a> {
    pub base: DVec3,
    pub entities: Vec<Entity<'a>>,
    /// How many entities of each kind were not read.
    pub skipped: BTreeMap<&'a [u8], usize>,
}

pub struct Drawing<'a> {
    pub millimetres: f64,
    /// Whether `$CECOLOR` asks that layers are not split by colour.
    pub has_whole_layers: bool,
    spline_steps: u64,
    /// The layer table: names and colour indices.
    pub layers: Vec<(&'a [u8], i64)>,
    /// By name in upper case, as AutoCAD ignores case.
    pub blocks: HashMap<Vec<u8>, Block<'a>>,
    pub model: Block<'a>,
}

impl<'a> Drawing<'a> {
    pub fn read(text: &'a [u8], limits: &Limits) -> Result<Self> {
        let (layers, blocks, model) = Default::default();
        let mut drawing =
            Self { millimetres: 1.0, has_whole_layers: false, spline_steps: 16, layers, blocks, model };
        let mut records = Records::new(text)?;
        while let Some(record) = records.next()? {
            if !record.is("SECTION") {
                return Err(record.blame(cadconv_core::Error::new("it is outside any section")));
            }
            drawing.read_section(&record, &mut records, limits)?;
        }
        Ok(drawing)
    }

    fn read_section(&mut self, start: &Record<'a>, records: &mut Records<'a>, limits: &Limits) -> Result<()> {
        let section = start.text(2).unwrap_or_default().to_ascii_uppercase();
        if section == b"HEADER" {
            self.read_header(start)?;
        }
        let mut block_name = None;
        while let Some(record) = records.next()? {
            let mut step = || {
                match section.as_slice() {
                    b"TABLES" if record.is("LAYER") => {
                        self.layers.push((
                            record.text(2).unwrap_or_default(),
                            record.integer(62, WHITE.into())?.saturating_abs(),
                        ));
                    }
                    b"BLOCKS" if record.is("BLOCK") => {
                        let name = record.text(2).unwrap_or_default().to_ascii_uppercase();
                        self.blocks
                            .insert(name.clone(), Block { base: record.point(10)?, ..Block::default() });
                        block_name = Some(name);
                    }
                    b"BLOCKS" if record.is("ENDBLK") => block_name = None,
                    b"BLOCKS" | b"ENTITIES" => {
                        let block = match block_name.as_ref().and_then(|name| self.blocks.get_mut(name)) {
                            None if section == b"BLOCKS" => bail!("it is outside any block"),
                            block => block.unwrap_or(&mut self.model),
                        };
                        if !entities::read(&record, records, self.spline_steps, limits, &mut block.entities)?
                        {
                            *block.skipped.entry(record.kind).or_default() += 1;
                        }
                    }
                    _ => {}
                }
                Ok(())
            };
            if record.is("ENDSEC") {
                return Ok(());
            }
            step().map_err(|error| record.blame(error))?;
        }
        Err(records.truncated("a section"))
    }

    /// Each variable is a group 9 with its name, and then its value.
    fn read_header(&mut self, header: &Record) -> Result<()> {
        for pair in header.groups.windows(2).filter(|pair| pair[0].0 == 9) {
            let value = || header.parse(pair[1].1);
            match pair[0].1.to_ascii_uppercase().as_slice() {
                b"$INSUNITS" => {
                    self.millimetres = millimetres(value()?).map_err(|error| header.blame(error))?
                }
                b"$CECOLOR" => self.has_whole_layers = value()? != 0.0,
                b"$SPLINESEGS" => self.spline_steps = (value()?.abs() as u64).max(1),
                _ => {}
            }
        }
        Ok(())
    }
}
