//! Following the inserts of a drawing before any copy is made, to refuse what cannot be placed.

use cadconv_core::{Error, Limit, Limits, Result};
use cadconv_geometry::leaves_first;
use cadconv_text::quote;
use rustc_hash::FxHashMap;

use super::block::{Block, Insert, Run};
use super::drawing::Drawing;
use super::omissions::{Omission, Omissions};

/// What a block comes to with all its inserts.
#[derive(Clone, Copy, Default)]
struct Total {
    placements: u64,
    /// Triangles and segments.
    size: u64,
    /// The levels of inserts in it.
    depth: u64,
}

pub struct Survey<'a, 'd> {
    drawing: &'d Drawing<'a>,
    root: &'d Block<'a>,
    limits: Limits,
    /// For each block that is used.
    totals: FxHashMap<&'d str, Total>,
    /// The blocks that are used, each after those that it inserts.
    order: Vec<&'d str>,
    /// Those of each block that is used count once.
    pub omissions: Omissions<'a>,
}

impl<'a, 'd> Survey<'a, 'd> {
    /// Refuses an unknown block, a block that contains itself, and too many copies.
    pub fn of(drawing: &'d Drawing<'a>, root: &'d Block<'a>, limits: Limits) -> Result<Self> {
        let inserted = |block: &'d Block<'a>| {
            block.inserts().map(|insert| insert.key.as_str()).filter(|key| drawing.blocks.contains_key(*key))
        };
        let order = leaves_first(inserted(root), |key| inserted(&drawing.blocks[key])).map_err(|cycle| {
            let (first, last) = (cycle.nodes[0], cycle.nodes[cycle.nodes.len() - 1]);
            let error = Error::new("it contains itself");
            let closing = drawing.blocks[last].inserts().find(|insert| insert.key == first);
            closing.into_iter().fold(error, |error, insert| blame(drawing, insert, error))
        })?;
        let (totals, omissions) = Default::default();
        let mut survey = Self { drawing, root, limits, totals, order: order.clone(), omissions };
        for key in order {
            let total = survey.add_up(&drawing.blocks[key])?;
            survey.totals.insert(key, total);
        }
        survey.add_up(root).map(|_| survey)
    }

    /// By key, the greatest factor by which each block is scaled, if the root is scaled by `scale`.
    pub fn magnifications(&self, scale: f64) -> FxHashMap<String, f64> {
        let mut factors = FxHashMap::from_iter([(String::new(), scale)]);
        let blocks = self.order.iter().rev().map(|&key| (key, &self.drawing.blocks[key]));
        for (key, block) in [("", self.root)].into_iter().chain(blocks) {
            let outer = factors[key];
            for insert in block.inserts() {
                let factor = factors.entry(insert.key.clone()).or_default();
                *factor = factor.max(outer * insert.scale.abs().max_element());
            }
        }
        factors
    }

    /// The blocks that it inserts must have been added up.
    fn add_up(&mut self, block: &'d Block<'a>) -> Result<Total> {
        self.omissions.add_all(&block.omissions);
        let points = block.runs.iter().filter(|(_, run)| matches!(run, Run::Point(_))).count();
        let mut total = Total { placements: 1 + points as u64, size: block.size(), depth: 0 };
        for insert in block.inserts() {
            self.add_insert(insert, &mut total).map_err(|error| blame(self.drawing, insert, error))?;
        }
        Ok(total)
    }

    fn add_insert(&mut self, insert: &'d Insert<'a>, total: &mut Total) -> Result<()> {
        let key = insert.key.as_str();
        let block = match self.drawing.blocks.get(key) {
            Some(block) => block,
            None if insert.is_dimension => {
                self.omissions.add(Omission::DimensionWithoutBlock, 1);
                return Ok(());
            }
            None => return Err(Error::new("it is not defined")),
        };
        if let Some(file) = block.external_file.as_ref().filter(|_| block.runs.is_empty()) {
            self.omissions.add(Omission::ExternalReference(file.clone()), 1);
        }
        let one = self.totals[key];
        let copies = insert.counts[0].saturating_mul(insert.counts[1]);
        total.placements = total.placements.saturating_add(one.placements.saturating_mul(copies));
        total.size = total.size.saturating_add(one.size.saturating_mul(copies));
        total.depth = total.depth.max(one.depth + 1);
        self.limits.check(Limit::Nesting, total.depth)?;
        self.limits.check(Limit::Placements, total.placements)?;
        self.limits.check(Limit::Triangles, total.size)
    }
}

/// Places an error at an insert, under the name of its block.
fn blame(drawing: &Drawing, insert: &Insert, error: Error) -> Error {
    let name = drawing.header.spelling.decode(insert.name);
    drawing.source.locate(insert.name, error.about(format_args!("block {}", quote(name.as_bytes()))))
}
