//! Rods and tubes along a polyline with rounded corners.

mod crossings;
mod route;
mod walls;

use cadconv_core::{Mesh, Result};
use cadconv_geometry::Bounds;
use cadconv_primitives::Pipe;
use glam::{DAffine3, DVec3};

use self::route::{Section, Wall};
use super::Shape;
use super::form::{Form, Job, around};
use super::meshing::{Accuracy, Band, Columns, Sample, Sweep, heading, stretches, whole};
use crate::exact;

pub fn pipe(pipe: &Pipe) -> Result<Shape> {
    let sections = route::sections(pipe)?;
    let radius = sections.iter().flat_map(|section| section.radii(Wall::Outer)).fold(0.0, f64::max);
    let frame = DAffine3::from_translation(pipe.points[0].position.into());
    Shape::solid(frame, Route { starts: crossings::piece_starts(&sections), sections, radius })
}

struct Route {
    sections: Vec<Section>,
    /// Where to cut it into pieces that do not run into themselves; the first is 0.
    starts: Vec<usize>,
    radius: f64,
}

impl Route {
    fn sweep<'a>(&self, job: &'a Job) -> Sweep<'a> {
        let share = if self.sections.iter().any(|section| section.bend.is_some()) { 0.5 } else { 1.0 };
        Sweep::round(job, job.accuracy_before_placing(self.radius), self.radius, share)
    }
}

impl Form for Route {
    fn exact(&self, frame: &DAffine3) -> Option<Vec<exact::Solid>> {
        let ends = self.starts.iter().skip(1).copied().chain([self.sections.len()]);
        let piece = |(&start, end)| exact::tube(walls::of(&self.sections[start..end]), frame);
        Some(self.starts.iter().zip(ends).map(piece).collect())
    }

    fn bounds(&self, frame: &DAffine3) -> Bounds {
        let rows = frame.matrix3.transpose();
        let widths = DVec3::from([0, 1, 2].map(|row| rows.col(row).length()));
        let capsules = self.sections.iter().flat_map(Section::capsules);
        let balls = capsules.flat_map(|capsule| capsule.ends.map(|end| (end, capsule.radius)));
        balls
            .map(|(center, radius)| around(frame.transform_point3(center), widths * radius))
            .fold(Bounds::EMPTY, Bounds::union)
    }

    fn guess_triangles(&self, job: &Job) -> Option<f64> {
        let sweep = self.sweep(job);
        let bands: Vec<Band> =
            self.sections.iter().map(|section| wall(section, Wall::Outer, &sweep)).collect();
        Some(sweep.guess_triangles(&bands))
    }

    fn facet(&self, job: &Job) -> Result<Vec<Mesh>> {
        let sweep = self.sweep(job);
        let ends = self.starts.iter().skip(1).copied().chain([self.sections.len()]);
        let (mut pieces, mut triangles) = (Vec::new(), 0);
        for (&start, end) in self.starts.iter().zip(ends) {
            let sections = &self.sections[start..end];
            let mut bands: Vec<Band> =
                sections.iter().map(|section| wall(section, Wall::Outer, &sweep)).collect();
            let is_hollow = sections.iter().any(|section| section.radii(Wall::Inner) != [0.0; 2]);
            if is_hollow {
                bands.push(rim(&sections[sections.len() - 1], 1));
                bands.extend(sections.iter().rev().map(|section| wall(section, Wall::Inner, &sweep)));
                bands.push(rim(&sections[0], 0));
            }
            let mesh = sweep.mesh(&bands, is_hollow)?;
            triangles += mesh.triangles().len();
            job.allow(triangles as f64)?;
            pieces.push(mesh);
        }
        Ok(pieces)
    }
}

/// The outer wall runs forward, and the inner one back.
fn wall<'a>(section: &'a Section, wall: Wall, sweep: &Sweep) -> Band<'a> {
    let [first, last] = section.radii(wall);
    let patch = move |quarters, v: f64| {
        let (t, sense) = if wall == Wall::Outer { (v, 1.0) } else { (1.0 - v, -1.0) };
        let (frame, outward) = (section.frame_at(t), heading(quarters));
        let position = frame.transform_point3((outward * (first * (1.0 - t) + last * t)).extend(0.0));
        Sample {
            position,
            normal: sense * frame.transform_vector3((outward * section.length).extend(first - last)),
        }
    };
    let Some(bend) = section.bend.filter(|_| first > 0.0) else {
        return Band { patch: Box::new(patch), rows: 1.0, is_settled: true };
    };
    // The outside of the bend may use what the sides of the ring leave.
    let (scale, half_side) = (stretches(sweep.job.linear)[1], std::f64::consts::PI / sweep.sides);
    let Accuracy { distance, angle } = sweep.gauge.accuracy;
    let left = Accuracy {
        distance: distance - scale * first * (1.0 - half_side.cos()),
        angle: (angle * angle - half_side * half_side).sqrt().min(std::f64::consts::FRAC_PI_4),
    };
    let rows = whole(0.5 * bend.angle / left.half_step(scale * (bend.radius + first)));
    Band { patch: Box::new(patch), rows, is_settled: sweep.columns != Columns::Measured }
}

/// The flat ring between the walls at the start (0) or the end (1) of a section.
fn rim(section: &Section, end: usize) -> Band<'_> {
    let mut radii = [Wall::Inner, Wall::Outer].map(|wall| section.radii(wall)[end]);
    radii.rotate_left(end);
    let frame = section.frame_at(end as f64);
    let patch = move |quarters, t: f64| Sample {
        position: frame
            .transform_point3((heading(quarters) * (radii[0] * (1.0 - t) + radii[1] * t)).extend(0.0)),
        normal: frame.matrix3.z_axis * (radii[0] - radii[1]),
    };
    Band { patch: Box::new(patch), rows: 1.0, is_settled: true }
}
