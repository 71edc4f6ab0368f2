//! About how large a brep is, without faceting it.

use cadconv_core::Result;
use cadconv_geometry::Bounds;
use glam::DVec2;

use super::sheet::{ranges, sketch, sketch_edges};
use crate::geometry::{Surface, along};
use crate::topology::Brep;

/// Each face is sampled on a grid of so many steps each way.
const STEPS: usize = 8;

impl Brep {
    /// A box round samples of its edges and faces, which is at most a little too small.
    ///
    /// That of its control points would often be far too large, as a face may be a small part of its surface.
    pub fn rough_bounds(&self) -> Result<Bounds> {
        self.check()?;
        let mut bounds = Bounds::EMPTY;
        for face in &self.faces {
            let mut points: Vec<_> = face.loops.iter().flat_map(|trims| sketch_edges(self, trims)).collect();
            let surface = &self.surfaces[face.surface];
            if !matches!(surface, Surface::Plane(_)) {
                let sketches: Vec<_> = face.loops.iter().map(|trims| sketch(self, trims)).collect();
                let [us, vs] = ranges(&sketches).unwrap_or_default().map(|range| -> [f64; STEPS - 1] {
                    std::array::from_fn(|step| along(range, (step + 1) as f64 / STEPS as f64))
                });
                let grid = us.into_iter().flat_map(|u| vs.map(|v| DVec2::new(u, v)));
                points.extend(grid.filter(|&at| is_within(at, &sketches)).map(|at| surface.point(at)));
            }
            bounds = bounds.union(Bounds::of(points.iter().map(|point| point.to_array())));
        }
        Ok(bounds)
    }
}

/// Whether a ray from a point crosses some polygons an odd number of times.
fn is_within(point: DVec2, polygons: &[Vec<DVec2>]) -> bool {
    let sides = polygons.iter().flat_map(|corners| corners.iter().zip(corners.iter().cycle().skip(1)));
    let is_crossed = |&(&a, &b): &(&DVec2, &DVec2)| {
        (a.y > point.y) != (b.y > point.y) && ((b - a).perp_dot(point - a) > 0.0) == (b.y > a.y)
    };
    sides.filter(is_crossed).count() % 2 == 1
}
