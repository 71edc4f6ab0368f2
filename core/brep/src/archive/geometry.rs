//! The classes of curves and surfaces. Rhino often writes one under an older UUID of its own.

use std::f64::consts::TAU;

use cadconv_core::{Result, bail};
use glam::{DAffine3, DVec3, DVec4};

use super::reader::{ANONYMOUS, Object, Reader};
use crate::geometry::{Arc, Curve, Extrusion, Interval, Knots, NurbsCurve, NurbsSurface, Plane, PolyCurve};
use crate::geometry::{Revolution, Sum, Surface, rescale};
use crate::topology::Brep;

pub const EXTRUSION: u32 = 0x36F5_3175;

/// Polycurves within polycurves. Rhino makes two or three levels.
const MAX_DEPTH: usize = 50;
const POINT_BYTES: usize = 24;
/// Two reserved integers and a box.
const UNUSED_BYTES: usize = 8 + 2 * POINT_BYTES;
/// Rhino takes a mitre whose normal is any further from the path for none.
const LEAST_MITRE_COSINE: f64 = 1.0 / 64.0;

pub fn curve(object: Object) -> Result<Curve> {
    nested_curve(object, 0)
}

fn nested_curve(Object { class, data, .. }: Object, depth: usize) -> Result<Curve> {
    data.checked(|data| {
        data.version()?;
        match class {
            0x4ED7_D4DD | 0x5EAF_1119 | 0x76A7_09D5 => {
                let (form, order) = (PointForm::read(data)?, data.int()?);
                data.skip(4 + UNUSED_BYTES)?;
                NurbsCurve::new(knots(data, order)?, form.points(data)?).map(Curve::Nurbs)
            }
            0x4ED7_D4DB => {
                NurbsCurve::polyline(&[data.point()?, data.point()?], &data.domain()?).map(Curve::Nurbs)
            }
            0x4ED7_D4E6 => {
                let points = data.list(POINT_BYTES, Reader::point)?;
                NurbsCurve::polyline(&points, &data.list(8, Reader::real)?).map(Curve::Nurbs)
            }
            0xCF33_BE2A => {
                let ((center, axes), radius) = (plane(data)?, data.real()?);
                data.skip(3 * POINT_BYTES)?;
                let (angles, domain) = (angles(data)?, data.domain()?);
                Ok(Curve::Arc(Arc { center, axes: axes.map(|axis| axis * radius), angles, domain }))
            }
            0x4ED7_D4E0 | 0xEF63_8317 if depth == MAX_DEPTH => {
                bail!("polycurves are nested over {MAX_DEPTH} deep")
            }
            0x4ED7_D4E0 | 0xEF63_8317 => {
                let count = data.count(8)?;
                data.skip(UNUSED_BYTES)?;
                let breaks = data.list(8, Reader::real)?;
                let segments = (0..count).map(|_| nested_curve(data.object()?, depth + 1));
                PolyCurve::new(breaks, segments.collect::<Result<_>>()?).map(Curve::Poly)
            }
            _ => bail!("a curve is of the unknown class {class:08X}"),
        }
    })
}

/// How to read a class of surface; none if it is no such class.
pub fn surface_reader(class: u32) -> Option<fn(&mut Reader) -> Result<Surface>> {
    match class {
        0x4ED7_D4DE | 0x4760_C817 | 0xFA4F_D4B5 => Some(nurbs_surface),
        0x4ED7_D4DF => Some(plane_surface),
        0xA162_20D3 | 0x0A84_01B6 => Some(revolution),
        0xC4CD_5359 | 0x665F_6331 => Some(sum),
        EXTRUSION => Some(|data| Ok(StoredExtrusion::read(data)?.into_surface())),
        _ => None,
    }
}

pub fn surface(Object { class, data, .. }: Object) -> Result<Surface> {
    match surface_reader(class) {
        Some(read) => data.checked(read),
        None => Err(data.error(format_args!("a surface is of the unknown class {class:08X}"))),
    }
}

fn nurbs_surface(data: &mut Reader) -> Result<Surface> {
    data.version()?;
    let (form, orders) = (PointForm::read(data)?, [data.int()?, data.int()?]);
    data.skip(8 + UNUSED_BYTES)?;
    let knots = [knots(data, orders[0])?, knots(data, orders[1])?];
    NurbsSurface::new(knots, form.points(data)?).map(Surface::Nurbs)
}

fn plane_surface(data: &mut Reader) -> Result<Surface> {
    let ((_, minor), (mut origin, mut axes)) = (data.version()?, plane(data)?);
    let domain = [data.domain()?, data.domain()?];
    let extents = if minor >= 1 { [data.interval()?, data.interval()?] } else { domain };
    for (index, axis) in axes.iter_mut().enumerate() {
        let (offset, scale) = rescale(0.0, domain[index], extents[index]);
        origin += *axis * offset;
        *axis *= scale;
    }
    Ok(Surface::Plane(Plane { origin, axes, domain }))
}

fn revolution(data: &mut Reader) -> Result<Surface> {
    let ((major, _), origin, end, angles) = (data.version()?, data.point()?, data.point()?, angles(data)?);
    let domain = if major >= 2 { data.domain()? } else { angles };
    data.skip(2 * POINT_BYTES)?;
    let is_transposed = data.int()? != 0;
    let (Some(axis), true) = ((end - origin).try_normalize(), data.flag()?) else {
        bail!("a surface of revolution lacks its axis or its curve");
    };
    let profile = curve(data.object()?)?;
    Ok(transposed_if(
        is_transposed,
        Surface::Revolution(Revolution { origin, axis, angles, domain, profile }),
    ))
}

fn sum(data: &mut Reader) -> Result<Surface> {
    let (_, base) = (data.version()?, data.point()?);
    data.skip(2 * POINT_BYTES)?;
    Ok(Surface::Sum(Sum { base, curves: [curve(data.object()?)?, curve(data.object()?)?] }))
}

fn transposed_if(is_transposed: bool, surface: Surface) -> Surface {
    if is_transposed { Surface::Transposed(Box::new(surface)) } else { surface }
}

/// An extrusion, which is a surface within a brep and may be a solid by itself.
pub struct StoredExtrusion {
    wall: Extrusion,
    is_transposed: bool,
    /// If there are several, they are the segments of the wall's profile.
    profiles: i32,
    is_capped: [bool; 2],
}

impl StoredExtrusion {
    pub fn read(data: &mut Reader) -> Result<Self> {
        data.expect(ANONYMOUS)?.checked(|data| {
            let ((_, minor), profile) = ((data.int()?, data.int()?), curve(data.object()?)?);
            let ([from, to], used, up) = ([data.point()?, data.point()?], data.interval()?, data.point()?);
            let (Some(path), Some(up)) = ((to - from).try_normalize(), up.try_normalize()) else {
                bail!("an extrusion has no direction");
            };
            let (is_mitred, right) = ([data.flag()?, data.flag()?], up.cross(path).normalize_or_zero());
            let mut end = |index: usize| {
                let normal =
                    if is_mitred[index] { data.point() } else { data.skip(POINT_BYTES).map(|()| DVec3::Z) };
                let normal = normal?.normalize_or_zero();
                let slope = if normal.z > LEAST_MITRE_COSINE { normal / normal.z } else { DVec3::Z };
                let (x, y) = (right - path * slope.x, up - path * slope.y);
                Result::<_>::Ok(DAffine3::from_cols(x, y, DVec3::ZERO, from.lerp(to, used[index])))
            };
            let wall = Extrusion { profile, ends: [end(0)?, end(1)?], domain: data.domain()? };
            let (is_transposed, profiles) = (data.flag()?, if minor >= 1 { data.int()? } else { 1 });
            let is_capped = if minor >= 2 { [data.flag()?, data.flag()?] } else { [true; 2] };
            Ok(Self { wall, is_transposed, profiles, is_capped })
        })
    }

    fn into_surface(self) -> Surface {
        transposed_if(self.is_transposed, Surface::Extrusion(Box::new(self.wall)))
    }

    pub fn into_brep(self) -> Result<Brep> {
        let profiles = match self.wall.profile {
            profile if self.profiles <= 1 => vec![profile],
            Curve::Poly(poly) => poly.segments().map(|(_, profile)| profile.clone()).collect(),
            _ => bail!("an extrusion of {} profiles has only one", self.profiles),
        };
        let mut brep = Brep::of_extrusion(profiles, self.wall.ends, self.is_capped)?;
        brep.faces.iter_mut().for_each(|face| face.is_reversed ^= self.is_transposed);
        Ok(brep)
    }
}

/// The origin of a plane, and its first two axes.
fn plane(data: &mut Reader) -> Result<(DVec3, [DVec3; 2])> {
    let found = (data.point()?, [data.point()?, data.point()?]);
    data.skip(POINT_BYTES + 4 * 8).map(|()| found)
}

fn angles(data: &mut Reader) -> Result<Interval> {
    match data.interval()? {
        [from, to] if from != to && (to - from).abs() < 1.001 * TAU => Ok([from, to]),
        [from, to] => bail!("an arc runs from {from} to {to} radians"),
    }
}

/// The first and the last knot of the usual form have no effect, and are not stored.
fn knots(data: &mut Reader, order: i32) -> Result<Knots> {
    let stored = data.list(8, Reader::real)?;
    let values = stored.first().into_iter().chain(&stored).chain(stored.last());
    Knots::new(order.max(1) as usize - 1, values.copied().collect())
}

/// How control points are stored.
#[derive(Clone, Copy)]
struct PointForm {
    dimension: usize,
    is_rational: bool,
}

impl PointForm {
    fn read(data: &mut Reader) -> Result<Self> {
        match data.int()? {
            dimension @ 1..=3 => Ok(Self { dimension: dimension as usize, is_rational: data.int()? != 0 }),
            dimension => bail!("a spline has {dimension} dimensions"),
        }
    }

    fn points(self, data: &mut Reader) -> Result<Vec<DVec4>> {
        data.list(8 * self.dimension, |data| {
            let mut point = DVec4::W;
            for axis in (0..self.dimension).chain(self.is_rational.then_some(3)) {
                point[axis] = data.real()?;
            }
            Ok(point)
        })
    }
}
