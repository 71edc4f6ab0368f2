//! The entities of a drawing, as chains of straight segments.

use std::f64::consts::TAU;

use cadconv_core::{Limit, Limits, Result, bail};
use cadconv_geometry::freeform::{Basis, Curve};
use glam::{DMat3, DVec3};

use super::records::Record;

const ARC_STEP: f64 = TAU / 32.0;
const ELLIPSE_STEP: f64 = TAU / 30.0;
const FEWEST_ELLIPSE_STEPS: f64 = 5.0;
const CLOSED: i64 = 1;
const RATIONAL: i64 = 4;

/// The axes of an entity's own coordinates, from its extrusion direction by AutoCAD's arbitrary axis rule.
pub fn axes(record: &Record) -> Result<DMat3> {
    let direction =
        record.point(210)?.with_z(record.number(230, if record.text(210).is_some() { 0.0 } else { 1.0 })?);
    let normal = direction.normalize_or(DVec3::Z);
    let x = if normal.x.abs().max(normal.y.abs()) < 1.0 / 64.0 { DVec3::Y } else { DVec3::Z }
        .cross(normal)
        .normalize();
    Ok(DMat3::from_cols(x, normal.cross(x), normal))
}

/// Repeats the first point if the record's flags say that the chain is closed.
pub fn close(record: &Record, mut points: Vec<DVec3>) -> Result<Vec<DVec3>> {
    if record.integer(70, 0)? & CLOSED != 0 {
        points.extend(points.first().copied());
    }
    Ok(points)
}

/// The chain that a record draws; none if it is not of a kind that is one.
pub fn chain(record: &Record, spline_steps: u64, limits: &Limits) -> Result<Option<Vec<DVec3>>> {
    let in_plane =
        |points: Vec<DVec3>| axes(record).map(|axes| points.into_iter().map(|point| axes * point).collect());
    Ok(Some(match record.kind.to_ascii_uppercase().as_slice() {
        b"LINE" => vec![record.point(10)?, record.point(11)?],
        b"LEADER" => record.points()?,
        b"LWPOLYLINE" => {
            let elevation = record.number(38, 0.0)?;
            in_plane(close(
                record,
                record.points()?.into_iter().map(|point| point.with_z(elevation)).collect(),
            )?)?
        }
        b"SOLID" => {
            let fourth = if record.text(13).is_some() { 13 } else { 12 };
            in_plane(
                [10, 11, fourth, 12, 10].into_iter().map(|code| record.point(code)).collect::<Result<_>>()?,
            )?
        }
        b"CIRCLE" | b"ARC" => {
            let (center, radius) = (record.point(10)?, record.number(40, 0.0)?);
            let [start, end] = [record.number(50, 0.0)?, record.number(51, 360.0)?].map(f64::to_radians);
            in_plane(arc(center, [DVec3::X * radius, DVec3::Y * radius], start, sweep(start, end), ARC_STEP))?
        }
        b"ELLIPSE" => {
            let (major, start) = (record.point(11)?, record.number(41, 0.0)?);
            let minor = axes(record)?.z_axis.cross(major) * record.number(40, 1.0)?;
            let sweep = sweep(start, record.number(42, TAU)?);
            let step = if sweep < (FEWEST_ELLIPSE_STEPS - 1.0) * ELLIPSE_STEP {
                sweep / FEWEST_ELLIPSE_STEPS
            } else {
                ELLIPSE_STEP
            };
            arc(record.point(10)?, [major, minor], start, sweep, step)
        }
        b"SPLINE" if record.text(10).is_some() => spline(record, spline_steps, limits)?,
        _ => return Ok(None),
    }))
}

/// The angle from one direction counter-clockwise to another; a full turn if they are the same.
fn sweep(start: f64, end: f64) -> f64 {
    Some((end - start).rem_euclid(TAU)).filter(|&sweep| sweep > 1e-9).unwrap_or(TAU)
}

/// Equal steps along an ellipse, of which the last ends exactly.
fn arc(center: DVec3, [major, minor]: [DVec3; 2], start: f64, sweep: f64, step: f64) -> Vec<DVec3> {
    let steps = (sweep / step - 1e-6).ceil() as u32;
    let angles = (0..steps).map(|at| f64::from(at) * step).chain([sweep % TAU]);
    angles.map(|angle| center + major * (start + angle).cos() + minor * (start + angle).sin()).collect()
}

fn spline(record: &Record, steps: u64, limits: &Limits) -> Result<Vec<DVec3>> {
    limits.check(Limit::Placements, steps)?;
    let points: Vec<_> = record.points()?.into_iter().map(Into::into).collect();
    let weights = Some(record.numbers(41)?).filter(|weights| !weights.is_empty());
    let weights = if record.integer(70, 0)? & RATIONAL == 0 { None } else { weights };
    if weights.as_ref().is_some_and(|weights| weights.len() != points.len()) {
        bail!("it does not have one weight for each of its {} control points", points.len());
    }
    let basis = Basis::bspline(record.integer(71, 3)?.max(0) as usize, record.numbers(40)?)?;
    let curve = Curve::new(basis, &points, weights.as_deref(), Vec::new())?;
    let [start, end] = curve.domain();
    Ok((0..=steps).map(|step| curve.at(start + (end - start) * step as f64 / steps as f64).into()).collect())
}
