//! The polysolid, which only version 4 databases have. Its body here is for the model alone, never for a file.

use std::collections::{HashMap, HashSet};

use cadconv_core::{Mode, Point, Result, Winding, bail};
use glam::DVec3;

use crate::Bot;
use crate::bytes::{Codec, Put, Reader};

/// What some flat, convex polygons enclose.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Poly {
    /// The polygons, counter-clockwise from outside.
    pub faces: Vec<PolyFace>,
}

/// One polygon of a [`Poly`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PolyFace {
    /// How many of the points it uses.
    pub corners: u8,
    /// The corners.
    pub points: [Point; 5],
    /// The normals there.
    pub normals: [Point; 5],
}

impl Poly {
    /// The same solid in triangles, without those that repeat or have no area.
    pub fn to_bot(&self) -> Bot<'static> {
        let (mut vertices, mut numbers) = (Vec::new(), HashMap::new());
        let mut number = |point: Point| {
            *numbers.entry(point.map(|value| (value + 0.0).to_bits())).or_insert_with(|| {
                vertices.push(point);
                vertices.len() as u32 - 1
            })
        };
        let (mut faces, mut seen) = (Vec::new(), HashSet::new());
        for face in &self.faces {
            for side in face.points[1..usize::from(face.corners).clamp(1, 5)].windows(2) {
                let corners = [face.points[0], side[0], side[1]];
                let [a, b, c] = corners.map(DVec3::from);
                if (b - a).cross(c - a) != DVec3::ZERO {
                    let [a, b, c] = corners.map(&mut number);
                    faces.extend(seen.insert([a, b, c].min([b, c, a]).min([c, a, b])).then_some([a, b, c]));
                }
            }
        }
        let (mode, winding) = (Mode::Solid, Winding::CounterClockwise);
        Bot { vertices: vertices.into(), faces: faces.into(), mode, winding, ..Bot::default() }
    }
}

impl Codec for Poly {
    fn read(body: &mut Reader) -> Result<Self> {
        let count = body.count()?;
        let face = |_| match body.get()? {
            corners @ 3..=5 => Ok(PolyFace { corners, points: body.get()?, normals: body.get()? }),
            corners => bail!("a polygon has {corners} corners, not 3 to 5"),
        };
        Ok(Self { faces: (0..count).map(face).collect::<Result<_>>()? })
    }

    fn write(&self, body: &mut Vec<u8>) {
        body.put_count(self.faces.len());
        for face in &self.faces {
            body.put(face.corners);
            body.put([face.points, face.normals]);
        }
    }
}
