//! Boxes, spheres, cylinders and cones. One that encloses nothing, being flat or lacking a part, becomes a mesh.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use cadconv_assembly::{Form, Geometry, Solid};
use cadconv_core::{Host, Limit, Limits, Point, Result, bail};
use glam::{DAffine3, DVec3};

use super::Shape;
use super::elements::Elements;

const LEAST_SEGMENTS: f64 = 8.0;

/// The tolerances; 0 is none.
pub struct Fineness {
    /// In the file's unit.
    absolute: f64,
    relative: f64,
    normal: f64,
}

impl Fineness {
    pub fn of(host: &Host, unit: f64) -> Self {
        let [absolute, relative, normal] =
            ["absolute", "relative", "normal"].map(|flag| host.number(flag).unwrap_or(0.0));
        Self { absolute: absolute / unit, relative, normal }
    }

    /// How many chords a circle needs.
    fn segments(&self, radius: f64) -> f64 {
        let angle_for = |sagitta: f64| 2.0 * (1.0 - sagitta.min(1.0)).acos();
        let angles = [angle_for(self.absolute / radius), angle_for(self.relative), self.normal];
        let angle = angles.into_iter().filter(|&angle| angle > 0.0).fold(FRAC_PI_2, f64::min);
        (TAU / angle).ceil().max(LEAST_SEGMENTS)
    }
}

pub fn form(kind: &str) -> Option<Form> {
    match kind {
        "Box" | "Cube" => Some(Form::Box),
        "Sphere" => Some(Form::Sphere),
        "Cylinder" => Some(Form::Cylinder),
        "Cone" => Some(Form::Cone),
        _ => None,
    }
}

pub fn build(shape: &Shape, form: Form, fineness: &Fineness, limits: &Limits) -> Result<Geometry> {
    let node = shape.node;
    let half = |field| node.number(field, 2.0).map(|size| size / 2.0);
    let radius = node.number(if form == Form::Cone { "bottomRadius" } else { "radius" }, 1.0)?;
    let size = match form {
        Form::Box if node.kind == "Cube" => DVec3::new(half("width")?, half("height")?, half("depth")?),
        Form::Box => node.vector("size", 2.0)? / 2.0,
        Form::Sphere => DVec3::splat(radius),
        _ => DVec3::new(radius, half("height")?, radius),
    };
    let solid = Solid { form, matrix: shape.matrix * DAffine3::from_scale(size) };
    if !solid.matrix.is_finite() {
        bail!("its size or place is not finite");
    }
    let has = |field, part: &str| match node.words("parts") {
        [] => node.flag(field, true),
        parts => Ok(parts.iter().any(|word| word == part || word == "ALL")),
    };
    let (side, bottom) = (has("side", "SIDES")?, has("bottom", "BOTTOM")?);
    let top = form == Form::Cone || has("top", "TOP")?;
    if form == Form::Sphere || (side && bottom && top && !solid.is_flat()) {
        return Ok(Geometry::Primitive { solid, color: shape.palette.base });
    }

    // The rest is a prism or pyramid, with four sides if it is a box.
    let (segments, reach, phase) = match form {
        Form::Box => (4.0, 2f64.sqrt(), PI / 4.0),
        _ => (fineness.segments(solid.matrix.x_axis.length().max(solid.matrix.z_axis.length())), 1.0, 0.0),
    };
    limits.check(Limit::FacetTriangles, (4.0 * segments) as u64)?;
    let count = segments as usize;
    let point = |at: usize| -> Point {
        let (sin, cos) = (phase + TAU * (at % count) as f64 / segments).sin_cos();
        let (height, reach) =
            if at < count { (-1.0, reach) } else { (1.0, reach * f64::from(form != Form::Cone)) };
        let unit = DVec3::new(reach * sin, height, reach * cos);
        (if form == Form::Box { unit.round() } else { unit } * size).to_array()
    };
    let (points, mut elements): (Vec<_>, _) = ((0..2 * count).map(point).collect(), Elements::default());
    for at in (0..count).filter(|_| side) {
        let next = (at + 1) % count;
        elements.add_face(&points, [at, next, next + count, at + count]);
    }
    if bottom {
        elements.add_face(&points, (0..count).rev());
    }
    if top && form != Form::Cone {
        elements.add_face(&points, count..2 * count);
    }
    elements.finish(shape)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_finest_tolerance_decides() {
        let fineness = |absolute, normal| Fineness { absolute, relative: 0.0, normal };
        assert_eq!(fineness(0.0, 0.0).segments(10.0), 8.0);
        // 10 (1 - cos(180° / 23)) = 0.093, and with 22 it is 0.102.
        assert_eq!(fineness(0.1, 1.0).segments(10.0), 23.0);
        assert_eq!(fineness(0.1, 0.1).segments(10.0), 63.0);
    }
}
