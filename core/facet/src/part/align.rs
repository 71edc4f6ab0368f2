//! Turns round primitives that share an axis so that their facets line up.
//!
//! Which way a cylinder's vector A points says nothing of its shape, but decides where its vertices fall. A pin
//! and its hole that differ in this would leave slivers between them, and the sides of a thin tube would cross.

use std::f64::consts::FRAC_PI_2;

use cadconv_core::Mesh;
use cadconv_geometry::{Bounds, weld};
use glam::{DAffine3, DVec3};

/// Axes count as one up to this angle, and up to this fraction of the part's size apart.
const SLACK: f64 = 1e-4;

/// Each primitive is compared with at most this many different axes through one point.
const AXES: usize = 32;

/// Changes the placements of solids of revolution, each given with its own frame, to match the first on each axis.
pub(crate) fn align<'a>(solids: impl Iterator<Item = (&'a mut DAffine3, DAffine3)>, part: Bounds) {
    let mut solids: Vec<_> =
        solids.filter_map(|(placement, frame)| Some((axis(*placement * frame)?, placement, frame))).collect();
    if solids.len() < 2 {
        return;
    }
    // Solids on one axis agree on its nearest point to the middle of the part.
    let mut feet = Mesh::default();
    for (axis, placement, frame) in &solids {
        let origin = placement.transform_point3(frame.translation);
        let foot = feet.push_vertex(
            (origin + (DVec3::from(part.center()) - origin).project_onto_normalized(*axis)).into(),
        );
        feet.points.push(foot);
    }
    weld(&mut feet, SLACK * part.diagonal());

    let mut leaders: Vec<Vec<(DVec3, DVec3)>> = vec![Vec::new(); feet.positions.len()];
    for ((axis, placement, frame), &foot) in solids.iter_mut().zip(&feet.points) {
        let (leaders, own) = (&mut leaders[foot as usize], placement.matrix3 * frame.matrix3);
        match leaders.iter().find(|leader| leader.0.cross(*axis).length() <= SLACK) {
            Some(&(_, start)) => {
                // Rings have a multiple of four sides, so quarter turns change nothing.
                let angle = start.dot(own.y_axis).atan2(start.dot(own.x_axis));
                let angle = angle - FRAC_PI_2 * (angle / FRAC_PI_2).round();
                if angle.abs() > 1e-12 {
                    **placement = **placement * *frame * DAffine3::from_rotation_z(angle) * frame.inverse();
                }
            }
            None if leaders.len() < AXES => leaders.push((*axis, own.x_axis)),
            None => {}
        }
    }
}

/// The unit z axis of a frame that takes circles about it to circles about its image.
fn axis(frame: DAffine3) -> Option<DVec3> {
    let (x, y, z) = (frame.x_axis, frame.y_axis, frame.z_axis.try_normalize()?);
    let radius = x.length();
    let faults = [y.length() - radius, x.dot(y) / radius, x.dot(z), y.dot(z)];
    faults.iter().all(|fault| fault.abs() <= SLACK * radius).then_some(z)
}
