//! Collects the triangles of a curved solid, with the surface's normals if they are wanted.

use cadconv_core::{Mesh, NO_INDEX};
use cadconv_geometry::face_normal;
use glam::DVec3;

/// The numbers of a vertex and of the normal there.
pub type Corner = (u32, u32);

pub struct Builder {
    pub mesh: Mesh,
    wants_normals: bool,
}

impl Builder {
    pub fn new(wants_normals: bool) -> Self {
        Self { mesh: Mesh::default(), wants_normals }
    }

    pub fn vertex(&mut self, position: DVec3) -> u32 {
        self.mesh.push_vertex(position.into())
    }

    /// Adds a normal of any length, and returns its number.
    pub fn normal(&mut self, normal: DVec3) -> u32 {
        let Some(unit) = self.wants_normals.then(|| normal.try_normalize()).flatten() else {
            return NO_INDEX;
        };
        self.mesh.normals.push(unit.into());
        self.mesh.normals.len() as u32 - 1
    }

    /// Adds the vertices of a closed ring. Where it has shrunk to a point or a line, those at one place are one.
    pub fn ring(&mut self, positions: &[DVec3]) -> Vec<u32> {
        let count = positions.len();
        if positions.iter().all(|&position| position == positions[0]) {
            return vec![self.vertex(positions[0]); count];
        }
        let mut vertices = Vec::with_capacity(count);
        for (at, &position) in positions.iter().enumerate() {
            let mirrors = [count - at, (count + count / 2 - at) % count];
            let twin = mirrors.into_iter().find(|&twin| twin < at && positions[twin] == position);
            vertices.push(twin.map_or_else(|| self.vertex(position), |twin| vertices[twin]));
        }
        vertices
    }

    /// Adds a triangle, unless two of its corners are one vertex.
    pub fn triangle(&mut self, [a, b, c]: [Corner; 3]) {
        if a.0 != b.0 && b.0 != c.0 && c.0 != a.0 {
            self.mesh.corners.extend([a.0, b.0, c.0]);
            if self.wants_normals {
                self.mesh.corner_normals.extend([a.1, b.1, c.1]);
            }
        }
    }

    /// Adds a triangle of a flat face.
    pub fn flat(&mut self, vertices: [u32; 3]) {
        self.triangle(vertices.map(|vertex| (vertex, NO_INDEX)));
    }

    /// Adds a quadrilateral, folded outward if it is not flat.
    pub fn quad(&mut self, corners @ [a, b, c, d]: [Corner; 4]) {
        let positions = corners.map(|corner| self.mesh.positions[corner.0 as usize].into());
        let halves =
            if splits_at_first_corner(positions) { [[a, b, c], [a, c, d]] } else { [[a, b, d], [b, c, d]] };
        halves.into_iter().for_each(|half| self.triangle(half));
    }

    /// Adds the cells between two rows of corners that run the same way, the second above the first.
    pub fn strip(&mut self, lower: &[Corner], upper: &[Corner]) {
        for (lower, upper) in lower.windows(2).zip(upper.windows(2)) {
            self.quad([lower[0], lower[1], upper[1], upper[0]]);
        }
    }

    /// Covers a flat, convex ring by cutting off every other corner in turn, which leaves few long edges.
    pub fn cap(&mut self, ring: &[u32]) {
        let mut ring = ring.to_vec();
        while ring.len() > 2 {
            for at in (0..ring.len() - 1).step_by(2) {
                self.flat([ring[at], ring[at + 1], ring[(at + 2) % ring.len()]]);
            }
            ring = ring.into_iter().step_by(2).collect();
        }
    }
}

/// Whether the diagonal from the first corner folds a quadrilateral outward, or it is flat.
pub(super) fn splits_at_first_corner([a, b, c, d]: [DVec3; 4]) -> bool {
    let (facing, twist) = ((c - a).cross(d - b), (a - b) + (c - d));
    let fold = twist.dot(facing);
    fold >= 0.0 || fold * fold <= 1e-22 * facing.length_squared() * (c - a).length_squared()
}

/// Gives each corner of a mesh of triangles that has no normal that of its face.
pub fn fill_in_normals(mesh: &mut Mesh) {
    if mesh.corner_normals.is_empty() {
        if !mesh.normals.is_empty() {
            return;
        }
        mesh.corner_normals = vec![NO_INDEX; mesh.corners.len()];
    }
    for (triangle, picks) in mesh.corners.as_chunks::<3>().0.iter().zip(mesh.corner_normals.chunks_mut(3)) {
        if picks.contains(&NO_INDEX) {
            let normal = face_normal(triangle.map(|vertex| mesh.positions[vertex as usize]));
            if mesh.normals.last() != Some(&normal) {
                mesh.normals.push(normal);
            }
            picks
                .iter_mut()
                .filter(|pick| **pick == NO_INDEX)
                .for_each(|pick| *pick = mesh.normals.len() as u32 - 1);
        }
    }
}
