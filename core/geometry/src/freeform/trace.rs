//! Following trimming loops and special curves across a grid, in steps that each lie within one cell.

use std::sync::Arc;

use cadconv_core::{Result, bail};
use glam::{DVec2, DVec3};

use super::basis::{Basis, Span};
use super::curve::Curve;
use super::fineness::{Allowance, Bend, Fineness, NOISE};
use super::grid::Grid;
use super::surface::Surface;

/// How far a loop may turn within a step, so that a hole smaller than the tolerance keeps its shape.
const MAX_TURN: f64 = std::f64::consts::PI / 8.0;

/// Part of a curve in the parameters of a surface.
#[derive(Clone, Debug)]
pub struct Path {
    /// The curve, whose x and y are u and v.
    pub curve: Arc<Curve>,
    /// Where on it the path starts and ends. It may run backward.
    pub range: [f64; 2],
}

/// An area of a surface. Each loop is paths laid end to end, and may run either way round.
#[derive(Clone, Debug, Default)]
pub struct Region {
    /// The loop round it; if empty, the border of the surface's range.
    pub outer: Vec<Path>,
    /// The loops round its holes.
    pub holes: Vec<Vec<Path>>,
}

/// A short piece of a path.
#[derive(Clone)]
pub(super) struct Step {
    curve: Arc<Curve>,
    span: Span,
    /// Its ends, within the grid and on any of its lines that they are all but on.
    pub ends: [DVec2; 2],
    /// The number of its loop; none on a special curve.
    pub ring: Option<usize>,
    /// How far in space it strays from its chord.
    pub sag: f64,
}

/// All the paths of a surface, traced.
pub(super) struct Outline {
    pub steps: Vec<Step>,
    /// For each loop its region, and whether it is the outer one. That comes first.
    pub rings: Vec<(usize, bool)>,
    pub lines: [Vec<f64>; 2],
}

struct Tracer<'a> {
    surface: &'a Surface,
    outline: Outline,
    curves: &'a Fineness,
    in_space: Allowance,
    in_parameters: Allowance,
}

impl Outline {
    pub fn trace(
        surface: &Surface,
        grid: &Grid,
        allowance: &Allowance,
        curves: &Fineness,
        size: f64,
    ) -> Result<Self> {
        let own = curves.for_size(size)?;
        let in_space =
            Allowance { sag: own.sag.min(allowance.sag), noise: own.noise.min(allowance.noise), ..own };
        let in_parameters =
            Allowance { sag: f64::INFINITY, turn: MAX_TURN, length: f64::INFINITY, noise: NOISE, ..own };
        let outline = Self { steps: Vec::new(), rings: Vec::new(), lines: [grid.lines(0), grid.lines(1)] };
        let mut tracer = Tracer { surface, outline, curves, in_space, in_parameters };

        let (border, whole) = ([tracer.outline.border()?], [Region::default()]);
        for (number, region) in
            if surface.regions.is_empty() { &whole } else { &surface.regions[..] }.iter().enumerate()
        {
            tracer.ring(if region.outer.is_empty() { &border } else { &region.outer }, (number, true))?;
            region.holes.iter().try_for_each(|hole| tracer.ring(hole, (number, false)))?;
        }
        surface.special_curves.iter().try_for_each(|path| tracer.path(path, None))?;
        Ok(tracer.outline)
    }

    /// The least and the greatest corner of the grid.
    pub fn corners(&self) -> [DVec2; 2] {
        let [us, vs] = &self.lines;
        [DVec2::new(us[0], vs[0]), DVec2::new(us[us.len() - 1], vs[vs.len() - 1])]
    }

    /// How near, in each direction, two parameters must be to count as one.
    pub fn noise(&self) -> DVec2 {
        let [low, high] = self.corners();
        (high - low) * NOISE / 8.0
    }

    /// Moves a point into the grid, and onto any of its lines that it is all but on.
    pub fn snap(&self, point: DVec2) -> DVec2 {
        let ([low, high], noise) = (self.corners(), self.noise());
        DVec2::from([0, 1].map(|axis| {
            let (lines, value) = (&self.lines[axis], point[axis].clamp(low[axis], high[axis]));
            let near = lines.get(lines.partition_point(|&line| line < value - noise[axis]));
            near.copied().filter(|&line| line <= value + noise[axis]).unwrap_or(value)
        }))
    }

    fn border(&self) -> Result<Path> {
        let [low, high] = self.corners();
        let corners = [[low.x, low.y], [high.x, low.y], [high.x, high.y], [low.x, high.y], [low.x, low.y]];
        let basis = Basis::bezier(1, &[0.0, 1.0, 2.0, 3.0, 4.0])?;
        let curve = Curve::new(basis, &corners.map(|[u, v]| [u, v, 0.0]), None, Vec::new())?;
        Ok(Path { curve: Arc::new(curve), range: [0.0, 4.0] })
    }

    /// A line of the grid that lies well between two points, as its direction and parameter.
    fn line_between(&self, [start, end]: [DVec2; 2]) -> Option<(usize, f64)> {
        let (low, high) = (start.min(end) + self.noise(), start.max(end) - self.noise());
        (0..2).find_map(|axis| {
            let lines = &self.lines[axis];
            let (first, last) = (
                lines.partition_point(|&line| line <= low[axis]),
                lines.partition_point(|&line| line < high[axis]),
            );
            (first < last).then(|| (axis, lines[(first + last) / 2]))
        })
    }
}

impl Tracer<'_> {
    fn ring(&mut self, paths: &[Path], role: (usize, bool)) -> Result<()> {
        let ring = Some(self.outline.rings.len());
        self.outline.rings.push(role);
        paths.iter().try_for_each(|path| self.path(path, ring))
    }

    fn path(&mut self, path: &Path, ring: Option<usize>) -> Result<()> {
        let curve = &path.curve;
        let pieces = self.cut_at_the_grid(curve, curve.pieces(path.range, self.curves)?)?;
        let refined = self.in_space.refine(pieces, |span| {
            self.in_space
                .parts(self.bend_in_space(curve, span))
                .max(self.in_parameters.parts(self.bend_in_parameters(curve, span)))
        })?;
        // A piece may have bulged over a line that its ends did not straddle.
        for span in self.cut_at_the_grid(curve, refined)? {
            let ends = curve.ends(span).map(|end| self.outline.snap(end.truncate()));
            let sag = self.bend_in_space(curve, span).sag;
            self.outline.steps.push(Step { curve: curve.clone(), span, ends, ring, sag });
        }
        Ok(())
    }

    fn cut_at_the_grid(&self, curve: &Curve, mut pending: Vec<Span>) -> Result<Vec<Span>> {
        let mut spans = Vec::new();
        pending.reverse();
        while let Some(span) = pending.pop() {
            self.in_space.check(self.outline.steps.len() + spans.len())?;
            let ends = curve.ends(span).map(DVec3::truncate);
            if !ends.iter().all(|end| end.is_finite()) {
                bail!("some points of a curve on it are not finite");
            }
            match self.outline.line_between(ends).and_then(|line| crossing(curve, span, line)) {
                Some(middle) => {
                    pending.extend([span.between(middle, span.to), span.between(span.from, middle)])
                }
                None => spans.push(span),
            }
        }
        Ok(spans)
    }

    /// It has more samples than the curve needs, because even a straight path bends with the surface.
    fn bend_in_space(&self, curve: &Curve, span: Span) -> Bend {
        let [low, high] = self.outline.corners();
        let parameters = |step| curve.point(span.segment, span.at(step, 8)).truncate().clamp(low, high);
        Bend::of(&std::array::from_fn::<_, 9, _>(|step| self.surface.point(parameters(step))), &self.in_space)
    }

    fn bend_in_parameters(&self, curve: &Curve, span: Span) -> Bend {
        let [low, high] = self.outline.corners();
        let in_square =
            curve.samples(span).map(|sample| ((sample.truncate() - low) / (high - low)).extend(0.0));
        Bend::of(&Vec::from_iter(in_square), &self.in_parameters)
    }
}

/// The parameter, strictly within a span, at which a curve passes a line that lies between its ends.
fn crossing(curve: &Curve, span: Span, (axis, line): (usize, f64)) -> Option<f64> {
    let is_within = |parameter: &f64| (parameter - span.from) * (span.to - parameter) > 0.0;
    let height = |parameter| curve.point(span.segment, parameter)[axis] - line;
    // On a straight path, such as the border, interpolation is exact.
    let (start, end) = (height(span.from), height(span.to));
    let guess = span.from + (span.to - span.from) * start / (start - end);
    if is_within(&guess) && height(guess).abs() <= 1e-9 * (end - start).abs() {
        return Some(guess);
    }
    let is_below = |parameter| height(parameter) < 0.0;
    let (starts_below, mut before, mut after) = (start < 0.0, span.from, span.to);
    for _ in 0..48 {
        let middle = before.midpoint(after);
        *if is_below(middle) == starts_below { &mut before } else { &mut after } = middle;
    }
    Some(before.midpoint(after)).filter(is_within)
}

impl Step {
    /// How near the true path comes to a point in space, by a golden-section search.
    pub fn distance(&self, surface: &Surface, point: DVec3) -> f64 {
        let distance = |parameter| {
            surface.point(self.curve.point(self.span.segment, parameter).truncate()).distance(point)
        };
        let (mut outer, mut far) = (self.span.from, self.span.to);
        let mut inner = outer + 0.382 * (far - outer);
        let mut least = distance(inner);
        for _ in 0..48 {
            let probe = inner + 0.382 * (far - inner);
            match distance(probe) {
                nearer if nearer < least => (outer, inner, least) = (inner, probe, nearer),
                _ => (outer, far) = (probe, outer),
            }
        }
        least
    }
}
