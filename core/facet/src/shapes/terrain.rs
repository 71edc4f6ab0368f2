//! The ground under a grid of heights: dsp and hf. Every cell is kept, whatever the tolerance.

use cadconv_core::{Mesh, Result, bail};
use cadconv_geometry::Bounds;
use cadconv_primitives::bytes::Reader;
use cadconv_primitives::{Cut, Dsp, Hf};
use glam::DAffine3;

use super::form::{Form, Job, check_finite, grid_frame, placed_box};
use super::meshing::Builder;
use super::{Shape, Sources};

pub fn dsp(dsp: &Dsp, sources: &Sources) -> Result<Shape> {
    let bytes = sources.samples(&dsp.source, &dsp.counts, 2)?;
    terrain(dsp, bytes.as_chunks().0.iter().map(|&height| u16::from_be_bytes(height).into()).collect())
}

pub fn hf(hf: &Hf, sources: &Sources) -> Result<Shape> {
    let mut hf = hf.clone();
    if let Some(file) = hf.control_file()? {
        const MOST_BYTES: u64 = 1 << 16;
        hf.text.extend([&b" "[..], &sources.read(&file, MOST_BYTES)?].concat());
    }
    let grid = hf.to_dsp()?;
    if !hf.has_real_samples()? {
        return dsp(&grid, sources);
    }
    let bytes = sources.samples(&grid.source, &grid.counts, 8)?;
    let heights: Vec<f64> = Reader::new(&bytes).list(bytes.len() / 8)?;
    check_finite(&heights)?;
    terrain(&grid, heights.into_iter().map(|height| height.max(0.0)).collect())
}

fn terrain(dsp: &Dsp, heights: Vec<f64>) -> Result<Shape> {
    let [width, depth] = dsp.counts.map(|count| count as usize);
    if width < 2 || depth < 2 {
        bail!("it has {width} by {depth} heights, and needs 2 by 2 at least");
    }
    match heights.iter().copied().fold(0.0, f64::max) {
        0.0 => Ok(Shape::Empty),
        peak => Shape::solid(grid_frame(&dsp.matrix)?, Terrain { heights, width, depth, peak, cut: dsp.cut }),
    }
}

struct Terrain {
    heights: Vec<f64>,
    width: usize,
    depth: usize,
    peak: f64,
    cut: Cut,
}

impl Form for Terrain {
    fn is_curved(&self) -> bool {
        false
    }

    fn bounds(&self, frame: &DAffine3) -> Bounds {
        placed_box(
            Bounds { min: [0.0; 3], max: [(self.width - 1) as f64, (self.depth - 1) as f64, self.peak] },
            frame,
        )
    }

    fn facet(&self, job: &Job) -> Result<Vec<Mesh>> {
        let (width, depth) = (self.width, self.depth);
        // Where the ground comes down to the floor, the floor needs the same triangles.
        let touches_floor = self.heights.contains(&0.0);
        job.allow((self.heights.len() * if touches_floor { 4 } else { 2 }) as f64)?;
        let mut builder = Builder::new(false);
        let mut numbers = vec![[None; 2]; self.heights.len()];
        let mut vertex = |builder: &mut Builder, node: usize, is_top: bool| {
            let height = if is_top { self.heights[node] } else { 0.0 };
            let position = [(node % width) as f64, (node / width) as f64, height];
            *numbers[node][usize::from(height > 0.0)].get_or_insert_with(|| builder.vertex(position.into()))
        };
        for (x, y) in (0..depth - 1).flat_map(|y| (0..width - 1).map(move |x| (x, y))) {
            let [a, b, c, d] = [0, 1, width + 1, width].map(|step| y * width + x + step);
            let halves = if self.rises(x, y) { [[a, b, c], [a, c, d]] } else { [[a, b, d], [b, c, d]] };
            for [a, b, c] in
                halves.into_iter().filter(|half| half.iter().any(|&node| self.heights[node] > 0.0))
            {
                for (nodes, is_top) in [([a, b, c], true), ([a, c, b], false)] {
                    if is_top || touches_floor {
                        let corners = nodes.map(|node| vertex(&mut builder, node, is_top));
                        builder.flat(corners);
                    }
                }
            }
        }
        let middle = [0.5 * (width - 1) as f64, 0.5 * (depth - 1) as f64, 0.0];
        let middle = (!touches_floor).then(|| builder.vertex(middle.into()));
        for side in self.border().windows(2).filter(|side| side.iter().any(|&node| self.heights[node] > 0.0))
        {
            let wall = [(0, false), (1, false), (1, true), (0, true)];
            let [a, b, c, d] = wall.map(|(end, is_top)| vertex(&mut builder, side[end], is_top));
            [[a, b, c], [a, c, d]]
                .into_iter()
                .chain(middle.map(|middle| [b, a, middle]))
                .for_each(|face| builder.flat(face));
        }
        Ok(vec![builder.mesh])
    }
}

impl Terrain {
    /// Whether a cell is split from its corner nearest the origin.
    fn rises(&self, x: usize, y: usize) -> bool {
        let height = |dx: isize, dy: isize| {
            let (x, y) = (x.saturating_add_signed(dx), y.saturating_add_signed(dy));
            self.heights[y.min(self.depth - 1) * self.width + x.min(self.width - 1)]
        };
        let bend = |[p, q, r, s]: [f64; 4]| (p - 2.0 * q + r).abs() + (q - 2.0 * r + s).abs();
        match self.cut {
            Cut::Adaptive => {
                bend([-1, 0, 1, 2].map(|step| height(step, step)))
                    < bend([-1, 0, 1, 2].map(|step| height(1 - step, step)))
            }
            cut => cut == Cut::Rising,
        }
    }

    /// The nodes round the grid, counter-clockwise, ending with the first.
    fn border(&self) -> Vec<usize> {
        let (width, last) = (self.width, self.heights.len() - 1);
        let half = || (0..width - 1).chain((width - 1..last).step_by(width));
        half().chain(half().map(|node| last - node)).chain([0]).collect()
    }
}
