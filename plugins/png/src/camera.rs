//! The parallel projection that fits the model into the picture.

use cadconv_core::{Host, Point, Result};
use glam::{DMat3, DVec2, DVec3};

/// The fraction of the picture's width or height that the model fills.
const FILL: f64 = 0.94;

/// Name, azimuth and elevation.
const VIEWS: [(&str, f64, f64); 6] = [
    ("front", 0., 0.),
    ("left", 90., 0.),
    ("rear", 180., 0.),
    ("right", 270., 0.),
    ("top", 270., 90.),
    ("bottom", 270., -90.),
];

/// Takes model coordinates to samples: x to the right, y down, and z towards the eye.
pub struct Camera {
    turn: DMat3,
    center: DVec3,
    scale: f64,
    middle: DVec2,
}

impl Camera {
    /// A drawing, which has no faces, is seen from the top if it is level and no view is asked for.
    pub fn fit<'a>(
        host: &Host,
        size: DVec2,
        points: impl Iterator<Item = &'a Point> + Clone,
        is_drawing: bool,
    ) -> Result<Self> {
        let is_aimed = host.is_set("view")
            || host.is("up", "y")
            || ["azimuth", "elevation"].iter().any(|flag| host.was_given(flag));
        let is_plan = is_drawing && !is_aimed && is_level(points.clone());
        let named =
            VIEWS.into_iter().find(|&(name, ..)| if is_plan { name == "top" } else { host.is("view", name) });
        let (_, azimuth, elevation) =
            named.unwrap_or(("", host.required("azimuth")?, host.required("elevation")?));
        let (around, above) =
            (DVec2::from_angle(f64::to_radians(azimuth)), DVec2::from_angle(f64::to_radians(elevation)));
        let (eye, right) = ((around * above.x).extend(above.y), around.perp().extend(0.0));
        let upright =
            if host.is("up", "y") { DMat3::from_cols(DVec3::Y, DVec3::Z, DVec3::X) } else { DMat3::IDENTITY };
        let turn = DMat3::from_cols(right, right.cross(eye), eye).transpose() * upright;

        let (min, max) = bounds(points.map(|&point| turn * DVec3::from(point)));
        let fitting = (size / (max - min).truncate()).min_element();
        let scale = if fitting.is_finite() { fitting * FILL * host.required::<f64>("zoom")? } else { 1.0 };
        Ok(Self { turn, center: min / 2.0 + max / 2.0, scale, middle: size / 2.0 })
    }

    pub fn project(&self, point: Point) -> DVec3 {
        (self.direction(point) - self.center) * self.scale + self.middle.extend(0.0)
    }

    pub fn direction(&self, direction: Point) -> DVec3 {
        self.turn * DVec3::from(direction)
    }
}

fn bounds(points: impl Iterator<Item = DVec3>) -> (DVec3, DVec3) {
    points.fold((DVec3::INFINITY, DVec3::NEG_INFINITY), |(min, max), p| (min.min(p), max.max(p)))
}

fn is_level<'a>(points: impl Iterator<Item = &'a Point>) -> bool {
    let (min, max) = bounds(points.map(|&point| point.into()));
    max.z - min.z <= 1e-3 * min.distance(max)
}
