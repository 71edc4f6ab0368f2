//! The primitives of the elements that are not facets.

use cadconv_core::{Point, Primitive, Result, Token};
use cadconv_primitives::{Arb8, Cline, Cone, Ell};
use glam::DVec3;

use crate::grids::Grids;
use crate::records::{Record, Solid};

pub enum Element {
    Whole(Primitive),
    /// A list of members, each with the number that ends its name.
    Parts(Vec<(Token, usize, Primitive)>),
}

/// An element, or why it makes no solid.
type Outcome = Result<Element, &'static str>;

const NEGATIVE_RADIUS: &str = "a radius is negative";
const NO_CONE: &str = "it has no length or no radius";

/// The letter in the names of an element's objects.
pub fn letter(kind: Solid) -> char {
    match kind {
        Solid::Hex => 'b',
        Solid::Line => 'l',
        Solid::Sphere => 's',
        Solid::ThinCone => 'c',
        Solid::ThickCone => 'd',
        Solid::SteppedCone => 'e',
    }
}

/// None, after a warning, for an element that makes no solid.
pub fn read(kind: Solid, record: &Record, grids: &Grids, is_plate: bool) -> Result<Option<Element>> {
    let outcome = match kind {
        Solid::Hex => Ok(Element::Whole(Arb8 { points: grids.of(record)? }.into())),
        Solid::Line => line(grids.of(record)?, record.length(9)?, record.length(8)?),
        Solid::Sphere => sphere(record, grids, is_plate)?,
        Solid::ThinCone => thin_cone(record, grids, is_plate)?,
        Solid::ThickCone => {
            let (outer, inner) =
                ([record.length(9)?, record.length(12)?], [record.length(13)?, record.length(14)?]);
            thick_cone(grids.of(record)?, outer, inner)
        }
        Solid::SteppedCone => {
            let radii: Vec<_> = (12..20).map(|field| record.length_or_gap(field)).collect::<Result<_>>()?;
            stepped_cone(grids.of(record)?, &radii[..4], &radii[4..])
        }
    };
    Ok(outcome.inspect_err(|cause| record.skip(cause)).ok())
}

fn hollow(outside: impl Into<Primitive>, cavity: Option<impl Into<Primitive>>) -> Element {
    match cavity {
        Some(cavity) => {
            Element::Parts(vec![(Token::Union, 1, outside.into()), (Token::Subtract, 2, cavity.into())])
        }
        None => Element::Whole(outside.into()),
    }
}

/// An element of a plate section, which ought to have a cavity.
fn walled<T: Into<Primitive>>(record: &Record, outside: T, cavity: Option<T>) -> Element {
    if cavity.is_none() {
        record.first.warn("its wall has no thickness or leaves no cavity, so it stays solid");
    }
    hollow(outside, cavity)
}

fn line([base, top]: [Point; 2], radius: f64, thickness: f64) -> Outcome {
    match (DVec3::from(top) - DVec3::from(base)).to_array() {
        _ if radius < 0.0 => Err(NEGATIVE_RADIUS),
        _ if thickness < 0.0 => Err("its thickness is negative"),
        [0.0, 0.0, 0.0] => Err("it has no length"),
        height => Ok(Element::Whole(Cline { thickness, radius, base, height }.into())),
    }
}

fn sphere(record: &Record, grids: &Grids, is_plate: bool) -> Result<Outcome> {
    let ([center], radius) = (grids.of(record)?, record.length(9)?);
    if radius <= 0.0 {
        return Ok(Err("its radius is not above 0"));
    } else if !is_plate {
        return Ok(Ok(Element::Whole(Ell::sphere(center, radius).into())));
    }
    let inner = Some(radius - record.length(8)?).filter(|&inner| 0.0 < inner && inner < radius);
    Ok(Ok(walled(record, Ell::sphere(center, radius), inner.map(|inner| Ell::sphere(center, inner)))))
}

fn thin_cone(record: &Record, grids: &Grids, is_plate: bool) -> Result<Outcome> {
    let outside = match cone(grids.of(record)?, [record.length(9)?, record.length(12)?]) {
        Ok(outside) if is_plate => outside,
        other => return Ok(other.map(|outside| Element::Whole(outside.into()))),
    };
    let is_closed = [record.integer(13)? != 1, record.integer(14)? != 1];
    Ok(Ok(walled(record, outside, outside.cavity(record.length(8)?, is_closed))))
}

fn cone(ends: [Point; 2], radii: [f64; 2]) -> Result<Cone, &'static str> {
    Cone::new(ends, radii).ok_or(if radii[0].min(radii[1]) < 0.0 { NEGATIVE_RADIUS } else { NO_CONE })
}

fn thick_cone(ends: [Point; 2], outer: [f64; 2], inner: [f64; 2]) -> Outcome {
    Ok(hollow(cone(ends, outer)?, (inner != [0.0; 2]).then(|| cone(ends, inner)).transpose()?))
}

fn stepped_cone(points: [Point; 4], outer: &[Option<f64>], inner: &[Option<f64>]) -> Outcome {
    if outer.iter().chain(inner).flatten().any(|&radius| radius < 0.0) {
        return Err(NEGATIVE_RADIUS);
    }
    let distances = points.map(|point| DVec3::from(point).distance(points[0].into()));
    let filled = |own, other| fill_gaps(own, other, distances).ok_or("both radii at an end are blank");
    let (outer, inner) = (filled(outer, inner)?, filled(inner, outer)?);
    let mut parts = Vec::new();
    for span in 1..4 {
        let cone =
            |radii: [f64; 4]| Cone::new([points[span - 1], points[span]], [radii[span - 1], radii[span]]);
        if let Some(outside) = cone(outer) {
            parts.push((Token::Union, span, outside.into()));
            parts.extend(cone(inner).map(|bore| (Token::Subtract, 11 * span, bore.into())));
        }
    }
    if parts.is_empty() { Err(NO_CONE) } else { Ok(Element::Parts(parts)) }
}

/// A blank radius at an end is the `other` one there, and one in between is interpolated.
fn fill_gaps(own: &[Option<f64>], other: &[Option<f64>], distances: [f64; 4]) -> Option<[f64; 4]> {
    let mut radii = [own[0].or(other[0])?, 0.0, 0.0, own[3].or(other[3])?];
    for at in 1..3 {
        let (after, next) = own[2].filter(|_| at == 1).map_or((3, radii[3]), |radius| (2, radius));
        let fraction = (distances[at] - distances[at - 1]) / (distances[after] - distances[at - 1]);
        let fraction = if fraction.is_nan() { 0.0 } else { fraction.clamp(0.0, 1.0) };
        radii[at] = own[at].unwrap_or(radii[at - 1] + fraction * (next - radii[at - 1]));
    }
    Some(radii)
}
