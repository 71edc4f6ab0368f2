//! Works a form's frame into its outline, so that what is left of the matrix is rigid wherever it can be.

use std::f64::consts::TAU;

use glam::{DAffine3, DMat2, DMat3, DVec2, DVec3, dvec2};

use super::outline::areas;
use super::{NEARLY, Segment, Shape, Solid, Wall};
use crate::matrix::rotation_of;
use crate::shapes::SAME_POINT;

/// An outline in the xy plane of a frame, moved along its z axis by 1.
pub(crate) fn prisms(outline: Vec<Segment>, frame: &DAffine3) -> Vec<Solid> {
    let radius = outline.iter().flat_map(Segment::polyline).map(DVec2::length).fold(0.0, f64::max);
    let linear = upright(frame.matrix3, radius);
    let turn = rotation_of(linear);
    let own = turn.transpose() * linear;
    let map = DMat2::from_cols(own.x_axis.truncate(), own.y_axis.truncate());
    let is_slanted = own.z_axis.truncate().length() > NEARLY * own.z_axis.length();
    let height = if is_slanted { own.z_axis } else { DVec3::Z * own.z_axis.z };
    let matrix = DAffine3::from_mat3_translation(turn, frame.translation);
    let prism = |area| Solid { shape: Shape::Prism(mapped(area, map), height), matrix, is_stretched: false };
    areas(outline).into_iter().map(prism).collect()
}

/// The solid between two ellipses with these semi-axes, at the heights 0 and 1 of a frame.
pub(crate) fn cone(ends: [DVec2; 2], frame: &DAffine3) -> Vec<Solid> {
    let DMat3 { x_axis, y_axis, z_axis } = frame.matrix3;
    let (scale, widest) = (dvec2(x_axis.length(), y_axis.length()), ends[0].max(ends[1]));
    let is_tip = |radii: DVec2| (radii * scale).cmplt(DVec2::splat(SAME_POINT)) & radii.cmplt(widest);
    let [low, high] = ends.map(|radii| DVec2::select(is_tip(radii), DVec2::ZERO, radii) / widest);
    let frame = *frame * DAffine3::from_scale(widest.extend(1.0));
    if low.abs_diff_eq(high, NEARLY) {
        return prisms(vec![Segment::ellipse(low.midpoint(high))], &frame);
    }
    let is_round = |radii: DVec2| (radii.x - radii.y).abs() <= NEARLY;
    if is_round(low) && is_round(high) && !Spindle::of(&frame, 1.0, false).is_stretched {
        return lathe(vec![Segment::Line([dvec2(low.x, 0.0), dvec2(high.x, 1.0)])], false, &frame);
    }
    let ellipse = |center: DVec3, radii: DVec2| [center, frame.x_axis * radii.x, frame.y_axis * radii.y];
    vec![Solid::in_place(Shape::Ruled([
        ellipse(frame.translation, low),
        ellipse(frame.translation + z_axis, high),
    ]))]
}

/// A profile turned about the z axis of a frame. Unless it is a loop, its ends are joined straight to the axis.
pub(crate) fn lathe(mut profile: Vec<Segment>, is_loop: bool, frame: &DAffine3) -> Vec<Solid> {
    let radius = profile.iter().flat_map(Segment::polyline).map(|point| point.x).fold(0.0, f64::max);
    let spindle = Spindle::of(frame, radius, has_arcs(&profile));
    if !is_loop {
        let tiny = (SAME_POINT / spindle.scale.x).min(1e-2 * radius);
        profile.retain(|segment| !matches!(segment, Segment::Arc { axes, .. } if axes[0].length() < tiny));
        for segment in &mut profile {
            if let Segment::Line(ends) = segment {
                ends.iter_mut().filter(|end| end.x < tiny).for_each(|end| end.x = 0.0);
            }
        }
        let (start, end) = (profile[0].ends()[0], profile[profile.len() - 1].ends()[1]);
        let corners = [end, dvec2(0.0, end.y), dvec2(0.0, start.y), start];
        let sides = corners.windows(2).filter(|side| side[0].distance(side[1]) > 1e-9 * radius);
        profile.extend(sides.map(|side| Segment::Line([side[0], side[1]])));
    }
    vec![spindle.place(Shape::Revolution(mapped(vec![profile], DMat2::from_diagonal(spindle.scale)), TAU))]
}

/// What an outline encloses on each side of the z axis of a frame, turned about it by an angle.
pub(crate) fn revolutions(outline: Vec<Segment>, angle: f64, frame: &DAffine3) -> Vec<Solid> {
    let reach = |segments: &[Segment], side: f64| {
        segments.iter().flat_map(Segment::polyline).map(|point| side * point.x).fold(0.0, f64::max)
    };
    let (radius, has_arcs) = (reach(&outline, 1.0).max(reach(&outline, -1.0)), has_arcs(&outline));
    let mut solids = Vec::new();
    for area in areas(outline) {
        for side in [1.0, -1.0].into_iter().filter(|&side| reach(&area[0], side) > 1e-6 * radius) {
            let frame = *frame * DAffine3::from_scale(DVec3::new(side, side, 1.0));
            let spindle = Spindle::of(&frame, radius, has_arcs);
            let area = mapped(area.clone(), DMat2::from_diagonal(spindle.scale * dvec2(side, 1.0)));
            solids.push(spindle.place(Shape::Revolution(area, angle)));
        }
    }
    solids
}

/// What some walls enclose. Each is a profile, how far it is turned about the z axis of a rigid frame, and that frame.
pub(crate) fn tube(walls: Vec<(Segment, f64, DAffine3)>, frame: &DAffine3) -> Solid {
    let whole = Spindle::of(frame, 1.0, true);
    // What is left for the walls is to be scaled, and perhaps mirrored.
    let rest = DAffine3::from_cols(
        DVec3::X * whole.scale.x,
        DVec3::NEG_Z * whole.scale.x,
        DVec3::Y * whole.scale.y,
        DVec3::ZERO,
    );
    let wall = |(profile, angle, own): (Segment, f64, DAffine3)| {
        let Spindle { scale, matrix, .. } = Spindle::of(&(rest * own), 1.0, true);
        Wall { profile: profile.mapped(DMat2::from_diagonal(scale)), angle, matrix }
    };
    whole.place(Shape::Tube(walls.into_iter().map(wall).collect()))
}

/// The frame of a solid of revolution, as a scale for its profile and a matrix that takes the y axis to its axis.
struct Spindle {
    /// Its y is negative if the frame mirrors.
    scale: DVec2,
    matrix: DAffine3,
    is_stretched: bool,
}

impl Spindle {
    /// For a profile that reaches so far from the axis. One with arcs may only be scaled alike both ways.
    fn of(frame: &DAffine3, radius: f64, has_arcs: bool) -> Self {
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = upright(frame.matrix3, radius);
        let (volume, across, along) =
            (frame.matrix3.determinant(), x.length().midpoint(y.length()), z.length());
        let unevenness = if has_arcs { along - across } else { 0.0 };
        let faults =
            [x.length() - y.length(), x.dot(y) / across, x.dot(z) / along, y.dot(z) / along, unevenness];
        let is_stretched = faults.iter().any(|fault| fault.abs() > NEARLY * across);
        let (scale, axis) = (volume.abs().cbrt(), z * volume.signum());
        let linear = DMat3::from_cols(x, axis, -y) / scale;
        Self {
            scale: dvec2(1.0, volume.signum())
                * if is_stretched || has_arcs { DVec2::splat(scale) } else { dvec2(across, along) },
            matrix: DAffine3::from_mat3_translation(
                if is_stretched { linear } else { rotation_of(linear) },
                frame.translation,
            ),
            is_stretched,
        }
    }

    fn place(&self, shape: Shape) -> Solid {
        Solid { shape, matrix: self.matrix, is_stretched: self.is_stretched }
    }
}

/// Makes z perpendicular to x and y if it nearly is, by whichever change moves a solid of this radius least.
fn upright(linear: DMat3, radius: f64) -> DMat3 {
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = linear;
    let normal = x.cross(y).normalize();
    if normal.cross(z).length() > NEARLY * z.length() {
        linear
    } else if z.length() > radius * x.length() {
        DMat3::from_cols(x.reject_from(z), y.reject_from(z), z)
    } else {
        DMat3::from_cols(x, y, z.project_onto_normalized(normal))
    }
}

fn has_arcs(segments: &[Segment]) -> bool {
    segments.iter().any(|segment| matches!(segment, Segment::Arc { .. }))
}

fn mapped(mut area: super::Area, map: DMat2) -> super::Area {
    area.iter_mut().flatten().for_each(|segment| *segment = segment.mapped(map));
    area
}
