//! Arcs, ellipses and polylines as chains of points.

use std::f64::consts::{FRAC_PI_2, TAU};

use cadconv_core::{Limit, Result};
use cadconv_geometry::freeform::Fineness;
use glam::{DVec2, DVec3};

use super::records::Record;

/// The largest angle of a segment, which is BRL-CAD's. A tolerance can only lessen it.
pub const ARC_STEP: f64 = TAU / 32.0;

/// A vertex of a flat polyline, in the polyline's own coordinates.
#[derive(Clone, Copy)]
pub struct Vertex {
    pub point: DVec3,
    /// The tangent of a quarter of the angle of the arc to the next vertex. It is negative for a clockwise arc.
    pub bulge: f64,
}

/// A CIRCLE or an ARC.
pub fn arc(record: &Record, fineness: &Fineness) -> Result<Vec<DVec3>> {
    let (axes, radius) = (record.axes()?, record.number(40, 0.0)?);
    let [start, end] = [record.number(50, 0.0)?, record.number(51, 360.0)?].map(f64::to_radians);
    // An arc so short that its angles are printed alike is no circle.
    if start == end && record.is("ARC") {
        return Ok(Vec::new());
    }
    let radii = [axes.x_axis * radius, axes.y_axis * radius];
    let sweep = sweep(start, end);
    let step = step(radius.abs(), sweep, fineness)?;
    let inner = (1..step_count(sweep, step)).map(|at| start + at as f64 * step);
    Ok(along_ellipse(axes * record.point(10)?, radii, [start, sweep], inner))
}

/// The ends of the axes are among its points, so that a thin ellipse keeps its tips.
pub fn ellipse(record: &Record, fineness: &Fineness) -> Result<Vec<DVec3>> {
    let (major, start) = (record.point(11)?, record.number(41, 0.0)?);
    let minor = record.axes()?.z_axis.cross(major) * record.number(40, 1.0)?;
    let sweep = sweep(start, record.number(42, TAU)?);
    let step = step(major.length().max(minor.length()), sweep, fineness)?;
    let step = FRAC_PI_2 / step_count(FRAC_PI_2, step) as f64;
    let past = start.rem_euclid(step);
    let inner = (1..step_count(past + sweep, step)).map(|at| at as f64 * step - past);
    let inner = inner.filter(|&turn| turn > 1e-6 * step).map(|turn| start + turn);
    Ok(along_ellipse(record.point(10)?, [major, minor], [start, sweep], inner))
}

/// The vertices of an LWPOLYLINE.
pub fn light_vertices(record: &Record) -> Result<Vec<Vertex>> {
    let (elevation, mut vertices) = (record.number(38, 0.0)?, Vec::new());
    for &group in &record.groups {
        let value = || record.source.number(group);
        match (group.code, vertices.last_mut()) {
            (10, _) => vertices.push(Vertex { point: DVec3::new(value()?, 0.0, elevation), bulge: 0.0 }),
            (20, Some(vertex)) => vertex.point.y = value()?,
            (42, Some(vertex)) => vertex.bulge = value()?,
            _ => {}
        }
    }
    Ok(vertices)
}

/// The vertices of a polyline, and points along its arcs.
pub fn polyline(vertices: &[Vertex], is_closed: bool, fineness: &Fineness) -> Result<Vec<DVec3>> {
    let mut points = Vec::from_iter(vertices.first().map(|vertex| vertex.point));
    let ends = vertices.iter().skip(1).chain(vertices.first().filter(|_| is_closed));
    for (from, to) in vertices.iter().zip(ends) {
        let (chord, angle) = (to.point - from.point, 4.0 * from.bulge.atan());
        // Working from the chord stays exact for an arc so flat that its centre is out of reach.
        if angle.abs() > 1e-9 && chord != DVec3::ZERO {
            let radius = chord.length() / (2.0 * (angle / 2.0).sin()).abs();
            let steps = step_count(angle.abs(), step(radius, angle.abs(), fineness)?);
            fineness.limits.check(Limit::Triangles, steps.saturating_add(points.len() as u64))?;
            points.extend((1..steps).map(|step| {
                let share = step as f64 / steps as f64;
                let turned = DVec2::from_angle(angle / 2.0 * (share - 1.0)).rotate(chord.truncate());
                let stretch = (angle / 2.0 * share).sin() / (angle / 2.0).sin();
                from.point + (turned * stretch).extend(chord.z * share)
            }));
        }
        points.push(to.point);
    }
    Ok(points)
}

/// The angle from one direction counter-clockwise to another; a full turn if they are the same.
fn sweep(start: f64, end: f64) -> f64 {
    // A full turn in radians is often printed with few digits, and then a little more or less than one.
    let is_full = ((end - start).abs() - TAU).abs() < 1e-4;
    Some((end - start).rem_euclid(TAU)).filter(|&sweep| sweep > 1e-9 && !is_full).unwrap_or(TAU)
}

/// The points at the ends of an arc and at some angles between. A full turn ends exactly where it starts.
fn along_ellipse(
    center: DVec3,
    [major, minor]: [DVec3; 2],
    [start, sweep]: [f64; 2],
    inner: impl Iterator<Item = f64>,
) -> Vec<DVec3> {
    let angles = [start].into_iter().chain(inner).chain([start + sweep % TAU]);
    angles.map(|angle| center + major * angle.cos() + minor * angle.sin()).collect()
}

/// The angle of a segment of an arc that meets every tolerance that is set.
fn step(radius: f64, sweep: f64, fineness: &Fineness) -> Result<f64> {
    // These are in radii. An arc is no larger than its length or its diameter.
    let sags = [fineness.absolute / radius, fineness.relative * sweep.min(2.0)];
    let steps = sags.into_iter().map(|sag| 4.0 * (sag / 2.0).sqrt().asin()).chain([fineness.turn]);
    let step = steps.filter(|&step| step > 0.0).fold(ARC_STEP, f64::min);
    fineness.limits.check(Limit::Triangles, step_count(sweep, step)).map(|()| step)
}

fn step_count(angle: f64, step: f64) -> u64 {
    ((angle / step - 1e-6).ceil() as u64).max(1)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    fn chain(words: &str, is_closed: bool, fineness: &Fineness) -> Vec<DVec3> {
        polyline(&light_vertices(&Record::from_words(words)).unwrap(), is_closed, fineness).unwrap()
    }

    #[test]
    fn a_bulge_is_an_arc_on_the_side_that_its_sign_gives() {
        for (bulge, side) in [(1, -1.0), (-1, 1.0)] {
            let points =
                chain(&format!("0 LWPOLYLINE 38 2 10 -5 42 {bulge} 10 5"), false, &Fineness::default());
            assert_eq!(points.len(), 17);
            assert!(points.iter().all(|point| (point.distance(DVec3::Z * 2.0) - 5.0).abs() < 1e-12));
            assert!((points[8].y - 5.0 * side).abs() < 1e-12);
        }
    }

    #[test]
    fn the_last_bulge_counts_only_if_the_polyline_is_closed() {
        let count = |is_closed| chain("0 LWPOLYLINE 10 0 10 1 42 1", is_closed, &Fineness::default()).len();
        assert_eq!([count(false), count(true)], [2, 18]);
    }

    #[test]
    fn a_tolerance_bounds_the_sag() {
        let mut fineness = Fineness::default();
        fineness.absolute = 0.001;
        let circle = arc(&Record::from_words("0 CIRCLE 40 50"), &fineness).unwrap();
        for points in [circle, chain("0 LWPOLYLINE 10 -50 42 1 10 50", false, &fineness)] {
            let sag =
                points.windows(2).map(|ends| 50.0 - ends[0].midpoint(ends[1]).length()).fold(0.0, f64::max);
            assert!((0.0009..0.001 + 1e-12).contains(&sag), "{sag}");
        }
    }

    #[test]
    fn an_arc_may_cross_zero_or_have_no_length() {
        let points = |words| arc(&Record::from_words(words), &Fineness::default()).unwrap();
        let across = points("0 ARC 40 1 50 270 51 90");
        assert!(across.len() == 17 && across[8].abs_diff_eq(DVec3::X, 1e-12));
        assert_eq!(points("0 ARC 40 1 50 30 51 30"), []);
    }

    #[test]
    fn a_thin_ellipse_reaches_its_tip() {
        let record = Record::from_words("0 ELLIPSE 11 10 40 0.01 41 5.7 42 0.6");
        let points = ellipse(&record, &Fineness::default()).unwrap();
        assert!(points.iter().any(|point| point.abs_diff_eq(DVec3::X * 10.0, 1e-12)));
        assert_eq!(points.len(), 2 + 6);
    }

    #[test]
    fn a_full_turn_may_be_rounded_either_way() {
        assert_eq!([sweep(0.0, TAU + 2e-5), sweep(0.0, TAU - 2e-5), sweep(PI, 0.0)], [TAU, TAU, PI]);
    }
}
