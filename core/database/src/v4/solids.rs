//! The fixed-size primitives, which version 4 keeps as a type code and 24 numbers.

use cadconv_core::{Point, Primitive, Result};
use cadconv_primitives::{Layout, Tor, kind_name};
use glam::DVec3;

/// The first kind with a code is the one that it is read as.
const CODES: [(u8, &str); 15] = [
    (16, "tor"),
    (18, "tgc"),
    (18, "rec"),
    (19, "ell"),
    (19, "sph"),
    (20, "arb8"),
    (24, "half"),
    (26, "rpc"),
    (27, "rhc"),
    (28, "epa"),
    (29, "ehy"),
    (30, "eto"),
    (31, "grip"),
    (32, "superell"),
    (33, "hyp"),
];

/// None for a code that is long obsolete.
pub(super) fn to_primitive(code: u8, mut numbers: [f64; 24]) -> Option<Primitive> {
    let kind = CODES.iter().find(|row| row.0 == code)?.1;
    let points = numbers.as_chunks_mut().0;
    if kind == "tor" {
        let (height, spoke) = (DVec3::from(points[1]), DVec3::from(points[2]));
        let (ring_radius, tube_radius) = (spoke.length(), height.length());
        let axis = if tube_radius > 0.0 { height / tube_radius } else { height }.into();
        return Some(Tor { center: points[0], axis, ring_radius, tube_radius }.into());
    } else if kind == "arb8" {
        shift_by_first(points, 1.0);
    }
    Some(Layout::named(kind)?.encode(&numbers))
}

/// None for a kind that has no code.
pub(super) fn from_primitive(primitive: &Primitive) -> Result<Option<(u8, [f64; 24])>> {
    let kind = kind_name(primitive);
    let Some((&(code, _), layout)) = CODES.iter().find(|row| row.1 == kind).zip(Layout::of(primitive)) else {
        return Ok(None);
    };
    let mut numbers = [0.0; 24];
    numbers[..layout.width()].copy_from_slice(&layout.decode(primitive)?);
    let points = numbers.as_chunks_mut().0;
    if kind == "tor" {
        let (axis, [ring, tube, _]) = (DVec3::from(points[1]).normalize_or(DVec3::Z), points[2]);
        let (a, b) = axis.any_orthonormal_pair();
        points[1] = (axis * tube).into();
        for (pair, radius) in points[2..].chunks_mut(2).zip([ring, ring - tube, ring + tube]) {
            pair.copy_from_slice(&[(a * radius).into(), (b * radius).into()]);
        }
    } else if kind == "arb8" {
        shift_by_first(points, -1.0);
    }
    Ok(Some((code, numbers)))
}

/// Adds the first point to all the others (`sign` 1), or takes it from them (-1).
pub(super) fn shift_by_first(points: &mut [Point], sign: f64) {
    if let [first, rest @ ..] = points {
        rest.iter_mut().for_each(|point| *point = (DVec3::from(*point) + sign * DVec3::from(*first)).into());
    }
}
