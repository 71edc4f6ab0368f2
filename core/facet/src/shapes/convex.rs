//! Planes, and the convex solid that lies behind several.

use std::collections::{BTreeMap, BTreeSet};

use cadconv_core::{Mesh, Result};
use cadconv_geometry::{Bounds, triangulate, weld};
use glam::{DAffine3, DVec3};

use super::form::direction;

/// The boundary of the half-space `normal · p ≤ offset`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    /// The unit normal, pointing out of the half-space.
    pub normal: DVec3,
    /// How far along it the plane lies from the origin.
    pub offset: f64,
}

impl Plane {
    /// From a normal of any length but 0.
    pub(super) fn new(normal: DVec3, offset: f64) -> Result<Self> {
        let (normal, length) = direction("a plane's normal", normal.into())?;
        Ok(Self { normal, offset: offset / length })
    }

    /// How far outside a point lies.
    pub fn height_of(&self, point: DVec3) -> f64 {
        self.normal.dot(point) - self.offset
    }

    /// The boundary of the half-space's image.
    pub fn placed(&self, placement: &DAffine3) -> Self {
        let normal = placement.matrix3.inverse().transpose() * self.normal;
        let length = normal.length();
        Self { normal: normal / length, offset: (self.offset + normal.dot(placement.translation)) / length }
    }
}

/// The triangles of what lies within a finite box and behind all the planes; none if that has no volume.
pub fn convex_mesh(planes: &[Plane], bounds: Bounds) -> Mesh {
    let sides = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let mut solid =
        Polytope { points: bounds.corners().map(DVec3::from).into(), faces: sides.map(Vec::from).into() };
    planes.iter().for_each(|plane| solid.cut(plane));
    let mut mesh = Mesh::default();
    mesh.positions = solid.points.into_iter().map(Into::into).collect();
    solid.faces.iter().for_each(|face| mesh.push_face(face));
    if solid.faces.len() < 4 {
        return Mesh::default();
    }
    weld(&mut mesh, 0.0);
    triangulate(&mut mesh);
    mesh
}

struct Polytope {
    points: Vec<DVec3>,
    faces: Vec<Vec<u32>>,
}

impl Polytope {
    fn cut(&mut self, plane: &Plane) {
        // A vertex within rounding of the plane lies on it, so that planes through one point meet in one vertex.
        let height = |&point: &DVec3| {
            let (height, size) =
                (plane.height_of(point), plane.normal.abs().dot(point.abs()) + plane.offset.abs());
            if height.abs() <= 1e-13 * size { 0.0 } else { height }
        };
        let mut heights: Vec<f64> = self.points.iter().map(height).collect();
        let (mut crossings, mut rim) = (BTreeMap::new(), BTreeSet::new());
        let mut has_inside = false;
        self.faces.retain_mut(|face| {
            let is_inside = face.iter().any(|&corner| heights[corner as usize] < 0.0);
            has_inside |= is_inside;
            if face.iter().all(|&corner| heights[corner as usize] < 0.0) || !is_inside {
                return is_inside;
            }
            let mut kept = Vec::new();
            for (from, to) in sides_of(face) {
                let (start, end) = (heights[from as usize], heights[to as usize]);
                kept.extend((start <= 0.0).then_some(from));
                if start.min(end) < 0.0 && start.max(end) > 0.0 {
                    kept.push(*crossings.entry((from.min(to), from.max(to))).or_insert_with(|| {
                        let (a, b) = (self.points[from as usize], self.points[to as usize]);
                        let point = a + (b - a) * (start / (start - end));
                        let on_axis = plane.normal.abs().cmpeq(DVec3::ONE);
                        self.points.push(DVec3::select(on_axis, plane.normal * plane.offset, point));
                        heights.push(0.0);
                        self.points.len() as u32 - 1
                    }));
                }
            }
            for (from, to) in sides_of(&kept) {
                if heights[from as usize] == 0.0 && heights[to as usize] == 0.0 && !rim.remove(&(from, to)) {
                    rim.insert((to, from));
                }
            }
            *face = kept;
            true
        });
        while let Some((start, mut next)) = rim.pop_first().filter(|_| has_inside) {
            let mut cap = vec![start];
            while let Some(&side) = rim.range((next, 0)..=(next, u32::MAX)).next().filter(|_| next != start) {
                cap.push(next);
                rim.remove(&side);
                next = side.1;
            }
            self.faces.push(cap);
        }
    }
}

fn sides_of(face: &[u32]) -> impl Iterator<Item = (u32, u32)> {
    face.iter().copied().zip(face.iter().copied().cycle().skip(1))
}
