//! Flattens the inserts of a drawing, and sorts everything into bins by layer and colour.

use std::collections::{BTreeMap, HashMap};

use cadconv_core::{Error, Limit, Limits, Mesh, Point, Result};
use cadconv_geometry::VertexIndex;
use cadconv_text::quote;
use glam::{DAffine3, DVec2, DVec3};

use super::drawing::{Block, Drawing};
use super::entities::{BY_BLOCK, BY_LAYER, Insert, Shape, Style};
use super::records::locate;
use crate::colors::WHITE;

/// What one layer, or one colour of it, holds in millimetres.
#[derive(Default)]
pub struct Bin<'a> {
    pub layer: &'a [u8],
    pub color: u8,
    vertices: VertexIndex,
    triangles: Vec<[u32; 3]>,
    pub segments: Vec<[Point; 2]>,
    /// Each with its number in the file.
    pub points: Vec<(usize, Point)>,
}

/// What an insert brings: blocks placed, and triangles or segments.
type Load = [u64; 2];

pub struct Sorter<'a, 'd> {
    text: &'a [u8],
    drawing: &'d Drawing<'a>,
    limits: Limits,
    has_whole_layers: bool,
    layer_colors: HashMap<&'a [u8], u8>,
    numbers: HashMap<(&'a [u8], Option<u8>), usize>,
    /// The load of each block that is used; none while it is being added up.
    loads: HashMap<Vec<u8>, Option<Load>>,
    point_count: usize,
    pub bins: Vec<Bin<'a>>,
    pub skipped: BTreeMap<&'a [u8], usize>,
}

impl Bin<'_> {
    pub fn take_faces(&mut self) -> Mesh {
        Mesh::from_triangles(
            std::mem::take(&mut self.vertices).into_positions(),
            std::mem::take(&mut self.triangles),
        )
    }
}

impl<'a, 'd> Sorter<'a, 'd> {
    pub fn sort(
        text: &'a [u8],
        drawing: &'d Drawing<'a>,
        scale: f64,
        has_whole_layers: bool,
        limits: Limits,
    ) -> Result<Self> {
        let (layer_colors, numbers, loads, bins, skipped) = Default::default();
        let mut sorter = Self {
            text,
            drawing,
            limits,
            has_whole_layers,
            layer_colors,
            numbers,
            loads,
            point_count: 0,
            bins,
            skipped,
        };
        for &(layer, color) in &drawing.layers {
            let color = index(color).unwrap_or(WHITE);
            sorter.layer_colors.entry(layer).or_insert(color);
            sorter.numbers.entry((layer, (!has_whole_layers).then_some(color))).or_insert(sorter.bins.len());
            sorter.bins.push(Bin { layer, color, ..Bin::default() });
        }
        sorter.weigh(&drawing.model, 0)?;
        sorter.place(&drawing.model, DAffine3::from_scale(DVec3::splat(scale)), WHITE);
        Ok(sorter)
    }

    /// Refuses an unknown block, a cycle and too many copies before any is made.
    fn weigh(&mut self, block: &Block<'a>, depth: u64) -> Result<Load> {
        self.limits.check(Limit::Nesting, depth)?;
        block.skipped.iter().for_each(|(kind, count)| *self.skipped.entry(kind).or_default() += count);
        let mut total: Load = [1, 0];
        for (_, shape) in &block.entities {
            let load = match shape {
                Shape::Face(_) => [0, 2],
                Shape::Chain(points) => [0, points.len() as u64],
                Shape::Point(_) => [1, 0],
                Shape::Insert(insert) => {
                    let blame = |error: Error| {
                        if error.position().is_some() {
                            error
                        } else {
                            error.about(format_args!("block {}", quote(insert.block)))
                        }
                    };
                    self.weigh_insert(insert, total, depth)
                        .map_err(|error| locate(self.text, insert.block, blame(error)))?
                }
            };
            total = [0, 1].map(|at| total[at].saturating_add(load[at]));
        }
        Ok(total)
    }

    fn weigh_insert(&mut self, insert: &Insert<'a>, before: Load, depth: u64) -> Result<Load> {
        let name = insert.block.to_ascii_uppercase();
        let block = self.drawing.blocks.get(&name).ok_or_else(|| Error::new("it is not defined"))?;
        let one = match self.loads.get(&name) {
            Some(load) => load.ok_or_else(|| Error::new("it contains itself"))?,
            None => {
                self.loads.insert(name.clone(), None);
                let load = self.weigh(block, depth + 1)?;
                self.loads.insert(name, Some(load));
                load
            }
        };
        let load = one.map(|count| count.saturating_mul(insert.counts[0]).saturating_mul(insert.counts[1]));
        self.limits.check(Limit::Placements, before[0].saturating_add(load[0]))?;
        self.limits.check(Limit::Triangles, before[1].saturating_add(load[1])).map(|()| load)
    }

    fn place(&mut self, block: &Block<'a>, placement: DAffine3, block_color: u8) {
        let placed = |point: DVec3| placement.transform_point3(point).to_array();
        for &(style, ref shape) in &block.entities {
            let color = self.color(style, block_color);
            match shape {
                Shape::Face(corners) => {
                    let bin = self.bin(style.layer, color);
                    let [a, b, c, d] = corners.map(|corner| bin.vertices.insert(placed(corner)));
                    bin.triangles.extend(
                        [[a, b, c], [c, d, a]].into_iter().filter(|[a, b, c]| a != b && b != c && a != c),
                    );
                }
                Shape::Chain(points) => {
                    self.bin(style.layer, color)
                        .segments
                        .extend(points.windows(2).map(|ends| [ends[0], ends[1]].map(placed)));
                }
                Shape::Point(point) => {
                    self.point_count += 1;
                    let numbered = (self.point_count, placed(*point));
                    self.bin(style.layer, color).points.push(numbered);
                }
                Shape::Insert(insert) => {
                    let inner = &self.drawing.blocks[&insert.block.to_ascii_uppercase()];
                    let scaled = DAffine3::from_scale(insert.scale) * DAffine3::from_translation(-inner.base);
                    for (row, column) in (0..insert.counts[1])
                        .flat_map(|row| (0..insert.counts[0]).map(move |column| (row, column)))
                    {
                        let step = (DVec2::new(column as f64, row as f64) * insert.spacing).extend(0.0);
                        self.place(
                            inner,
                            placement * insert.frame * DAffine3::from_translation(step) * scaled,
                            color,
                        );
                    }
                }
            }
        }
    }

    fn color(&self, style: Style, block_color: u8) -> u8 {
        let of_layer = || self.layer_colors.get(style.layer).copied().unwrap_or(WHITE);
        match style.color {
            BY_BLOCK => block_color,
            BY_LAYER => of_layer(),
            own => index(own).unwrap_or_else(of_layer),
        }
    }

    fn bin(&mut self, layer: &'a [u8], color: u8) -> &mut Bin<'a> {
        let number =
            *self.numbers.entry((layer, (!self.has_whole_layers).then_some(color))).or_insert_with(|| {
                self.bins.push(Bin { layer, color, ..Bin::default() });
                self.bins.len() - 1
            });
        &mut self.bins[number]
    }
}

fn index(color: i64) -> Option<u8> {
    u8::try_from(color).ok().filter(|&index| index > 0)
}
