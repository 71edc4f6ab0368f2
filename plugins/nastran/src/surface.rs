//! The triangles of elements' faces, and the primitive that a property's shells make.

use cadconv_core::{Mesh, MeshSolid, Mode, Result, Winding};
use cadconv_geometry::{edges, thicken, turn_outward, weld};
use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::elements::Element;
use crate::files::Files;
use crate::points::Points;

/// Finds grids in millimetres.
pub struct Locator<'a> {
    pub points: Points,
    pub files: &'a Files<'a>,
    pub unit: f64,
}

impl Locator<'_> {
    pub fn position(&mut self, grid: i64, user: &Element) -> Result<DVec3> {
        Ok(self.points.position(grid, user.place, self.files)? * self.unit)
    }
}

/// A mesh that has a vertex for each grid that its faces use.
#[derive(Default)]
pub struct Surface {
    pub mesh: Mesh,
    vertices: FxHashMap<i64, u32>,
}

impl Surface {
    /// Adds the face through some corners of an element, with the middle grids of its edges.
    pub fn add_face(&mut self, element: &Element, corners: &[usize], locator: &mut Locator) -> Result<()> {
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
        ring[1..].windows(2).for_each(|side| self.push([ring[0], side[0], side[1]]));
        Ok(())
    }

    fn push(&mut self, [a, b, c]: [u32; 3]) {
        if a != b && b != c && c != a {
            self.mesh.push_face(&[a, b, c]);
        }
    }
}

/// The primitive of some shells with a thickness in millimetres; none if they have no area.
pub fn shell(
    elements: &[&Element],
    thickness: f64,
    tolerance: f64,
    locator: &mut Locator,
) -> Result<Option<MeshSolid>> {
    let mut surface = Surface::default();
    for element in elements {
        surface.add_face(element, element.kind.topology.faces[0], locator)?;
    }
    let mut solid = MeshSolid::new(surface.mesh);
    weld(&mut solid.mesh, tolerance);
    if solid.mesh.corners.is_empty() {
        return Ok(None);
    }
    turn_outward(&mut solid.mesh);
    if thickness <= tolerance {
        let facts = edges(solid.mesh.view());
        solid.mode = if facts.is_closed() { Mode::Solid } else { Mode::Surface };
        solid.winding = if facts.inconsistent == 0 { Winding::CounterClockwise } else { Winding::Unknown };
    } else if let Some(mesh) = thicken(solid.mesh.view(), [-thickness / 2.0, thickness / 2.0]) {
        (solid.mesh, solid.winding) = (mesh, Winding::CounterClockwise);
    } else {
        (solid.mode, solid.thicknesses) = (Mode::Plate, vec![thickness; solid.mesh.triangles().len()]);
    }
    Ok(Some(solid))
}
