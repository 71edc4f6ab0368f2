//! The true surfaces of a pipe: cylinders, cones, pieces of tori and flat ends.

use std::f64::consts::TAU;

use glam::{DAffine3, dvec2};

use super::route::{Section, Wall};
use crate::exact::Segment;

/// The faces of some sections in a row: each a profile, how far it is turned about the z axis of a frame, and that
/// frame. Neighbours start their common circle at the same point.
pub fn of(sections: &[Section]) -> Vec<(Segment, f64, DAffine3)> {
    let mut faces = Vec::new();
    for section in sections {
        let start = section.frame_at(0.0);
        let length = start.translation.distance(section.frame_at(1.0).translation);
        for [first, last] in [Wall::Outer, Wall::Inner].map(|wall| section.radii(wall)) {
            match section.bend {
                _ if first + last == 0.0 => {}
                None if length == 0.0 && first == last => {}
                None => faces.push((Segment::Line([dvec2(first, 0.0), dvec2(last, length)]), TAU, start)),
                Some(bend) => {
                    let outward = (start.translation - bend.center).normalize();
                    let spoke = dvec2(start.x_axis.dot(outward), start.x_axis.dot(bend.axis)) * first;
                    let (center, axes) = (dvec2(bend.radius, 0.0), [spoke, spoke.perp()]);
                    let frame =
                        DAffine3::from_cols(outward, bend.axis.cross(outward), bend.axis, bend.center);
                    faces.push((Segment::Arc { center, axes, range: [0.0, TAU] }, bend.angle, frame));
                }
            }
        }
    }
    for (section, end) in [(&sections[0], 0), (&sections[sections.len() - 1], 1)] {
        let radii = [Wall::Inner, Wall::Outer].map(|wall| dvec2(section.radii(wall)[end], 0.0));
        faces.push((Segment::Line(radii), TAU, section.frame_at(end as f64)));
    }
    faces
}
