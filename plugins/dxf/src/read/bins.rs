//! Places the inserts of a drawing, and sorts everything into bins by layer and colour.

use cadconv_core::{Color, Mesh, Point};
use cadconv_geometry::VertexIndex;
use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;

use super::block::{Block, Run};
use super::drawing::Drawing;
use super::layers::{Coloring, Ink, LayerId, Style};

/// What one layer, or one colour of it, holds in millimetres.
#[derive(Default)]
pub struct Bin {
    pub layer: String,
    pub color: Color,
    vertices: VertexIndex,
    triangles: Vec<[u32; 3]>,
    pub segments: Vec<[Point; 2]>,
    /// Each with its number in the file.
    pub points: Vec<(usize, Point)>,
}

/// What the entities of a block take from the insert that places it.
#[derive(Clone, Copy)]
struct Inherited {
    placement: DAffine3,
    layer: Option<LayerId>,
    ink: Ink,
}

struct Sorter<'a, 'd> {
    drawing: &'d Drawing<'a>,
    has_whole_layers: bool,
    numbers: FxHashMap<(LayerId, Option<Ink>), usize>,
    point_count: usize,
    bins: Vec<Bin>,
}

impl Bin {
    pub fn take_faces(&mut self) -> Mesh {
        let positions = std::mem::take(&mut self.vertices).into_positions();
        Mesh::from_triangles(positions, std::mem::take(&mut self.triangles))
    }

    fn add_triangles(&mut self, triangles: &[[DVec3; 3]], placement: DAffine3) {
        let is_mirrored = placement.matrix3.determinant() < 0.0;
        for triangle in triangles {
            let [a, b, c] =
                triangle.map(|corner| self.vertices.insert(placement.transform_point3(corner).into()));
            if a != b && b != c && c != a {
                self.triangles.push(if is_mirrored { [a, c, b] } else { [a, b, c] });
            }
        }
    }
}

/// A bin for each record of the layer table, and then one for whatever fits none so far.
///
/// The root must have passed a [`Survey`](super::survey::Survey).
pub fn sort(drawing: &Drawing, root: &Block, scale: f64, has_whole_layers: bool) -> Vec<Bin> {
    let (numbers, bins) = Default::default();
    let mut sorter = Sorter { drawing, has_whole_layers, numbers, point_count: 0, bins };
    drawing.layers.table.iter().for_each(|&(layer, ink)| sorter.add_bin(layer, ink));
    let placement = DAffine3::from_scale(DVec3::splat(scale));
    sorter.place(root, Inherited { placement, layer: None, ink: Ink::DEFAULT });
    sorter.bins
}

impl Sorter<'_, '_> {
    fn place(&mut self, block: &Block, outer: Inherited) {
        let placed = |point: DVec3| outer.placement.transform_point3(point).to_array();
        for &(style, ref run) in &block.runs {
            let (layer, ink) = self.resolve(style, outer);
            match run {
                Run::Triangles(range) => {
                    self.bin(layer, ink).add_triangles(&block.triangles[range.clone()], outer.placement)
                }
                Run::Segments(range) => {
                    let segments = block.segments[range.clone()].iter().map(|ends| ends.map(placed));
                    self.bin(layer, ink).segments.extend(segments);
                }
                Run::Point(point) => {
                    self.point_count += 1;
                    let numbered = (self.point_count, placed(*point));
                    self.bin(layer, ink).points.push(numbered);
                }
                Run::Insert(insert) => {
                    let Some(inner) = self.drawing.blocks.get(&insert.key) else { continue };
                    for copy in insert.placements(inner.base) {
                        self.place(
                            inner,
                            Inherited { placement: outer.placement * copy, layer: Some(layer), ink },
                        );
                    }
                }
            }
        }
    }

    fn resolve(&self, style: Style, outer: Inherited) -> (LayerId, Ink) {
        let layers = &self.drawing.layers;
        let inherits = layers.follows_autocad && layers[style.layer].is_zero();
        let layer = outer.layer.filter(|_| inherits).unwrap_or(style.layer);
        match style.coloring {
            Coloring::ByLayer => (layer, layers[layer].ink),
            Coloring::ByBlock => (layer, outer.ink),
            Coloring::Own(ink) => (layer, ink),
        }
    }

    fn key(&self, layer: LayerId, ink: Ink) -> (LayerId, Option<Ink>) {
        (layer, (!self.has_whole_layers).then_some(ink))
    }

    fn bin(&mut self, layer: LayerId, ink: Ink) -> &mut Bin {
        let key = self.key(layer, ink);
        if !self.numbers.contains_key(&key) {
            self.add_bin(layer, ink);
        }
        &mut self.bins[self.numbers[&key]]
    }

    fn add_bin(&mut self, layer: LayerId, ink: Ink) {
        self.numbers.entry(self.key(layer, ink)).or_insert(self.bins.len());
        let name = self.drawing.layers[layer].name.clone();
        self.bins.push(Bin { layer: name, color: ink.color(), ..Bin::default() });
    }
}
