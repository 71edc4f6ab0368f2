//! The plane in which a face is triangulated.
//!
//! A flat face is its own chart. For a curved one, u and v are each measured by a ruler whose unit is the step
//! that the tolerance allows that way. Round triangles in that chart, which are what a Delaunay triangulation makes,
//! are then long where the surface is straight and short where it bends.

use cadconv_core::Result;
use glam::{DVec2, DVec3};

use super::Allowance;
use super::ruler::Ruler;
use super::survey::{Probe, SAME_BREAK, Stretch, Surveyor, angle, spans};
use crate::geometry::{Interval, Surface, along, span_at};

/// A surface is looked at along so many lines in each direction at least, and along one in each span.
const LEAST_LINES: usize = 8;
/// Normals that differ by fewer radians are one.
const FLAT: f64 = 1e-7;
/// The grid aims at this share of the allowed sag, so that few of its cells turn out to need more points.
const AIM: f64 = 0.94;
/// A step sags by at most this share of a cell's width. Otherwise the triangles between two rows that are not in
/// line would stand on edge, as in Schwarz's lantern.
const SAG_PER_WIDTH: f64 = 0.25;
/// That rule makes at most so many times the steps.
const MOST_FOR_WIDTH: f64 = 6.0;
/// A point within this share of a step from a crease is on it.
const NEAR_CREASE: f64 = 0.02;

pub enum Chart<'a> {
    Flat { origin: DVec3, axes: [DVec3; 2] },
    Curved(Box<Grid<'a>>),
}

/// The chart of a curved face.
pub struct Grid<'a> {
    window: Window<'a>,
    rulers: [Ruler; 2],
    /// The places of its lines, along u and along v.
    pub lines: [Vec<f64>; 2],
}

/// The part of a surface within a rectangle of its parameters.
struct Window<'a> {
    surface: &'a Surface,
    ranges: [Interval; 2],
}

impl<'a> Chart<'a> {
    /// For the part of a surface within some ranges of u and v.
    pub fn new(surface: &'a Surface, ranges: [Interval; 2], allowance: &Allowance) -> Result<Self> {
        let window = Window::new(surface, ranges);
        let spans = [0, 1].map(|axis| spans(window.ranges[axis], surface.breaks(axis, window.ranges[axis])));
        let lines = spans.each_ref().map(|spans| lines_within(spans));
        if let Some(flat) = window.flat(&lines) {
            return Ok(flat);
        }
        let stretches = [0, 1].map(|axis| window.survey(axis, &spans[axis], &lines[1 - axis]));
        let costs = costs(&stretches, allowance);
        let rulers = [0, 1].map(|axis| Ruler::new(&stretches[axis], &costs[axis]));
        allowance.allow(rulers[0].steps() * rulers[1].steps())?;
        Ok(Self::Curved(Box::new(Grid { window, lines: rulers.each_ref().map(Ruler::marks), rulers })))
    }

    pub fn grid(&self) -> Option<&Grid<'a>> {
        if let Self::Curved(grid) = self { Some(grid) } else { None }
    }

    /// The number of cells in its grid.
    pub fn cells(&self) -> f64 {
        self.grid().map_or(0.0, |grid| grid.rulers[0].steps() * grid.rulers[1].steps())
    }
}

impl Grid<'_> {
    pub fn place(&self, parameters: DVec2) -> DVec2 {
        DVec2::new(self.rulers[0].place(parameters.x), self.rulers[1].place(parameters.y))
    }

    /// The point at a place, and the surface's normal there, which is zero if it has none.
    pub fn sample(&self, place: DVec2) -> (DVec3, DVec3) {
        let parameters = DVec2::new(self.rulers[0].parameter(place.x), self.rulers[1].parameter(place.y));
        let Probe { point, normal, .. } = self.window.probe(parameters);
        (point, normal)
    }

    /// A place moved onto the creases that it all but lies on.
    pub fn snapped(&self, mut place: DVec2) -> DVec2 {
        for (axis, lines) in self.lines.iter().enumerate() {
            let cell = &lines[span_at(lines, place[axis])..][..2];
            let is_near = |line: f64| (place[axis] - line).abs() < NEAR_CREASE * (cell[1] - cell[0]);
            if let Some(&line) = cell.iter().find(|&&line| is_near(line) && self.is_crease(axis, line)) {
                place[axis] = line;
            }
        }
        place
    }

    /// Whether the surface is folded along the line at a place on one axis.
    pub fn is_crease(&self, axis: usize, place: f64) -> bool {
        self.rulers[axis].corners.binary_search_by(|corner| corner.total_cmp(&place)).is_ok()
    }
}

impl<'a> Window<'a> {
    fn new(surface: &'a Surface, mut ranges: [Interval; 2]) -> Self {
        for ([low, high], [start, end]) in ranges.iter_mut().zip(surface.domain()) {
            // A trim may stray a little past a pole, where the surface is inside out.
            let stray = 1e-3 * (*high - *low);
            *low = if *low > start - stray { low.max(start) } else { *low };
            *high = if *high < end + stray { high.min(end) } else { *high };
        }
        Self { surface, ranges }
    }

    /// Looks just inside the border, which may be a pole or a crease. The tangent is along u.
    fn probe(&self, at: DVec2) -> Probe {
        let inside = |axis: usize| {
            let range = self.ranges[axis];
            at[axis].max(along(range, SAME_BREAK)).min(along(range, 1.0 - SAME_BREAK))
        };
        let [point, tangent, across] = self.surface.evaluate(DVec2::new(inside(0), inside(1)));
        Probe { point, tangent, across, normal: tangent.cross(across).normalize_or_zero() }
    }

    /// Its plane, if it has one normal wherever some lines cross.
    fn flat(&self, [us, vs]: &[Vec<f64>; 2]) -> Option<Chart<'a>> {
        let first = self.probe(DVec2::new(us[us.len() / 2], vs[vs.len() / 2]));
        let is_level = |probe: Probe| {
            let offset = probe.point - first.point;
            angle(probe.normal, first.normal) < FLAT
                && offset.dot(first.normal).abs() <= FLAT * offset.length()
        };
        let mut crossings = us.iter().flat_map(|&u| vs.iter().map(move |&v| DVec2::new(u, v)));
        let is_flat =
            matches!(self.surface, Surface::Plane(_)) || crossings.all(|at| is_level(self.probe(at)));
        let x = first.tangent.normalize_or_zero();
        let axes = [x, first.normal.cross(x)];
        (is_flat && first.normal != DVec3::ZERO).then_some(Chart::Flat { origin: first.point, axes })
    }

    fn survey(&self, axis: usize, spans: &[Interval], lines: &[f64]) -> Vec<Stretch> {
        let probe = |line: usize, at: f64| match axis {
            0 => self.probe(DVec2::new(at, lines[line])),
            _ => {
                let probe = self.probe(DVec2::new(lines[line], at));
                Probe { tangent: probe.across, across: probe.tangent, ..probe }
            }
        };
        Surveyor { lines: lines.len(), probe: &probe }.survey(spans)
    }
}

/// Both ends of some spans, and parameters well inside each.
fn lines_within(spans: &[Interval]) -> Vec<f64> {
    let parts = LEAST_LINES.div_ceil(spans.len());
    let within =
        |&span: &Interval| (0..parts).map(move |part| along(span, (part as f64 + 0.45) / parts as f64));
    [spans[0][0]]
        .into_iter()
        .chain(spans.iter().flat_map(within))
        .chain([spans[spans.len() - 1][1]])
        .collect()
}

/// What part of a step each stretch takes, along u and along v.
fn costs(stretches: &[Vec<Stretch>; 2], allowance: &Allowance) -> [Vec<f64>; 2] {
    let (sag, turn) = (AIM * allowance.sag, allowance.turn);
    let total = |axis: usize, of: &dyn Fn(&Stretch) -> f64| stretches[axis].iter().map(of).sum::<f64>();
    let alone = [0, 1].map(|axis| total(axis, &|stretch| stretch.cost(sag, turn)));
    // A typical step, in parameters and in space.
    let step = [0, 1].map(|axis| total(axis, &Stretch::width) / alone[axis].max(1.0));
    let length = [0, 1].map(|axis| total(axis, &|stretch| stretch.length) / alone[axis].max(1.0));

    // The diagonal of a twisted cell strays by a quarter of the rise of its fourth corner. Each side bears half.
    let twisted = |axis: usize, stretch: &Stretch| {
        let rise = stretch.twist * stretch.width() * step[1 - axis] / step[axis];
        Stretch { sag: stretch.sag + rise / 8.0, ..*stretch }.cost(sag, turn)
    };
    [0, 1].map(|axis| {
        // Errors along both sides of a cell add up. Each gets half, or what the other leaves.
        let share = 1.0 - total(1 - axis, &|stretch| twisted(1 - axis, stretch)).powi(2).min(0.5);
        // What needs less than a step keeps its shape, so that its triangles are round in space.
        let unit = total(axis, &|stretch| stretch.length).max(length[0]).max(length[1]);
        let cost = |stretch: &Stretch| {
            let needed = twisted(axis, stretch) / share.sqrt();
            let for_width = stretch.cost(SAG_PER_WIDTH * length[1 - axis], turn);
            needed.max(for_width.min(MOST_FOR_WIDTH * needed)).max(0.5 * stretch.length / unit)
        };
        stretches[axis].iter().map(cost).collect()
    })
}
