//! The nodes that list faces, lines or points, and `ElevationGrid`.

use std::ops::Range;

use cadconv_core::{Point, Result, bail};

use super::Shape;
use super::colors::Corner;
use super::elements::{Elements, Kind};
use crate::node::index;

pub const KINDS: [&str; 13] = [
    "IndexedFaceSet",
    "IndexedLineSet",
    "IndexedQuadSet",
    "IndexedTriangleFanSet",
    "IndexedTriangleSet",
    "IndexedTriangleStripSet",
    "ElevationGrid",
    "LineSet",
    "PointSet",
    "QuadSet",
    "TriangleFanSet",
    "TriangleSet",
    "TriangleStripSet",
];

struct Collector<'a> {
    shape: &'a Shape<'a>,
    points: &'a [Point],
    /// The vertex of each entry; none if the entries are the vertices.
    indices: Option<&'a [f64]>,
    elements: Elements,
    faces: usize,
    corners: usize,
}

pub fn build(shape: &Shape) -> Result<Elements> {
    let node = shape.node;
    if node.kind == "ElevationGrid" {
        return grid(shape);
    }
    let points = shape.coordinates.map_or(Ok(&[][..]), |node| node.tuples("point"))?;
    let (kind, indices) = match node.kind.strip_prefix("Indexed") {
        Some(kind @ ("FaceSet" | "LineSet")) => (kind, Some(node.numbers("coordIndex")?)),
        Some(kind) => (kind, Some(node.numbers("index")?)),
        None => (node.kind.as_str(), None),
    };
    let mut set = Collector::new(shape, points, indices);
    let count = indices.map_or(points.len(), <[f64]>::len);
    match kind {
        // Without its points a set is not drawn.
        _ if shape.coordinates.is_none() && !shape.is_version_1 => {}
        "FaceSet" => set.runs("")?.into_iter().try_for_each(|run| set.add(run))?,
        "TriangleSet" => (0..count / 3).try_for_each(|face| set.add(3 * face..3 * face + 3))?,
        "QuadSet" => (0..count / 4).try_for_each(|face| set.add(4 * face..4 * face + 4))?,
        "TriangleFanSet" => {
            for run in set.runs("fanCount")? {
                (run.start + 2..run.end).try_for_each(|last| set.add([run.start, last - 1, last]))?;
            }
        }
        "TriangleStripSet" => {
            for run in set.runs("stripCount")? {
                for last in run.start + 2..run.end {
                    let odd = (last - run.start) % 2;
                    set.add([last - 2 + odd, last - 1 - odd, last])?;
                }
            }
        }
        "LineSet" => {
            set.elements.kind = Kind::Polylines;
            set.runs("vertexCount")?.into_iter().try_for_each(|run| set.add(run))?;
        }
        _ => {
            set.elements.kind = Kind::Points;
            let (start, wanted) = (node.number("startIndex", 0.0)? as usize, node.number("numPoints", -1.0)?);
            let end = if wanted < 0.0 { count } else { start.saturating_add(wanted as usize) };
            (start..end).try_for_each(|point| set.add([point]))?;
        }
    }
    Ok(set.elements)
}

fn grid(shape: &Shape) -> Result<Elements> {
    let (node, heights) = (shape.node, shape.node.numbers("height")?);
    let (columns, rows) =
        (node.number("xDimension", 0.0)? as usize, node.number("zDimension", 0.0)? as usize);
    let Some(heights) = heights.get(..columns.saturating_mul(rows)) else {
        bail!("a grid of {columns} by {rows} points has only {} heights", heights.len());
    };
    let (dx, dz) = (node.number("xSpacing", 1.0)?, node.number("zSpacing", 1.0)?);
    let point =
        |(at, &height): (usize, &f64)| [(at % columns) as f64 * dx, height, (at / columns) as f64 * dz];
    let points: Vec<Point> = heights.iter().enumerate().map(point).collect();
    let mut set = Collector::new(shape, &points, None);
    for at in (0..points.len().saturating_sub(columns)).filter(|at| (at + 1) % columns != 0) {
        set.add([at, at + columns, at + columns + 1, at + 1])?;
    }
    Ok(set.elements)
}

impl<'a> Collector<'a> {
    fn new(shape: &'a Shape, points: &'a [Point], indices: Option<&'a [f64]>) -> Self {
        Self { shape, points, indices, elements: Elements::default(), faces: 0, corners: 0 }
    }

    /// The entries between one -1 and the next, or else as many as each number of a field says.
    fn runs(&self, counts: &str) -> Result<Vec<Range<usize>>> {
        let (mut runs, mut start) = (Vec::new(), 0);
        if let Some(indices) = self.indices {
            for run in indices.split(|&index| index == -1.0) {
                runs.extend((!run.is_empty()).then_some(start..start + run.len()));
                start += run.len() + 1;
            }
            return Ok(runs);
        }
        for &count in self.shape.node.numbers(counts)? {
            if count < 0.0 || count > (self.points.len() - start) as f64 {
                bail!("{counts} has {count}, but {} points are left", self.points.len() - start);
            }
            runs.push(start..start + count as usize);
            start += count as usize;
        }
        Ok(runs)
    }

    fn add(&mut self, entries: impl IntoIterator<Item = usize>) -> Result<()> {
        let (palette, mut fault) = (&self.shape.palette, Ok(()));
        let mut texcoords = std::mem::take(&mut self.elements.texcoords);
        let mut corner = |entry: usize| {
            let vertex =
                index(self.indices.map_or(entry as f64, |it| it[entry]), self.points.len(), "points")?;
            let corner = Corner { vertex, face: self.faces, entry, count: self.corners };
            self.corners += 1;
            texcoords.extend(self.shape.mapping.as_ref().map(|mapping| mapping.at(&corner)));
            Ok((vertex, self.points[vertex], palette.varies().then(|| palette.at(&corner)).transpose()?))
        };
        self.elements.add(
            entries.into_iter().map_while(|entry| corner(entry).map_err(|error| fault = Err(error)).ok()),
        );
        self.elements.texcoords = texcoords;
        self.faces += 1;
        fault
    }
}
