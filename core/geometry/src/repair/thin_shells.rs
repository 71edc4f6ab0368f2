//! Sorts triangles into connected shells, to drop those that enclose next to nothing.

use cadconv_core::{Mesh, NO_INDEX, Point};
use glam::DVec3;

use crate::DisjointSets;

/// Drops the triangles of the shells that are on average no thicker than `least`.
///
/// Triangles are connected if they share one of their `joints`, which are numbers below `count`.
pub fn drop_thin_shells<T>(
    triangles: &mut Vec<T>,
    (count, joints): (usize, impl Fn(&T) -> [u32; 3]),
    corners: impl Fn(&T) -> [Point; 3],
    least: f64,
) {
    let mut shells = DisjointSets::new(count);
    for [a, b, c] in triangles.iter().map(&joints) {
        shells.join(a, b);
        shells.join(a, c);
    }
    // For each shell a point on it, its volume and its area.
    let (mut sums, mut places) = (Vec::<(DVec3, f64, f64)>::new(), vec![usize::MAX; count]);
    for triangle in triangles.iter() {
        let ([a, b, c], place) =
            (corners(triangle).map(DVec3::from), &mut places[shells.find(joints(triangle)[0]) as usize]);
        if *place == usize::MAX {
            *place = sums.len();
            sums.push((a, 0.0, 0.0));
        }
        let (normal, (origin, volume, area)) = ((b - a).cross(c - a), &mut sums[*place]);
        (*volume, *area) = (*volume + normal.dot(a - *origin) / 6.0, *area + normal.length() / 2.0);
    }
    let is_thick = |&(_, volume, area): &(DVec3, f64, f64)| 2.0 * volume.abs() > area * least;
    if !sums.iter().all(is_thick) {
        triangles.retain(|triangle| is_thick(&sums[places[shells.find(joints(triangle)[0]) as usize]]));
    }
}

/// The triangles that are left, with only the vertices that their corners use, in the order of first use.
pub fn mesh_of(positions: &[impl Copy + Into<Point>], corners: impl Iterator<Item = u32>) -> Mesh {
    let (mut mesh, mut numbers) = (Mesh::default(), vec![NO_INDEX; positions.len()]);
    for vertex in corners {
        let number = &mut numbers[vertex as usize];
        if *number == NO_INDEX {
            *number = mesh.push_vertex(positions[vertex as usize].into());
        }
        mesh.corners.push(*number);
    }
    mesh
}
