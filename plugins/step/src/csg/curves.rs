//! The lines and arcs that are swept into solids, and the points that stand for them.

use std::f64::consts::TAU;

use cadconv_core::{Limit, Limits, Result, bail};
use glam::{DAffine3, DVec2, DVec3};

use super::file::File;
use super::properties::matrix;

const ARC: i64 = 100;
const COMPOSITE: i64 = 102;
const LINE: i64 = 110;
/// The ends of an arc meet if they are within this many radians.
const FULL_CIRCLE_GAP: f64 = 1e-7;

/// How closely chords must follow a circle.
#[derive(Clone, Copy)]
pub struct Fineness {
    /// In millimetres.
    pub distance: f64,
    /// The most that one chord may span, in radians.
    pub angle: f64,
}

impl Fineness {
    /// How many chords an arc needs. A circle has at least four.
    pub fn chords(self, radius: f64, sweep: f64) -> u64 {
        let by_distance = 4.0 * (0.5 * self.distance / radius).min(1.0).sqrt().asin();
        (sweep / self.angle.min(by_distance).min(TAU / 4.0) - 1e-9).ceil().max(1.0) as u64
    }
}

enum Segment {
    Line([DVec3; 2]),
    /// Anticlockwise about the z axis of `frame`.
    Arc {
        frame: DAffine3,
        radius: f64,
        start: f64,
        sweep: f64,
    },
}

pub struct Curve(Vec<Segment>);

impl Curve {
    pub fn read(file: &File, pointer: i64, limits: &Limits) -> Result<Self> {
        let (mut segments, mut pending, mut visits) = (Vec::new(), vec![(pointer, DAffine3::IDENTITY, 0)], 0);
        while let Some((pointer, outer, depth)) = pending.pop() {
            visits += 1;
            if visits > 2 * file.entities.len() || depth > limits.get(Limit::Nesting) {
                bail!("the curve at {pointer} is part of itself, or is repeated too often");
            }
            let entity = file.entity(pointer)?;
            let (mut parameters, frame) = (file.parameters(entity)?, outer * matrix(file, entity.matrix)?);
            match entity.kind {
                LINE => {
                    let ends = [parameters.point()?, parameters.point()?];
                    segments.push(Segment::Line(ends.map(|end| frame.transform_point3(end))));
                }
                ARC => {
                    let z = parameters.length()?;
                    let mut point =
                        || Result::<_>::Ok(DVec2::new(parameters.length()?, parameters.length()?));
                    let [center, from, to] = [point()?, point()?, point()?];
                    let frame = frame * DAffine3::from_translation(center.extend(z));
                    segments.push(arc(frame, from - center, to - center));
                }
                COMPOSITE => {
                    pending.extend(parameters.list()?.iter().rev().map(|&it| (it, frame, depth + 1)))
                }
                kind => bail!("the curve at {pointer} is of type {kind}; only lines and arcs can be swept"),
            }
        }
        Ok(Self(segments))
    }

    /// Points along it. Where segments meet, there is one for each.
    pub fn points(&self, fineness: Fineness, limits: &Limits) -> Result<Vec<DVec3>> {
        let mut points: Vec<DVec3> = Vec::new();
        for (number, segment) in self.0.iter().enumerate() {
            let first = points.len();
            match *segment {
                Segment::Line(ends) => points.extend(ends),
                Segment::Arc { frame, radius, start, sweep } => {
                    let chords = fineness.chords(frame.transform_vector3(DVec3::X * radius).length(), sweep);
                    limits.check(Limit::FacetTriangles, chords.saturating_add(first as u64))?;
                    let at = |step| DVec2::from_angle(start + sweep * step as f64 / chords as f64) * radius;
                    points.extend((0..=chords).map(|step| frame.transform_point3(at(step).extend(0.0))));
                }
            }
            let (earlier, new) = points.split_at_mut(first);
            join(earlier, new, number == 1);
        }
        Ok(points)
    }
}

fn arc(frame: DAffine3, from: DVec2, to: DVec2) -> Segment {
    let sweep = (to.to_angle() - from.to_angle()).rem_euclid(TAU);
    let sweep = if sweep < FULL_CIRCLE_GAP { TAU } else { sweep };
    Segment::Arc { frame, radius: from.length(), start: from.to_angle(), sweep }
}

/// Turns a segment round if it runs backwards, as arcs do in files that have no matrix for a clockwise one.
fn join(earlier: &mut [DVec3], new: &mut [DVec3], may_turn_earlier: bool) {
    let (Some(&start), Some(&end)) = (earlier.first(), earlier.last()) else { return };
    let (from, to) = (new[0], new[new.len() - 1]);
    let gap = |point: DVec3| point.distance(from).min(point.distance(to));
    // Where both ends meet but for rounding, the file's directions stand.
    let is_much_nearer = |near: f64, far: f64| near + 1e-4 * from.distance(to) < far;
    let mut last = end;
    if may_turn_earlier && is_much_nearer(gap(start), gap(end)) {
        earlier.reverse();
        last = start;
    }
    if is_much_nearer(last.distance(to), last.distance(from)) {
        new.reverse();
    }
}
