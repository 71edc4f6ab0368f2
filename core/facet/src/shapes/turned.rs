//! The primitives that are a profile on a lathe: tor, eto, part, epa, ehy, hyp and cline.

use std::f64::consts::FRAC_PI_2;

use cadconv_core::{Point, Result, bail};
use cadconv_primitives::{Cline, Ehy, Epa, Eto, Hyp, Part, Tor};
use glam::{DAffine3, DVec2, DVec3, dvec2};

use super::Shape;
use super::form::{check_perpendicular, check_positive, direction, frame_along};
use super::lathe::Lathe;
use super::meshing::Curve;
use crate::exact::Segment;

/// A ring whose hole is less than this part of its radius has none: the rest is single-precision noise.
const NO_HOLE: f64 = 1e-6;

/// The centre of a tube's section, and its range of quarter turns: without a hole, from the axis to the axis.
fn tube_profile(ring: f64, reach: f64) -> (DVec2, [f64; 2]) {
    let ring = if (ring - reach).abs() < NO_HOLE * ring { reach } else { ring };
    let end = (-ring / reach).max(-1.0).acos() / FRAC_PI_2;
    (dvec2(ring, 0.0), [-end, end])
}

pub fn tor(tor: &Tor) -> Result<Shape> {
    let (ring, tube) = (check_positive("r_a", tor.ring_radius)?, check_positive("r_h", tor.tube_radius)?);
    let (center, range) = tube_profile(ring, tube);
    let arcs = Curve::arcs(center, [DVec2::X * tube, DVec2::Y * tube], range);
    let quarters = |arc: &Curve| arc.at(0.0)[1].angle_to(arc.at(1.0)[1]) / FRAC_PI_2;
    let profile = arcs.iter().map(|arc| arc.clone().with_own_tolerance(quarters(arc), 2.0, FRAC_PI_2));
    let mut lathe = Lathe::new(profile.collect(), 2.0 * ring.max(tube));
    (lathe.profile_size, lathe.is_loop) = (2.0 * tube, center.x > tube);
    Shape::solid(frame_along(tor.center, direction("H", tor.axis)?.0), lathe)
}

pub fn eto(eto: &Eto) -> Result<Shape> {
    let (axis, (tilt, major)) = (direction("N", eto.axis)?.0, direction("C", eto.major_axis)?);
    let (ring, minor) = (check_positive("r", eto.ring_radius)?, check_positive("r_d", eto.minor_radius)?);
    let tilt = dvec2(tilt.cross(axis).length(), tilt.dot(axis).abs());
    let (a, b) = (tilt * major, tilt.perp() * minor);
    let reach = a.x.hypot(b.x);
    // BRL-CAD's own chessmen have tubes that cross the axis a little. What lies beyond it is left out.
    if reach > 3.0 * ring {
        bail!("its tube crosses its axis: it reaches {reach} from a ring of radius {ring}");
    }
    // The same ellipse, starting at its outermost point.
    let turn = dvec2(a.x, b.x) / reach;
    let semi_axes = [a * turn.x + b * turn.y, b * turn.x - a * turn.y];
    let (center, range) = tube_profile(ring, reach);
    let mut lathe = Lathe::new(Curve::arcs(center, semi_axes, range), 2.0 * ring.min(minor));
    lathe.is_loop = center.x > reach;
    Shape::solid(frame_along(eto.center, axis), lathe)
}

pub fn part(part: &Part) -> Result<Shape> {
    let (low, high, height) = (part.base_radius, part.top_radius, DVec3::from(part.height));
    if low < 0.0 || high < 0.0 || low + high == 0.0 {
        bail!("r_v is {low} and r_h is {high}: neither may be below 0, and one must be above");
    }
    let length = height.length();
    let ball = |z: f64, radius: f64, range| match radius {
        0.0 => Vec::new(),
        _ => Curve::arcs(dvec2(0.0, z), [DVec2::X * radius, DVec2::Y * radius], range),
    };
    let profile = if length <= (low - high).abs() + 1e-9 * (low + high) {
        ball(if low < high { length } else { 0.0 }, low.max(high), [-1.0, 1.0])
    } else {
        let touch = ((low - high) / length).asin();
        let (normal, touch) = (DVec2::from_angle(touch), touch / FRAC_PI_2);
        let side = Curve::line(normal * low, dvec2(0.0, length) + normal * high);
        [ball(0.0, low, [-1.0, touch]), vec![side], ball(length, high, [touch, 1.0])].concat()
    };
    let frame = frame_along(part.base, height.normalize_or(DVec3::Z));
    Shape::solid(frame, Lathe::new(profile, low.max(high)))
}

pub fn epa(epa: &Epa) -> Result<Shape> {
    dome(epa.base, epa.height, epa.major_axis, [epa.major_radius, epa.minor_radius], None)
}

pub fn ehy(ehy: &Ehy) -> Result<Shape> {
    let apex = check_positive("c", ehy.apex_distance)?;
    dome(ehy.base, ehy.height, ehy.major_axis, [ehy.major_radius, ehy.minor_radius], Some(apex))
}

fn dome(base: Point, height: Point, across: Point, radii: [f64; 2], apex: Option<f64>) -> Result<Shape> {
    let radii = [check_positive("r_1", radii[0])?, check_positive("r_2", radii[1])?];
    let (frame, size) = elliptic_frame(base, height, across, radii)?;
    let weight = arch_weight(size, apex);
    let corners = [dvec2(size.x, 0.0), dvec2(size.x / (1.0 + weight), size.y), dvec2(0.0, size.y)];
    let profile =
        Curve::pieces_of(Segment::conic(corners, weight.midpoint(1.0).sqrt()), [half_arch(size, apex)]);
    Shape::solid(frame, Lathe::new(profile, 2.0 * radii[0].min(radii[1])))
}

/// Both halves of an arch, from `(size.x, 0)` and from its mirror image.
pub fn arch(size: DVec2, apex: Option<f64>) -> Vec<Curve> {
    let weight = arch_weight(size, apex);
    let corners = [dvec2(size.x, 0.0), dvec2(0.0, size.y + size.y / weight), dvec2(-size.x, 0.0)];
    let halves = [size, size * dvec2(-1.0, 1.0)].map(|size| half_arch(size, apex));
    Curve::pieces_of(Segment::conic(corners, weight), halves)
}

/// The weight of the middle point of a whole arch, as a rational quadratic.
fn arch_weight(size: DVec2, apex: Option<f64>) -> f64 {
    apex.map_or(1.0, |apex| 1.0 + size.y / apex)
}

/// From `(size.x, 0)` to its tip at `(0, size.y)`: a parabola, or a hyperbola whose asymptotes meet `apex` beyond.
fn half_arch(size: DVec2, apex: Option<f64>) -> Curve {
    Curve::bent(1, move |t| {
        let x = 1.0 - t;
        let (drop, slope) = apex.map_or((x * x, 2.0 * x), |apex| {
            let (apex, spread) = (apex / size.y, 1.0 + 2.0 * apex / size.y);
            let root = apex.hypot(x * spread.sqrt());
            (x * x * spread / (root + apex), x * spread / root)
        });
        [size * dvec2(x, if t == 0.0 { 0.0 } else { 1.0 - drop }), size * dvec2(-1.0, slope)]
    })
}

pub fn hyp(hyp: &Hyp) -> Result<Shape> {
    let radii = [direction("A", hyp.a)?.1, check_positive("b", hyp.minor_radius)?];
    let waist = check_positive("bnr", hyp.waist_ratio)?;
    if waist > 1.0 {
        bail!("bnr is {waist}, and may be 1 at most");
    }
    let (frame, size) = elliptic_frame(hyp.base, hyp.height, hyp.a, radii)?;
    let flare = 1.0 - waist * waist;
    let half = |start: f64| {
        Curve::bent(1, move |t| {
            let from_waist = start + t;
            let radius = waist.hypot(from_waist * flare.sqrt());
            [size * dvec2(radius, 0.5 + 0.5 * from_waist), size * dvec2(flare * from_waist / radius, 0.5)]
        })
    };
    let whole = match [dvec2(size.x, 0.0), size * dvec2(waist * waist, 0.5), size] {
        [bottom, _, top] if flare == 0.0 => Segment::Line([bottom, top]),
        corners => Segment::conic(corners, 1.0 / waist),
    };
    Shape::solid(frame, Lathe::new(Curve::pieces_of(whole, [half(-1.0), half(0.0)]), 2.0 * radii[1] * waist))
}

/// The frame that squeezes circles into these ellipses, and the radius and height to give them in it.
fn elliptic_frame(base: Point, height: Point, across: Point, radii: [f64; 2]) -> Result<(DAffine3, DVec2)> {
    let ((up, length), (across, _)) = (direction("H", height)?, direction("A", across)?);
    check_perpendicular("A and H", across, up)?;
    let (radius, second) = (radii[0].max(radii[1]), up.cross(across).normalize());
    let frame =
        DAffine3::from_cols(across * (radii[0] / radius), second * (radii[1] / radius), up, base.into());
    Ok((frame, dvec2(radius, length)))
}

pub fn cline(cline: &Cline) -> Result<Shape> {
    if cline.radius < 0.0 || cline.thickness < 0.0 {
        bail!("its radius is {} and its thickness {}: neither may be below 0", cline.radius, cline.thickness);
    }
    let Some((axis, length)) = direction("H", cline.height).ok().filter(|_| cline.radius > 0.0) else {
        return Ok(Shape::Empty);
    };
    let (outer, inner) = (cline.radius, cline.radius - cline.thickness);
    let corners = [dvec2(outer, 0.0), dvec2(outer, length), dvec2(inner, length), dvec2(inner, 0.0)];
    let is_tube = 0.0 < inner && inner < outer;
    let side = |at: usize| Curve::line(corners[at], corners[(at + 1) % 4]);
    let mut lathe = Lathe::new((0..if is_tube { 4 } else { 1 }).map(side).collect(), outer);
    lathe.is_loop = is_tube;
    Shape::solid(frame_along(cline.base, axis), lathe)
}
