//! Meshes of the solids of extrusion and of revolution.

use std::f64::consts::TAU;

use cadconv_core::{Host, Limit, Limits, Mesh, Point, Result, bail};
use cadconv_geometry::{measure, reverse, triangulate_outline};
use glam::{DQuat, DVec2, DVec3};

use super::curves::{Curve, Fineness};
use super::file::File;
use super::parameters::Parameters;
use crate::engine::tolerance;

/// As fractions of a curve's size: points this close are one, and a curve may be open or warped by this much.
const SAME_POINT: f64 = 1e-5;
const GREATEST_GAP: f64 = 1e-3;
/// Enough to measure a curve by.
const ROUGH: Fineness = Fineness { distance: f64::INFINITY, angle: 0.25 };

pub fn extrusion(host: &Host, file: &File, parameters: &mut Parameters) -> Result<Mesh> {
    let limits = host.limits();
    let curve = Curve::read(file, parameters.integer()?, &limits)?;
    let length = parameters.size()?;
    let direction = parameters.direction_or(DVec3::Z)?;
    let size = diagonal(&curve.points(ROUGH, &limits)?);
    let points = curve.points(fineness(host, size.hypot(length)), &limits)?;
    if points
        .first()
        .zip(points.last())
        .is_some_and(|(first, last)| first.distance(*last) > GREATEST_GAP * size)
    {
        bail!("its curve is not closed");
    }
    let points = without_repeats(points, size);
    let (x, y) = direction.any_orthonormal_pair();
    let outline: Vec<_> = points.iter().map(|point| [point.dot(x), point.dot(y)]).collect();
    let far = points.iter().map(|&point| point + direction * length);
    let positions = points.iter().copied().chain(far).map(Point::from).collect();
    skin(positions, &outline, 1, true, |layer, at| layer * points.len() + at, &limits)
}

/// `is_closed` says whether the curve's ends are joined to each other, or else to the axis.
pub fn revolution(host: &Host, file: &File, parameters: &mut Parameters, is_closed: bool) -> Result<Mesh> {
    let limits = host.limits();
    let curve = Curve::read(file, parameters.integer()?, &limits)?;
    let turns = parameters.real_or(1.0)?;
    let (origin, axis) = (parameters.point()?, parameters.direction_or(DVec3::Z)?);
    if turns <= 0.0 || turns > 1.0 + SAME_POINT {
        bail!("{turns} is not a fraction of a turn");
    }
    let rough = curve.points(ROUGH, &limits)?;
    let from_axis = |point: &DVec3| (*point - origin).reject_from_normalized(axis);
    let widest =
        rough.iter().map(from_axis).max_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or_default();
    let (size, radius, outward) =
        (diagonal(&rough).max(widest.length()), widest.length(), widest.normalize_or_zero());
    // The curve and the turn each take half of the distance.
    let fineness = fineness(host, 0.5 * diagonal(&rough).max(2.0 * radius));
    let fineness = Fineness { distance: fineness.distance.min(0.5 * absolute(host)), ..fineness };

    let mut profile = Vec::new();
    for point in curve.points(fineness, &limits)? {
        let (off, along) = (from_axis(&point), (point - origin).dot(axis));
        if off.distance(outward * off.length()) > GREATEST_GAP * size {
            bail!("its curve crosses the axis, or is not in one plane with it");
        }
        profile.push(DVec3::new(
            if off.length() > SAME_POINT * size { off.length() } else { 0.0 },
            along,
            0.0,
        ));
    }
    if let (false, Some(&first), Some(&last)) = (is_closed, profile.first(), profile.last()) {
        profile.extend([last.with_x(0.0), first.with_x(0.0)]);
    }
    let profile: Vec<DVec2> = without_repeats(profile, size).iter().map(|point| point.truncate()).collect();

    let is_whole = turns >= 1.0 - SAME_POINT;
    let sweep = if is_whole { TAU } else { turns * TAU };
    let steps = fineness.chords(radius, sweep);
    limits.check(Limit::FacetTriangles, steps.saturating_mul(2 * profile.len() as u64))?;
    let (steps, mut positions, mut rings) = (steps as usize, Vec::new(), Vec::new());
    for point in &profile {
        let count = if point.x == 0.0 { 1 } else { steps + usize::from(!is_whole) };
        rings.push((positions.len(), count));
        let turned = |step| DQuat::from_axis_angle(axis, sweep * step as f64 / steps as f64) * outward;
        positions
            .extend((0..count).map(|step| Point::from(origin + axis * point.y + turned(step) * point.x)));
    }
    let outline: Vec<_> = profile.iter().map(DVec2::to_array).collect();
    skin(positions, &outline, steps, !is_whole, |layer, at| rings[at].0 + layer % rings[at].1, &limits)
}

fn absolute(host: &Host) -> f64 {
    Some(tolerance(host)[0]).filter(|&distance| distance > 0.0).unwrap_or(f64::INFINITY)
}

/// What the flags ask of a solid with this diagonal.
fn fineness(host: &Host, diagonal: f64) -> Fineness {
    let [_, relative, angle, _] = tolerance(host);
    let by_size = if relative > 0.0 { relative * diagonal } else { f64::INFINITY };
    Fineness { distance: absolute(host).min(by_size), angle }
}

fn diagonal(points: &[DVec3]) -> f64 {
    let corner = |pick: fn(DVec3, DVec3) -> DVec3| points.iter().copied().reduce(pick).unwrap_or_default();
    corner(DVec3::min).distance(corner(DVec3::max))
}

/// The corners of a closed outline, each once.
fn without_repeats(mut points: Vec<DVec3>, size: f64) -> Vec<DVec3> {
    let is_same = |a: DVec3, b: DVec3| a.distance(b) <= SAME_POINT * size;
    points.dedup_by(|a, b| is_same(*a, *b));
    while points.len() > 1 && is_same(points[0], points[points.len() - 1]) {
        points.pop();
    }
    points
}

/// Joins copies of an outline, numbered from 0 to `steps`, into a solid that faces outward.
///
/// `vertex` gives the position of a corner in a copy. Copies may share one, as on an axis.
fn skin(
    positions: Vec<Point>,
    outline: &[[f64; 2]],
    steps: usize,
    has_caps: bool,
    vertex: impl Fn(usize, usize) -> usize,
    limits: &Limits,
) -> Result<Mesh> {
    if outline.len() < 3 {
        bail!("its curve encloses nothing");
    }
    limits.check(Limit::FacetTriangles, 2 * positions.len() as u64)?;
    let mut triangles = Vec::new();
    for (step, from) in (0..steps).flat_map(|step| (0..outline.len()).map(move |from| (step, from))) {
        let to = (from + 1) % outline.len();
        let [a, b, c, d] =
            [vertex(step, from), vertex(step, to), vertex(step + 1, to), vertex(step + 1, from)];
        triangles.extend((b != c).then_some([a, b, c]).into_iter().chain((a != d).then_some([a, c, d])));
    }
    for cap in if has_caps { triangulate_outline(outline, &[]) } else { Vec::new() } {
        let [a, b, c] = cap.map(|corner| corner as usize);
        triangles.extend([[c, b, a].map(|at| vertex(0, at)), [a, b, c].map(|at| vertex(steps, at))]);
    }
    let mut mesh =
        Mesh::from_triangles(positions, triangles.iter().map(|it| it.map(|at| at as u32)).collect());
    match measure(mesh.view()).volume {
        volume if volume < 0.0 => reverse(&mut mesh),
        volume if volume > 0.0 => {}
        _ => bail!("its curve encloses nothing"),
    }
    Ok(mesh)
}
