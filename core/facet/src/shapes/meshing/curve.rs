//! Smooth pieces of a plane outline.

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use glam::DVec2;

use super::{Accuracy, heading, whole};
use crate::exact::Segment;

/// A piece of an outline, over a parameter from 0 to 1. In a solid's profile the inside is on its left.
#[derive(Clone)]
pub struct Curve {
    /// The point and the direction of travel.
    at: Arc<dyn Fn(f64) -> [DVec2; 2] + Send + Sync>,
    kind: Kind,
    /// Its definition. Where a curve is cut into pieces, the first has that of the whole, and the others none.
    segment: Option<Arc<Segment>>,
}

#[derive(Clone, Copy)]
enum Kind {
    Straight,
    /// Needs this many steps to keep its shape at any tolerance.
    Bent(f64),
    /// Circular, turning by `angle`. The relative tolerance is a fraction of `radii` times its radius.
    OwnTolerance {
        angle: f64,
        radii: f64,
        longest_step: f64,
    },
}

impl Curve {
    pub fn line(from: DVec2, to: DVec2) -> Self {
        let at = move |t: f64| [if t < 1.0 { from + (to - from) * t } else { to }, to - from];
        Self { at: Arc::new(at), kind: Kind::Straight, segment: Some(Arc::new(Segment::Line([from, to]))) }
    }

    /// Any smooth curve, which is cut into `steps` at least.
    pub fn bent(steps: usize, at: impl Fn(f64) -> [DVec2; 2] + Send + Sync + 'static) -> Self {
        Self { at: Arc::new(at), kind: Kind::Bent(steps as f64), segment: None }
    }

    /// Gives the pieces of one curve its definition.
    pub fn pieces_of(segment: Segment, pieces: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut segment = Some(Arc::new(segment));
        pieces.into_iter().map(|piece| Self { segment: segment.take(), ..piece }).collect()
    }

    /// The definitions of some curves.
    pub fn segments(curves: &[Self]) -> Vec<Segment> {
        curves.iter().filter_map(|curve| curve.segment.as_deref().cloned()).collect()
    }

    /// The arcs of `center + a·cos + b·sin` over a rising range of quarter turns, split at each whole one.
    pub fn arcs(center: DVec2, [a, b]: [DVec2; 2], [start, end]: [f64; 2]) -> Vec<Self> {
        // A split close to an end would only add a thin row.
        let inner = (-8..8).map(f64::from).filter(|&cut| start + 0.1 < cut && cut < end - 0.1);
        let cuts: Vec<f64> = [start].into_iter().chain(inner).chain([end]).collect();
        let arc = |step: &[f64]| Self::arc(center, [a, b], [step[0], step[1]]);
        Self::pieces_of(Segment::arc(center, [a, b], [start, end]), cuts.windows(2).map(arc))
    }

    /// One arc of `center + a·cos + b·sin`, over a range of quarter turns.
    pub fn arc(center: DVec2, [a, b]: [DVec2; 2], [start, end]: [f64; 2]) -> Self {
        Self::bent(whole((end - start).abs()) as usize, move |t| {
            let turn = heading(start * (1.0 - t) + end * t);
            [center + a * turn.x + b * turn.y, (b * turn.x - a * turn.y) * (end - start)]
        })
    }

    /// Makes the relative tolerance hold for a circular arc by itself, as a fraction of so many radii.
    pub fn with_own_tolerance(self, quarters: f64, radii: f64, longest_step: f64) -> Self {
        Self { kind: Kind::OwnTolerance { angle: quarters.abs() * FRAC_PI_2, radii, longest_step }, ..self }
    }

    /// The same curve with its ends moved a little, to exactly these points.
    pub fn pinned(self, ends: [DVec2; 2]) -> Self {
        let at = move |t: f64| {
            let [point, tangent] = (self.at)(t);
            [if t == 0.0 || t == 1.0 { ends[t as usize] } else { point }, tangent]
        };
        Self { at: Arc::new(at), ..self }
    }

    pub fn is_straight(&self) -> bool {
        matches!(self.kind, Kind::Straight)
    }

    /// The steps that it needs whatever else is measured, given the relative tolerance.
    pub fn least_steps(&self, relative: f64) -> f64 {
        match self.kind {
            Kind::Straight => 1.0,
            Kind::Bent(steps) => steps,
            Kind::OwnTolerance { angle, radii, longest_step } => {
                let limits = Accuracy { distance: relative * radii, angle: 0.5 * longest_step };
                whole(0.5 * angle / limits.half_step(1.0))
            }
        }
    }

    /// The point, and the normal to the right of the way.
    pub fn at(&self, t: f64) -> [DVec2; 2] {
        let [point, tangent] = (self.at)(t);
        [point, -tangent.perp()]
    }

    /// The least and the greatest corner of a box around some curves, with little to spare.
    pub fn bounds(curves: &[Self]) -> [DVec2; 2] {
        let mut bounds = [DVec2::INFINITY, DVec2::NEG_INFINITY];
        for curve in curves {
            let steps = if curve.is_straight() { 1.0 } else { 16.0 * curve.least_steps(f64::INFINITY) };
            for step in 0..steps as usize {
                let [a, b, c] = [0.0, 0.5, 1.0].map(|part| curve.at((step as f64 + part) / steps)[0]);
                // A short arc stays within the triangle of its ends and its tangents, with room to spare here.
                let beyond = b + 2.0 * (b - a.midpoint(c));
                bounds = [bounds[0].min(a).min(beyond).min(c), bounds[1].max(a).max(beyond).max(c)];
            }
        }
        bounds
    }
}
