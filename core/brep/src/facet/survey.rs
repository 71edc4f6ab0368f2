//! Measures how a curve bends along its parameter, or how all parameter lines of a surface do in one direction.

use glam::DVec3;

use super::path::Path;
use crate::geometry::{Interval, along};

/// A range is looked at in at least so many stretches.
const LEAST_STRETCHES: usize = 8;
/// A stretch that turns by more radians is halved. One that still does after so many halvings has a cusp.
const GREATEST_TURN: f64 = 0.3;
const HALVINGS: usize = 6;
/// A direction that jumps by more radians is a corner.
const LEAST_CORNER: f64 = 0.01;
/// What turns by fewer radians is straight.
const LEAST_TURN: f64 = 1e-7;
/// Directions are taken this far inside a stretch, as at a break there are two, or none.
const INSET: f64 = 1e-4;
/// Breaks that are closer than this share of the range are one.
pub const SAME_BREAK: f64 = 1e-6;
/// A line that is shorter than this share of the longest, as at a pole, has directions made of noise.
const SHORTEST_LINE: f64 = 1e-3;

/// What a curve or a surface is like at one point. A curve has only the first two.
#[derive(Clone, Copy, Default)]
pub struct Probe {
    pub point: DVec3,
    /// The derivative by the parameter that is surveyed.
    pub tangent: DVec3,
    /// The derivative by the other.
    pub across: DVec3,
    /// A unit vector, or zero.
    pub normal: DVec3,
}

/// How a stretch joins the one before.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Joint {
    #[default]
    Smooth,
    /// Smoothly, but only one of them is straight.
    Tangent,
    Corner,
}

/// A short range of the parameter, with the worst that any line does in it.
#[derive(Clone, Copy, Default)]
pub struct Stretch {
    pub range: Interval,
    pub joint: Joint,
    pub length: f64,
    /// How far its middle is from its chord.
    pub sag: f64,
    /// How far its direction or the surface's normal turns, in radians.
    pub turn: f64,
    /// How far the far end of the next line rises from this one's tangent plane, for each unit of parameter across.
    pub twist: f64,
}

impl Stretch {
    pub fn is_straight(&self) -> bool {
        self.turn < LEAST_TURN
    }

    pub fn width(&self) -> f64 {
        self.range[1] - self.range[0]
    }

    /// What part of a step it takes, if one may have this sag and turn. A sag grows as the square of the length.
    pub fn cost(&self, sag: f64, turn: f64) -> f64 {
        if self.is_straight() { 0.0 } else { (self.sag / sag).sqrt().max(self.turn / turn) }
    }
}

/// The runs of stretches between the joints that must be ends of steps.
pub fn sections(stretches: &[Stretch]) -> impl Iterator<Item = &[Stretch]> {
    stretches.chunk_by(|_, next| next.joint == Joint::Smooth)
}

pub fn of_path(path: Path) -> Vec<Stretch> {
    let probe = |_, fraction: f64| {
        let [point, tangent] = path.evaluate(fraction);
        Probe { point, tangent, ..Probe::default() }
    };
    Surveyor { lines: 1, probe: &probe }.survey(&spans([0.0, 1.0], path.breaks().collect()))
}

/// The parts into which some breaks cut a range; at least one.
pub fn spans([start, end]: Interval, mut breaks: Vec<f64>) -> Vec<Interval> {
    let (mut spans, mut from, least) = (Vec::new(), start, SAME_BREAK * (end - start));
    breaks.sort_by(f64::total_cmp);
    for to in breaks {
        if to > from + least && to < end - least {
            spans.push([std::mem::replace(&mut from, to), to]);
        }
    }
    spans.push([from, end]);
    spans
}

pub struct Surveyor<'a> {
    pub lines: usize,
    /// Is given the number of a line and a parameter.
    pub probe: &'a dyn Fn(usize, f64) -> Probe,
}

impl Surveyor<'_> {
    pub fn survey(&self, spans: &[Interval]) -> Vec<Stretch> {
        let (mut stretches, parts) = (Vec::new(), LEAST_STRETCHES.div_ceil(spans.len()));
        for &span in spans {
            let first = stretches.len();
            for part in 0..parts {
                let range = [part, part + 1].map(|end| along(span, end as f64 / parts as f64));
                self.add(range, HALVINGS, &mut stretches);
            }
            if let ([.., before], [after, ..]) = stretches.split_at_mut(first) {
                self.join(before, after);
            }
        }
        stretches
    }

    fn add(&self, range @ [from, to]: Interval, halvings: usize, stretches: &mut Vec<Stretch>) {
        let stretch = self.measure(range);
        if stretch.turn > GREATEST_TURN && halvings > 0 {
            self.add([from, from.midpoint(to)], halvings - 1, stretches);
            self.add([from.midpoint(to), to], halvings - 1, stretches);
        } else {
            stretches.push(Stretch { turn: stretch.turn.min(GREATEST_TURN), ..stretch });
        }
    }

    fn measure(&self, range: Interval) -> Stretch {
        let look = |line| [INSET, 0.5, 1.0 - INSET].map(|share| (self.probe)(line, along(range, share)));
        let mut worst = Stretch { range, ..Stretch::default() };
        let lines: Vec<_> = (0..self.lines).map(look).collect();
        let length = |[a, b, c]: &[Probe; 3]| a.point.distance(b.point) + b.point.distance(c.point);
        worst.length = lines.iter().map(length).fold(0.0, f64::max);
        for [a, b, c] in lines.iter().filter(|line| length(line) > SHORTEST_LINE * worst.length) {
            let chord = (c.point - a.point).normalize_or_zero();
            let bend = angle(a.tangent, b.tangent) + angle(b.tangent, c.tangent);
            worst.sag = worst.sag.max((b.point - a.point).reject_from_normalized(chord).length());
            worst.turn = worst.turn.max(bend).max(angle(a.normal, b.normal) + angle(b.normal, c.normal));
            worst.twist = worst.twist.max((c.across - a.across).dot(b.normal).abs());
        }
        worst
    }

    fn join(&self, before: &Stretch, after: &mut Stretch) {
        let inset = INSET * before.width().min(after.width());
        let look = |line| [-inset, inset].map(|offset| (self.probe)(line, after.range[0] + offset).tangent);
        let lines: Vec<_> = (0..self.lines).map(look).collect();
        let least = SHORTEST_LINE * lines.iter().map(|[a, _]| a.length()).fold(0.0, f64::max);
        let jumps = lines.iter().filter(|[a, _]| a.length() > least).map(|&[a, b]| angle(a, b));
        let jump = jumps.fold(0.0, f64::max);
        if jump > LEAST_CORNER {
            after.joint = Joint::Corner;
        } else if before.is_straight() != after.is_straight() && jump < INSET {
            after.joint = Joint::Tangent;
        } else if after.is_straight() {
            // A fine polyline stands for a curve that turns as much.
            after.turn += jump;
            after.sag += jump * after.length / 8.0;
        }
    }
}

/// The angle between two vectors; 0 if one has no length.
pub fn angle(a: DVec3, b: DVec3) -> f64 {
    a.cross(b).length().atan2(a.dot(b) + f64::MIN_POSITIVE)
}
