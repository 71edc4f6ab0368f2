//! A face made ready for faceting: its chart, and how each of its trims is found there.

use cadconv_core::Result;
use cadconv_geometry::Bounds;
use glam::{DVec2, DVec3};

use super::Allowance;
use super::chart::Chart;
use super::path::Path;
use super::survey::Stretch;
use super::trace::Trace;
use crate::topology::{Brep, Face, Side, Trim};

/// A trim is sketched in so many steps, beside those that end at breaks.
const SKETCH_STEPS: usize = 24;
/// Trims that miss each other by more than this share of their face's size are no loop.
const WIDEST_GAP: f64 = 0.05;
/// An edge shorter than this share of its face's size is a point.
const SHORTEST_EDGE: f64 = 1e-9;

pub struct Sheet<'a> {
    pub chart: Chart<'a>,
    pub loops: Vec<Loop<'a>>,
    pub is_reversed: bool,
    /// The diagonal of a box round its loops.
    pub size: f64,
    /// Whether the trims of some loop do not meet.
    pub has_gap: bool,
}

pub struct Loop<'a> {
    pub borders: Vec<Border<'a>>,
    /// Whether it runs the wrong way round for an outline, or for a hole.
    pub is_backward: bool,
}

/// A trim.
pub struct Border<'a> {
    pub side: Side,
    pub trim: Path<'a>,
    /// The vertex at which it starts.
    pub start: usize,
    /// None on a flat face, which takes its edges as they are, and for a trim that is a point in space.
    pub trace: Option<Trace<'a>>,
}

impl<'a> Sheet<'a> {
    /// `surveys` has the stretches of each edge.
    pub fn new(brep: &'a Brep, face: &Face, surveys: &[Vec<Stretch>], allowance: &Allowance) -> Result<Self> {
        let surface = &brep.surfaces[face.surface];
        let sketches: Vec<Vec<DVec2>> = face.loops.iter().map(|trims| sketch(brep, trims)).collect();
        let chart = Chart::new(surface, ranges(&sketches).unwrap_or(surface.domain()), allowance)?;
        let in_space: Vec<Vec<DVec3>> = face.loops.iter().map(|trims| sketch_edges(brep, trims)).collect();
        let size = Bounds::of(in_space.iter().flatten().map(DVec3::to_array)).diagonal();

        let border = |trim: &Trim| {
            let path = Path::of_trim(brep, trim);
            let (start, trace) = match trim.side {
                Side::Singular(vertex) => (vertex, None),
                Side::Edge { edge, is_reversed } => {
                    let (stretches, edge) = (&surveys[edge], &brep.edges[edge]);
                    let length: f64 = stretches.iter().map(|stretch| stretch.length).sum();
                    let trace = || {
                        Trace::new(
                            surface,
                            path.reversed_if(is_reversed),
                            Path::of_edge(brep, edge),
                            stretches,
                        )
                    };
                    let is_traced = chart.grid().is_some() && length > SHORTEST_EDGE * size;
                    (edge.vertices[usize::from(is_reversed)], is_traced.then(trace))
                }
            };
            Border { side: trim.side, trim: path, start, trace }
        };
        let area = |index: usize| match chart {
            Chart::Flat { origin, axes } => {
                area(in_space[index].iter().map(|&point| axes.map(|axis| axis.dot(point - origin)).into()))
            }
            Chart::Curved(_) => area(sketches[index].iter().copied()),
        };
        let areas: Vec<f64> = (0..face.loops.len()).map(area).collect();
        let largest = areas.iter().fold(0.0, |largest, area| area.abs().max(largest));
        let to_loop = |(trims, area): (&Vec<Trim>, f64)| Loop {
            borders: trims.iter().map(border).collect(),
            is_backward: (area.abs() == largest) == (area < 0.0),
        };
        let loops: Vec<Loop> = face.loops.iter().zip(areas).map(to_loop).collect();

        // Where a singular trim has been left out, the gap is one point in space.
        let is_gap = |(before, after): (&Border, &Border)| {
            let ends = [before.trim.parameters(1.0), after.trim.parameters(0.0)];
            let away =
                |share: f64| surface.point(ends[0].lerp(ends[1], share)).distance(brep.vertices[after.start]);
            [0.0, 0.4, 1.0].into_iter().any(|share| away(share) > WIDEST_GAP * size)
        };
        let has_gap = chart.grid().is_some() && loops.iter().flat_map(Loop::joints).any(is_gap);
        Ok(Self { chart, loops, is_reversed: face.is_reversed, size, has_gap })
    }

    pub fn borders(&self) -> impl Iterator<Item = &Border<'a>> {
        self.loops.iter().flat_map(|found| &found.borders)
    }

    pub fn edges(&self) -> impl Iterator<Item = usize> {
        self.borders().filter_map(Border::edge)
    }
}

impl<'a> Loop<'a> {
    /// Each border, and the one after it.
    pub fn joints(&self) -> impl Iterator<Item = (&Border<'a>, &Border<'a>)> {
        self.borders.iter().zip(self.borders.iter().cycle().skip(1))
    }
}

impl Border<'_> {
    pub fn edge(&self) -> Option<usize> {
        if let Side::Edge { edge, .. } = self.side { Some(edge) } else { None }
    }
}

/// A polygon that follows a loop in the surface's parameters.
pub fn sketch(brep: &Brep, trims: &[Trim]) -> Vec<DVec2> {
    trims.iter().flat_map(|trim| points(Path::of_trim(brep, trim))).map(DVec3::truncate).collect()
}

/// A polygon that follows a loop in space.
pub fn sketch_edges(brep: &Brep, trims: &[Trim]) -> Vec<DVec3> {
    let path = |trim: &Trim| match trim.side {
        Side::Edge { edge, is_reversed } => {
            Some(Path::of_edge(brep, &brep.edges[edge]).reversed_if(is_reversed))
        }
        Side::Singular(_) => None,
    };
    trims.iter().filter_map(path).flat_map(points).collect()
}

fn points(path: Path) -> impl Iterator<Item = DVec3> {
    path.fractions(SKETCH_STEPS).into_iter().map(move |fraction| path.point(fraction))
}

/// The ranges of u and v that some polygons cover; none if that has no area.
pub fn ranges(sketches: &[Vec<DVec2>]) -> Option<[[f64; 2]; 2]> {
    let Bounds { min, max } = Bounds::of(sketches.iter().flatten().map(|point| [point.x, point.y, 0.0]));
    (min[0] < max[0] && min[1] < max[1]).then_some([0, 1].map(|axis| [min[axis], max[axis]]))
}

/// Twice the area that a polygon runs counter-clockwise round.
fn area(mut corners: impl Iterator<Item = DVec2>) -> f64 {
    let first = corners.next().unwrap_or_default();
    let add =
        |(sum, last): (f64, DVec2), corner: DVec2| (sum + last.perp_dot(corner - first), corner - first);
    corners.fold((0.0, DVec2::ZERO), add).0
}
