//! The sections of a file: its header, layers, blocks and entities.

use cadconv_core::{Error, Limit, Result, bail};
use cadconv_geometry::freeform::Fineness;
use rustc_hash::FxHashMap;

use super::block::Block;
use super::entities::EntityReader;
use super::groups::Source;
use super::header::Header;
use super::layers::Layers;
use super::records::{Record, Records};

/// The flags of a BLOCK that is attached from another file, or overlaid.
const EXTERNAL: i64 = 4 | 8;
/// How much of the file is read before its memory is given back.
const RELEASE_BYTES: usize = 4 << 20;

/// What the user asks of the reader.
#[derive(Default)]
pub struct Options {
    pub follows_autocad: bool,
    pub keeps_hidden: bool,
    /// Limits on curves, with lengths in millimetres.
    pub fineness: Fineness,
    /// By key, how much larger than it is drawn a block is placed at most. The empty key is the model.
    pub magnifications: FxHashMap<String, f64>,
}

pub struct Drawing<'a> {
    pub source: Source<'a>,
    pub header: Header,
    pub layers: Layers<'a>,
    /// By name in upper case, as AutoCAD ignores case.
    pub blocks: FxHashMap<String, Block<'a>>,
    pub model: Block<'a>,
    /// The sheets of paper space, the active one first.
    pub sheets: Vec<Block<'a>>,
}

/// What an entity belongs to.
enum Owner {
    Model,
    Sheet(usize),
    Block(String),
}

struct Reader<'a, 'o> {
    drawing: Drawing<'a>,
    records: Records<'a>,
    options: &'o Options,
    /// The triangles and segments of all blocks.
    size: u64,
}

impl<'a> Drawing<'a> {
    /// Calls `release` with each stretch of the file that has been read.
    pub fn read(source: Source<'a>, options: &Options, release: impl Fn(&[u8])) -> Result<Self> {
        let (header, blocks, model) = Default::default();
        let (layers, sheets) = (Layers::new(options.follows_autocad), vec![Block::default()]);
        let drawing = Self { source, header, layers, blocks, model, sheets };
        let mut reader = Reader { drawing, records: Records::new(source)?, options, size: 0 };
        let mut released = 0;
        while let Some(start) = reader.records.next()? {
            let section = reader.start_section(&start)?;
            let mut open_block = None;
            while let Some(record) = reader.next_in_section()? {
                reader.take(&section, &record, &mut open_block).map_err(|error| record.locate(error))?;
                let offset = source.offset_of(record.kind);
                if offset - released > RELEASE_BYTES {
                    release(&source.bytes[std::mem::replace(&mut released, offset)..offset]);
                }
            }
        }
        Ok(reader.drawing)
    }
}

impl<'a> Reader<'a, '_> {
    /// Returns the section's name in upper case.
    fn start_section(&mut self, start: &Record<'a>) -> Result<Vec<u8>> {
        if !start.is("SECTION") {
            return Err(start.locate(Error::new("it is outside any section")));
        }
        let name = start.text(2).unwrap_or_default().to_ascii_uppercase();
        if name == b"HEADER" {
            self.drawing.header.read(start)?;
            self.drawing.layers.spelling = self.drawing.header.spelling;
        }
        Ok(name)
    }

    fn next_in_section(&mut self) -> Result<Option<Record<'a>>> {
        let record = self.records.next()?.ok_or_else(|| self.records.truncated("a section"))?;
        Ok(Some(record).filter(|record| !record.is("ENDSEC")))
    }

    fn take(&mut self, section: &[u8], record: &Record<'a>, open_block: &mut Option<Owner>) -> Result<()> {
        match (section, &*open_block) {
            (b"TABLES", _) if record.is("LAYER") => self.drawing.layers.define(record)?,
            (b"BLOCKS", _) if record.is("BLOCK") => *open_block = Some(self.start_block(record)?),
            (b"BLOCKS", _) if record.is("ENDBLK") => *open_block = None,
            (b"BLOCKS", Some(owner)) => self.take_entity(record, owner)?,
            (b"BLOCKS", None) => bail!("it is outside any block"),
            (b"ENTITIES", _) if record.integer(67, 0)? == 1 => self.take_entity(record, &Owner::Sheet(0))?,
            (b"ENTITIES", _) => self.take_entity(record, &Owner::Model)?,
            _ => {}
        }
        Ok(())
    }

    /// The model and the sheets are blocks too, whose names start with `*`, or with `$` up to release 12.
    fn start_block(&mut self, record: &Record<'a>) -> Result<Owner> {
        let decode = |code| self.drawing.header.spelling.decode(record.text(code).unwrap_or_default());
        let key = decode(2).to_uppercase();
        Ok(match key.strip_prefix(['*', '$']) {
            Some("MODEL_SPACE") => Owner::Model,
            Some("PAPER_SPACE") => Owner::Sheet(0),
            Some(name) if name.starts_with("PAPER_SPACE") => {
                self.drawing.sheets.push(Block::default());
                Owner::Sheet(self.drawing.sheets.len() - 1)
            }
            _ => {
                let file = || decode(if record.text(1).is_some_and(|path| !path.is_empty()) { 1 } else { 2 });
                let external_file = (record.integer(70, 0)? & EXTERNAL != 0).then(file);
                let block = Block { base: record.point(10)?, external_file, ..Block::default() };
                self.drawing.blocks.insert(key.clone(), block);
                Owner::Block(key)
            }
        })
    }

    fn take_entity(&mut self, record: &Record<'a>, owner: &Owner) -> Result<()> {
        let Drawing { layers, blocks, model, sheets, .. } = &mut self.drawing;
        let (block, key) = match owner {
            Owner::Model => (model, ""),
            Owner::Sheet(number) => (&mut sheets[*number], ""),
            Owner::Block(key) => (blocks.get_mut(key).expect("it was added at its start"), key.as_str()),
        };
        let mut fineness = self.options.fineness;
        // A block that is not placed has no need of the absolute tolerance.
        fineness.absolute =
            self.options.magnifications.get(key).map_or(0.0, |times| fineness.absolute / times);
        let before = block.size();
        let (records, keeps_hidden) = (&mut self.records, self.options.keeps_hidden);
        let is_in_block = matches!(owner, Owner::Block(_));
        EntityReader { records, layers, block, fineness: &fineness, keeps_hidden, is_in_block }
            .read(record)?;
        self.size += block.size() - before;
        fineness.limits.check(Limit::Triangles, self.size)
    }
}
