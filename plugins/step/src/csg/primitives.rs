//! The entities that BRL-CAD has primitives for.

use cadconv_core::{Error, Point, Primitive, Result, bail};
use cadconv_primitives::{Arb8, Cone, Ell, Tor};
use glam::DVec3;

use super::parameters::Parameters;

pub fn block(parameters: &mut Parameters, is_wedge: bool) -> Result<Primitive> {
    let [width, depth, height] = [parameters.size()?, parameters.size()?, parameters.size()?];
    let far_width = if is_wedge { parameters.length()? } else { width };
    if far_width < 0.0 {
        bail!("a size is not positive");
    }
    let (corner, [x, y, z]) = (parameters.point()?, axes(parameters)?);
    let base = [DVec3::ZERO, x * width, x * far_width + y * depth, y * depth];
    let points = std::array::from_fn(|at| (corner + base[at % 4] + z * height * (at / 4) as f64).into());
    Ok(Arb8 { points }.into())
}

pub fn cone(parameters: &mut Parameters, is_cylinder: bool) -> Result<Primitive> {
    let (height, radius) = (parameters.size()?, parameters.size()?);
    let radii = [radius, if is_cylinder { radius } else { parameters.length()? }];
    let (base, axis) = (parameters.point()?, parameters.direction_or(DVec3::Z)?);
    let cone = Cone::new([base, base + axis * height].map(Point::from), radii);
    cone.map(Primitive::from).ok_or_else(|| Error::new("a size is not positive"))
}

pub fn sphere(parameters: &mut Parameters) -> Result<Primitive> {
    let radius = parameters.size()?;
    Ok(Ell::sphere(parameters.point()?.into(), radius).into())
}

pub fn ellipsoid(parameters: &mut Parameters) -> Result<Primitive> {
    let radii = [parameters.size()?, parameters.size()?, parameters.size()?];
    let (center, axes) = (parameters.point()?.into(), axes(parameters)?);
    let [a, b, c] = std::array::from_fn(|at| (axes[at] * radii[at]).into());
    Ok(Ell { center, a, b, c }.into())
}

pub fn torus(parameters: &mut Parameters) -> Result<Primitive> {
    let (ring_radius, tube_radius) = (parameters.size()?, parameters.size()?);
    let (center, axis) = (parameters.point()?.into(), parameters.direction_or(DVec3::Z)?.into());
    Ok(Tor { center, axis, ring_radius, tube_radius }.into())
}

/// X, Y and Z, from X and Z. Files round them, so X is made square to Z.
fn axes(parameters: &mut Parameters) -> Result<[DVec3; 3]> {
    let (x, z) = (parameters.direction_or(DVec3::X)?, parameters.direction_or(DVec3::Z)?);
    let Some(y) = z.cross(x).try_normalize() else { bail!("its X and Z axes are parallel") };
    Ok([y.cross(z), y, z])
}
