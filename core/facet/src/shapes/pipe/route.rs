//! The straight runs and the bends of a pipe.

use std::f64::consts::PI;

use cadconv_core::{Result, bail};
use cadconv_primitives::{Pipe, PipePoint};
use glam::{DAffine3, DMat3, DQuat, DVec3};

use crate::shapes::form::{SAME_POINT, check_finite, frame_along};

/// By this part of itself a bend may be too tight, or too long for its run, as rounding leaves it.
const SLACK: f64 = 1e-3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wall {
    Outer,
    Inner,
}

#[derive(Clone, Copy)]
pub struct Bend {
    pub center: DVec3,
    pub axis: DVec3,
    pub radius: f64,
    pub angle: f64,
}

/// A run or a bend. Its frames have the centre line along z, and do not twist about it.
pub struct Section {
    frames: [DAffine3; 2],
    /// For each wall, the radius at the start and at the end.
    radii: [[f64; 2]; 2],
    pub length: f64,
    pub bend: Option<Bend>,
}

/// The points within a radius of a line segment.
#[derive(Clone, Copy)]
pub struct Capsule {
    pub ends: [DVec3; 2],
    pub radius: f64,
    /// The angle by which the centre line turns within it.
    pub turn: f64,
}

impl Section {
    pub fn radii(&self, wall: Wall) -> [f64; 2] {
        self.radii[wall as usize]
    }

    pub fn frame_at(&self, t: f64) -> DAffine3 {
        let [start, end] = self.frames;
        match self.bend {
            _ if t == 0.0 => start,
            _ if t == 1.0 => end,
            Some(bend) => bend.carry(&start, t),
            None => DAffine3 { translation: start.translation.lerp(end.translation, t), ..end },
        }
    }

    /// Capsules that together hold it.
    pub fn capsules(&self) -> impl Iterator<Item = Capsule> {
        let (angle, bend_radius) = self.bend.map_or((0.0, 0.0), |bend| (bend.angle, bend.radius));
        let steps = (angle / 0.2).ceil().max(1.0);
        let radius =
            self.radii[0][0].max(self.radii[0][1]) + bend_radius * (1.0 - (0.5 * angle / steps).cos());
        (0..steps as u32).map(move |step| {
            let ends = [step, step + 1].map(|end| self.frame_at(f64::from(end) / steps).translation);
            Capsule { ends, radius, turn: angle / steps }
        })
    }
}

impl Bend {
    fn carry(&self, start: &DAffine3, t: f64) -> DAffine3 {
        let turn = DMat3::from_axis_angle(self.axis, t * self.angle);
        DAffine3::from_mat3_translation(
            turn * start.matrix3,
            self.center + turn * (start.translation - self.center),
        )
    }
}

/// The sections of a pipe, measured from its first point.
pub fn sections(pipe: &Pipe) -> Result<Vec<Section>> {
    let points = distinct_points(pipe)?;
    let position = |at: usize| DVec3::from(points[at].1.position) - DVec3::from(points[0].1.position);
    let radii =
        |at: usize| [points[at].1.outer_diameter, points[at].1.inner_diameter].map(|size| 0.5 * size.abs());
    let between = |from: usize, to: usize| [0, 1].map(|wall| [radii(from)[wall], radii(to)[wall]]);
    let way = |from: usize| (position(from + 1) - position(from)).normalize();
    let (mut sections, mut frame, mut used) = (Vec::new(), frame_along([0.0; 3], way(0)), 0.0);
    for (at, &(number, point)) in points.iter().enumerate().skip(1) {
        let (incoming, outgoing) = (way(at - 1), way(at.min(points.len() - 2)));
        let angle = incoming.cross(outgoing).length().atan2(incoming.dot(outgoing));
        let has_bend = angle * point.bend_radius.max(radii(at)[0]) > SAME_POINT.min(1e-4 * radii(at)[0]);
        if angle > PI - 1e-6 {
            bail!("it turns straight back at point {number}");
        } else if has_bend && point.bend_radius < (1.0 - SLACK) * radii(at)[0] {
            bail!("at point {number} the bend radius, {}, is less than the outer radius", point.bend_radius);
        }
        let setback = if has_bend { point.bend_radius * (0.5 * angle).tan() } else { 0.0 };
        let distance = position(at).distance(position(at - 1));
        let length = distance - used - setback;
        if length < -SLACK * distance {
            bail!("the bends between points {} and {number} overlap by {}", points[at - 1].0, -length);
        }
        let is_run = length > SAME_POINT.min(1e-4 * distance);
        if is_run || radii(at - 1) != radii(at) {
            let turn = DMat3::from_quat(DQuat::from_rotation_arc(frame.matrix3.z_axis.normalize(), incoming));
            let end =
                DAffine3::from_mat3_translation(turn * frame.matrix3, position(at) - incoming * setback);
            let frames = [frame, if is_run { end } else { frame }];
            sections.push(Section {
                frames,
                radii: between(at - 1, at),
                length: length.max(0.0),
                bend: None,
            });
            frame = frames[1];
        }
        if has_bend {
            let (axis, radius) = (incoming.cross(outgoing).normalize(), point.bend_radius);
            let bend =
                Bend { center: frame.translation + axis.cross(incoming) * radius, axis, radius, angle };
            let frames = [frame, bend.carry(&frame, 1.0)];
            sections.push(Section {
                frames,
                radii: between(at, at),
                length: radius * angle,
                bend: Some(bend),
            });
            frame = frames[1];
        }
        used = setback;
    }
    Ok(sections)
}

/// The checked points that do not repeat the one before, each with its number.
fn distinct_points(pipe: &Pipe) -> Result<Vec<(usize, &PipePoint)>> {
    for (number, point) in pipe.points.iter().enumerate() {
        let (inner, outer) = (point.inner_diameter, point.outer_diameter);
        check_finite([point.position, [inner, outer, point.bend_radius]].as_flattened())?;
        if inner < 0.0 || inner >= outer {
            bail!("at point {number} the inner diameter is {inner} and the outer {outer}");
        }
    }
    let mut points: Vec<_> = pipe.points.iter().enumerate().collect();
    points.dedup_by(|(_, later), (_, earlier)| {
        DVec3::from(later.position).distance(earlier.position.into())
            <= SAME_POINT.min(1e-3 * later.outer_diameter)
    });
    if points.len() < 2 {
        bail!("it needs two distinct points");
    }
    Ok(points)
}
