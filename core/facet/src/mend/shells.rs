//! Sorts the finished triangles into shells, and drops the shells that enclose nothing.

use cadconv_core::{Mesh, NO_INDEX};
use glam::DVec3;

use super::fill::Triangle;

/// The mesh without the shells that are on average thinner than `distance`, and the facet of each corner.
pub(super) fn finish(positions: &[DVec3], mut triangles: Vec<Triangle>, distance: f64) -> (Mesh, Vec<u32>) {
    let mut shells = Sets::new(positions.len());
    for [a, b, c] in &triangles {
        shells.join(a.from, b.from);
        shells.join(a.from, c.from);
    }
    let mut sums = vec![(0.0, 0.0); positions.len()];
    for triangle in &triangles {
        let shell = shells.find(triangle[0].from) as usize;
        let [a, b, c] = triangle.map(|side| positions[side.from as usize] - positions[shell]);
        let normal = (b - a).cross(c - a);
        let (volume, area) = &mut sums[shell];
        (*volume, *area) = (*volume + normal.dot(a) / 6.0, *area + normal.length() / 2.0);
    }
    triangles.retain(|triangle| {
        let (volume, area): (f64, f64) = sums[shells.find(triangle[0].from) as usize];
        2.0 * volume.abs() > area * distance
    });

    let (mut mesh, mut numbers) = (Mesh::default(), vec![NO_INDEX; positions.len()]);
    for side in triangles.as_flattened() {
        let number = &mut numbers[side.from as usize];
        if *number == NO_INDEX {
            *number = mesh.push_vertex(positions[side.from as usize].into());
        }
        mesh.corners.push(*number);
    }
    (mesh, triangles.as_flattened().iter().map(|side| side.facet).collect())
}

/// Disjoint sets of numbers, each known by its least.
struct Sets(Vec<u32>);

impl Sets {
    fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    fn find(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            self.0[member as usize] = self.0[self.0[member as usize] as usize];
            member = self.0[member as usize];
        }
        member
    }

    fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b) as usize] = a.min(b);
    }
}
