//! Curves, and the lines that follow them.

use cadconv_core::{Mesh, Point, Result, bail};
use glam::{DVec3, DVec4};

use super::basis::{Basis, Span};
use super::fineness::{Bend, Fineness, size_of};

/// A curve in space or, with z = 0, in the parameters of a surface.
#[derive(Clone, Debug)]
pub struct Curve {
    basis: Basis,
    points: Vec<DVec4>,
    is_rational: bool,
    /// Parameters whose points must become vertices, ascending.
    marks: Vec<f64>,
}

impl Curve {
    /// A curve, which is rational if it has `weights`. The points at the parameters in `marks` become vertices.
    pub fn new(basis: Basis, points: &[Point], weights: Option<&[f64]>, mut marks: Vec<f64>) -> Result<Self> {
        if points.len() != basis.control_points() {
            bail!(
                "it has {} control points, but its knots and degree need {}",
                points.len(),
                basis.control_points()
            );
        }
        marks.sort_by(f64::total_cmp);
        Ok(Self { basis, points: weighted(points, weights), is_rational: weights.is_some(), marks })
    }

    /// The least and the greatest parameter.
    pub fn domain(&self) -> [f64; 2] {
        self.basis.domain()
    }

    /// The point at a parameter within the domain.
    pub fn at(&self, parameter: f64) -> Point {
        self.point(self.basis.segment_at(parameter), parameter).into()
    }

    /// Lines along a range of the parameter, in the direction of the range.
    pub fn lines(&self, range: [f64; 2], fineness: &Fineness) -> Result<Mesh> {
        let pieces = self.pieces(range, fineness)?;
        let allowance = fineness.for_size(size_of(pieces.iter().flat_map(|&span| self.samples(span))))?;
        let spans = allowance.refine(pieces, |span| {
            allowance.parts(Bend::of(&Vec::from_iter(self.samples(span)), &allowance))
        })?;
        let mut mesh = Mesh::default();
        for span in &spans {
            let [start, end] = self.ends(*span);
            let is_near = |vertex: Option<&Point>, point: DVec3| {
                vertex.is_some_and(|&at| point.distance(at.into()) <= allowance.noise)
            };
            if !is_near(mesh.positions.last(), start) {
                mesh.positions.push(start.into());
            }
            let from = mesh.positions.len() as u32 - 1;
            let closes =
                mesh.lines.len() + 1 == spans.len() && from > 1 && is_near(mesh.positions.first(), end);
            let to = if closes { 0 } else { mesh.push_vertex(end.into()) };
            mesh.lines.push([from, to]);
        }
        Ok(mesh)
    }

    /// The pieces that a range is cut into before it is looked at, in its direction.
    pub(super) fn pieces(&self, range: [f64; 2], fineness: &Fineness) -> Result<Vec<Span>> {
        let parts = self.basis.pieces(fineness.resolution[0]);
        fineness.check(self.basis.spans(range).count().saturating_mul(parts))?;
        let mut pieces = Vec::new();
        for mut piece in self.basis.spans(range).flat_map(|span| span.split(parts)) {
            let later = &self.marks[self.marks.partition_point(|&mark| mark <= piece.from)..];
            for &mark in later.iter().take_while(move |&&mark| mark < piece.to) {
                pieces.extend((mark > piece.from).then(|| piece.between(piece.from, mark)));
                piece.from = mark;
            }
            pieces.push(piece);
        }
        if range[0] > range[1] {
            pieces = pieces.into_iter().rev().map(|piece| piece.between(piece.to, piece.from)).collect();
        }
        Ok(pieces)
    }

    pub(super) fn samples(&self, span: Span) -> impl Iterator<Item = DVec3> {
        let steps = self.basis.samples();
        (0..=steps).map(move |step| self.point(span.segment, span.at(step, steps)))
    }

    pub(super) fn ends(&self, span: Span) -> [DVec3; 2] {
        [span.from, span.to].map(|parameter| self.point(span.segment, parameter))
    }

    pub(super) fn point(&self, segment: usize, parameter: f64) -> DVec3 {
        let sum = self
            .basis
            .blend(segment, parameter)
            .iter()
            .map(|(index, share)| self.points[index] * share)
            .sum();
        project(sum, self.is_rational)
    }
}

/// Control points, each multiplied by its weight, and the weight. One that is not given is 1.
pub(super) fn weighted(points: &[Point], weights: Option<&[f64]>) -> Vec<DVec4> {
    let weight = |index: usize| weights.and_then(|weights| weights.get(index)).copied().unwrap_or(1.0);
    points.iter().enumerate().map(|(index, &point)| DVec3::from(point).extend(1.0) * weight(index)).collect()
}

/// The point that a blend of [`weighted`] ones stands for. The shares of some bases do not add up to 1.
#[inline]
pub(super) fn project(sum: DVec4, is_rational: bool) -> DVec3 {
    if is_rational { sum.truncate() / sum.w } else { sum.truncate() }
}
