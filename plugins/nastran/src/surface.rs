//! The triangles of elements' faces.

use cadconv_core::{Mesh, Result};
use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;

use crate::elements::Element;
use crate::files::{Files, Place};
use crate::points::Points;

/// Finds grids in millimetres.
pub struct Locator<'a> {
    pub points: &'a Points,
    pub files: &'a Files<'a>,
    pub unit: f64,
    /// Where a superelement goes, in the deck's units.
    pub placement: DAffine3,
}

impl Locator<'_> {
    pub fn position(&self, grid: i64, user: &Element) -> Result<DVec3> {
        Ok(self.placement.transform_point3(self.points.position(grid, user.place, self.files)?) * self.unit)
    }

    pub fn is_mirrored(&self) -> bool {
        self.placement.matrix3.determinant() < 0.0
    }
}

/// A mesh that has a vertex for each grid that its faces use.
#[derive(Default)]
pub struct Surface {
    mesh: Mesh,
    vertices: FxHashMap<i64, u32>,
    /// The elements with a quadrilateral that crosses itself.
    crossed: Vec<Place>,
}

impl Surface {
    /// Adds one of the faces of an element, with the middle grids of its edges.
    pub fn add_face(
        &mut self,
        element: &Element,
        face: usize,
        is_backward: bool,
        locator: &Locator,
    ) -> Result<()> {
        let mut corners = element.kind.topology.faces[face].to_vec();
        if is_backward {
            corners[1..].reverse();
        }
        let mut vertex = |grid: i64| -> Result<u32> {
            if let Some(&vertex) = self.vertices.get(&grid) {
                return Ok(vertex);
            }
            let vertex = self.mesh.push_vertex(locator.position(grid, element)?.into());
            self.vertices.insert(grid, vertex);
            Ok(vertex)
        };
        // Each corner, and the middle of the side that starts there.
        let mut sides = Vec::with_capacity(4);
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            sides.push((
                vertex(element.grids[from - 1])?,
                element.middle(from, to).map(&mut vertex).transpose()?,
            ));
        }
        let (mut ring, mut hub) = (Vec::with_capacity(6), None);
        for (at, &(corner, after)) in sides.iter().enumerate() {
            match (sides[(at + sides.len() - 1) % sides.len()].1, after) {
                (Some(before), Some(after)) => self.push([before, corner, after]),
                _ => ring.push(corner),
            }
            hub = hub.or(after.map(|_| ring.len()));
            ring.extend(after);
        }
        // A fan from a middle grid has no triangle that lies along a side.
        ring.rotate_left(hub.unwrap_or(0));
        if ring.len() == 4 && hub.is_none() && self.is_folded(&ring) {
            // The other diagonal lies inside a concave quadrilateral. One that crosses itself folds along both.
            ring.rotate_left(1);
            if self.is_folded(&ring) {
                ring.rotate_right(1);
                self.crossed.push(element.place);
            }
        }
        ring[1..].windows(2).for_each(|side| self.push([ring[0], side[0], side[1]]));
        Ok(())
    }

    /// The mesh, after a warning if some of its faces make no sense.
    pub fn finish(self, files: &Files) -> Mesh {
        if let Some(&first) = self.crossed.first() {
            let cause = "a quadrilateral crosses itself, so its grids may be out of order";
            files.warn(first, format_args!("{cause} ({} of its property in all)", self.crossed.len()));
        }
        self.mesh
    }

    /// Whether the halves of a quadrilateral, split from its first corner, face opposite ways.
    fn is_folded(&self, ring: &[u32]) -> bool {
        let [a, b, c, d] = [0, 1, 2, 3].map(|at| DVec3::from(self.mesh.positions[ring[at] as usize]));
        let normals = [(b - a).cross(c - a), (c - a).cross(d - a)];
        normals[0].dot(normals[1]) < -1e-6 * (normals[0].length_squared() + normals[1].length_squared())
    }

    fn push(&mut self, [a, b, c]: [u32; 3]) {
        if a != b && b != c && c != a {
            self.mesh.push_face(&[a, b, c]);
        }
    }
}
