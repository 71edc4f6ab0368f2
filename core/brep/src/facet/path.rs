//! The stretch of a curve that an edge or a trim runs over.

use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::geometry::{Curve, Interval, along};
use crate::topology::{Brep, Edge, Trim};

/// Part of a curve, over the fractions from 0 to 1.
#[derive(Clone, Copy)]
pub struct Path<'a> {
    curve: &'a Curve,
    range: Interval,
}

impl<'a> Path<'a> {
    pub fn of_edge(brep: &'a Brep, edge: &Edge) -> Self {
        Self { curve: &brep.curves[edge.curve], range: edge.range }
    }

    pub fn of_trim(brep: &'a Brep, trim: &Trim) -> Self {
        Self { curve: &brep.curves[trim.curve], range: trim.range }
    }

    pub fn reversed_if(self, is_reversed: bool) -> Self {
        let [from, to] = self.range;
        Self { range: if is_reversed { [to, from] } else { [from, to] }, ..self }
    }

    pub fn point(&self, fraction: f64) -> DVec3 {
        self.evaluate(fraction)[0]
    }

    /// The point of a trim.
    pub fn parameters(&self, fraction: f64) -> DVec2 {
        self.point(fraction).xy()
    }

    /// The point, and its derivative.
    pub fn evaluate(&self, fraction: f64) -> [DVec3; 2] {
        let [point, tangent] = self.curve.evaluate(along(self.range, fraction));
        [point, tangent * (self.range[1] - self.range[0])]
    }

    /// Where one formula gives way to another, in no order.
    pub fn breaks(&self) -> impl Iterator<Item = f64> {
        let [from, to] = self.range;
        self.curve.breaks([from.min(to), from.max(to)]).into_iter().map(move |at| (at - from) / (to - from))
    }

    /// The rising fractions of its breaks and of so many equal steps, with both ends.
    pub fn fractions(&self, steps: usize) -> Vec<f64> {
        let mut fractions: Vec<f64> = (0..=steps).map(|step| step as f64 / steps as f64).collect();
        fractions.extend(self.breaks());
        fractions.sort_by(f64::total_cmp);
        fractions
    }
}
