//! Solids made of the cells of a grid: ebm and vol.

use cadconv_core::{Matrix, Mesh, Result};
use cadconv_geometry::Bounds;
use cadconv_primitives::{Ebm, Vol};
use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;

use super::form::{Form, Job, check_positive, grid_frame, placed_box};
use super::{Shape, Sources};

pub fn ebm(ebm: &Ebm, sources: &Sources) -> Result<Shape> {
    let counts = [ebm.counts[0], ebm.counts[1], 1];
    let cells = sources.samples(&ebm.source, &counts, 1)?.into_iter().map(|byte| byte != 0).collect();
    voxels(cells, counts, DVec3::new(1.0, 1.0, check_positive("d", ebm.depth)?), &ebm.matrix)
}

pub fn vol(vol: &Vol, sources: &Sources) -> Result<Shape> {
    let is_solid = |byte: u8| (vol.range[0]..=vol.range[1]).contains(&byte.into());
    let cells = sources.samples(&vol.source, &vol.counts, 1)?.into_iter().map(is_solid).collect();
    vol.cell.iter().try_for_each(|&size| check_positive("the size of a cell", size).map(drop))?;
    voxels(cells, vol.counts, vol.cell.into(), &vol.matrix)
}

fn voxels(cells: Vec<bool>, counts: [u32; 3], cell: DVec3, matrix: &Matrix) -> Result<Shape> {
    if !cells.contains(&true) {
        return Ok(Shape::Empty);
    }
    let frame = grid_frame(matrix)? * DAffine3::from_scale(cell);
    Shape::solid(frame, Voxels { cells, counts: counts.map(|count| count as usize) })
}

struct Voxels {
    /// Whether each is solid, x fastest.
    cells: Vec<bool>,
    counts: [usize; 3],
}

/// A point of the grid.
type Node = [u32; 3];

impl Form for Voxels {
    fn is_curved(&self) -> bool {
        false
    }

    fn bounds(&self, frame: &DAffine3) -> Bounds {
        placed_box(Bounds { min: [0.0; 3], max: self.counts.map(|count| count as f64) }, frame)
    }

    fn facet(&self, job: &Job) -> Result<Vec<Mesh>> {
        let mut rectangles = Vec::new();
        for axis in 0..3 {
            for layer in 0..=self.counts[axis] {
                self.cover_layer(axis, layer, &mut rectangles);
                job.allow(2.0 * rectangles.len() as f64)?;
            }
        }
        let (mut mesh, mut numbers) = (Mesh::default(), FxHashMap::default());
        for &node in rectangles.as_flattened() {
            numbers.entry(node).or_insert_with(|| mesh.push_vertex(node.map(f64::from)));
        }
        for corners in rectangles {
            // The corners of other rectangles that lie on its sides must be its vertices too.
            let nodes = (0..4).flat_map(|side| nodes_between(corners[side], corners[(side + 1) % 4]));
            let ring: Vec<u32> = nodes.filter_map(|node| numbers.get(&node).copied()).collect();
            if let [a, b, c, d] = ring[..] {
                mesh.corners.extend([a, b, c, a, c, d]);
                continue;
            }
            let middle = mesh.push_vertex(
                [0, 1, 2].map(|axis| f64::from(corners[0][axis]).midpoint(corners[2][axis].into())),
            );
            mesh.corners
                .extend((0..ring.len()).flat_map(|at| [middle, ring[at], ring[(at + 1) % ring.len()]]));
        }
        job.allow(mesh.triangles().len() as f64)?;
        Ok(vec![mesh])
    }
}

impl Voxels {
    /// Covers the faces in one plane of the grid with few rectangles, counter-clockwise from outside.
    fn cover_layer(&self, axis: usize, layer: usize, rectangles: &mut Vec<[Node; 4]>) {
        let (across, up) = ((axis + 1) % 3, (axis + 2) % 3);
        let (width, height) = (self.counts[across], self.counts[up]);
        let strides = [1, self.counts[0], self.counts[0] * self.counts[1]];
        let solid = |layer: usize, at: usize| {
            let cell = || layer * strides[axis] + at % width * strides[across] + at / width * strides[up];
            i8::from(layer < self.counts[axis] && self.cells[cell()])
        };
        // 1 where the face looks along the axis, -1 where it looks back.
        let mut faces: Vec<i8> =
            (0..width * height).map(|at| solid(layer.wrapping_sub(1), at) - solid(layer, at)).collect();
        for at in 0..faces.len() {
            let facing = faces[at];
            if facing == 0 {
                continue;
            }
            let (x, y) = (at % width, at / width);
            let run = faces[at..(y + 1) * width].iter().take_while(|&&face| face == facing).count();
            let mut top = y;
            while top < height && faces[top * width + x..][..run].iter().all(|&face| face == facing) {
                faces[top * width + x..][..run].fill(0);
                top += 1;
            }
            let mut corners = [(x, y), (x + run, y), (x + run, top), (x, top)].map(|(x, y)| {
                let mut node = [layer as u32; 3];
                (node[across], node[up]) = (x as u32, y as u32);
                node
            });
            if facing < 0 {
                corners.reverse();
            }
            rectangles.push(corners);
        }
    }
}

/// From one node up to another on a line of the grid, without the last.
fn nodes_between(from: Node, to: Node) -> impl Iterator<Item = Node> {
    let step = move |node: &Node| {
        Some([0, 1, 2].map(|at| node[at].wrapping_add_signed(to[at].cmp(&node[at]) as i32)))
    };
    std::iter::successors(Some(from), step).take_while(move |&node| node != to)
}
