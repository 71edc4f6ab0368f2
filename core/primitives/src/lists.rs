//! The primitives that are a list of planes or points: arbn, ars, pipe and metaball.

use cadconv_core::{Point, Result};

use crate::bytes::{Codec, Put, Reader};

/// A convex solid of any number of flat faces.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Arbn {
    /// Each face as an outward normal `n`, of any length, and `d`. The solid is where all `n · p ≤ d`.
    pub planes: Vec<[f64; 4]>,
}

impl Codec for Arbn {
    fn read(body: &mut Reader) -> Result<Self> {
        Ok(Self { planes: body.counted()? })
    }

    fn write(&self, body: &mut Vec<u8>) {
        body.put_counted(&self.planes);
    }
}

/// A skin of triangles over a stack of curves.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ars {
    /// How many points each curve has. A curve normally ends with a copy of its first point.
    pub points_per_curve: usize,
    /// The points, curve by curve. The first and last curves are normally one point repeated.
    pub points: Vec<Point>,
}

impl Ars {
    /// The whole curves.
    pub fn curves(&self) -> impl ExactSizeIterator<Item = &[Point]> {
        self.points.chunks_exact(self.points_per_curve.max(1))
    }
}

impl Codec for Ars {
    fn read(body: &mut Reader) -> Result<Self> {
        let (curves, points_per_curve) = (body.count()?, body.count()?);
        Ok(Self { points_per_curve, points: body.list(curves.saturating_mul(points_per_curve))? })
    }

    fn write(&self, body: &mut Vec<u8>) {
        body.put_count(self.curves().len());
        body.put_count(self.points_per_curve);
        body.put_list(&self.points);
    }
}

/// A rod or tube along a polyline with rounded corners.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pipe {
    /// The corners, from one end to the other.
    pub points: Vec<PipePoint>,
}

/// One corner of a [`Pipe`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PipePoint {
    /// Where the straight runs would meet.
    pub position: Point,
    /// The diameter of the bore; 0 for a rod.
    pub inner_diameter: f64,
    /// The diameter of the outside.
    pub outer_diameter: f64,
    /// The radius of the arc that rounds the corner.
    pub bend_radius: f64,
}

impl Codec for Pipe {
    fn read(body: &mut Reader) -> Result<Self> {
        let point = |[position, [inner_diameter, outer_diameter, bend_radius]]: [Point; 2]| PipePoint {
            position,
            inner_diameter,
            outer_diameter,
            bend_radius,
        };
        Ok(Self { points: body.counted()?.into_iter().map(point).collect() })
    }

    fn write(&self, body: &mut Vec<u8>) {
        body.put_count(self.points.len());
        for point in &self.points {
            body.put([point.position, [point.inner_diameter, point.outer_diameter, point.bend_radius]]);
        }
    }
}

/// The space where a field, summed over some points, reaches a threshold.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Metaball {
    /// What a point adds at distance `d`: 1 for `s·|s|/d²`, 2 for `exp(b − b·d²/s²)`.
    pub method: u32,
    /// The least sum inside the solid.
    pub threshold: f64,
    /// The sources of the field.
    pub points: Vec<MetaballPoint>,
}

/// One source of a [`Metaball`]'s field.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MetaballPoint {
    /// Where it is.
    pub position: Point,
    /// `s` in the formulas.
    pub strength: f64,
    /// `b` in the formulas.
    pub blobbiness: f64,
}

impl From<[f64; 5]> for MetaballPoint {
    fn from([x, y, z, strength, blobbiness]: [f64; 5]) -> Self {
        Self { position: [x, y, z], strength, blobbiness }
    }
}

impl Codec for Metaball {
    fn read(body: &mut Reader) -> Result<Self> {
        let (count, method, threshold) = (body.count()?, body.get()?, body.get()?);
        let points = body.list::<[f64; 5]>(count)?.into_iter().map(Into::into).collect();
        Ok(Self { method, threshold, points })
    }

    fn write(&self, body: &mut Vec<u8>) {
        body.put_count(self.points.len());
        body.put(self.method);
        body.put(self.threshold);
        for point in &self.points {
            body.put(point.position);
            body.put([point.strength, point.blobbiness]);
        }
    }
}
