//! The vertices, edges and loops of a connected mesh.

use cadconv_core::{Mesh, NO_INDEX};
use cadconv_geometry::{Bounds, polygon_normal};
use glam::{DAffine3, DMat3, DVec3};
use rustc_hash::FxHashMap;

use super::faces::{Patch, next, patches};

/// How far a corner may lie from the plane of its face, in millimetres and as a part of the shell's size. The corners
/// of a box that was once stored in single precision are that far off.
const FLAT: [f64; 2] = [0.0005, 1e-4];
/// In a shell that is larger than this many millimetres, rounding leaves gaps wider than OpenCASCADE allows. Its
/// reader widens a tolerance to the gap that it measures, but only by a part in 100,000, which the next measurement
/// then exceeds. So the planes are moved by [`STEADY_GAP`] of the size, beside which the rounding no longer counts.
const HUGE: f64 = 3e7;
const STEADY_GAP: f64 = 1e-10;

#[derive(Clone)]
pub struct Shell {
    pub points: Vec<DVec3>,
    /// The points at their ends.
    pub edges: Vec<[u32; 2]>,
    pub faces: Vec<Face>,
}

#[derive(Clone)]
pub struct Face {
    pub origin: DVec3,
    pub normal: DVec3,
    /// The outer one first. Each has the face on its left.
    pub loops: Vec<Vec<Side>>,
}

/// A loop's use of an edge.
#[derive(Clone, Copy)]
pub struct Side {
    pub edge: u32,
    pub is_forward: bool,
}

impl Shell {
    pub(super) fn of(mesh: &Mesh) -> Self {
        let size = Bounds::of(&mesh.positions).diagonal();
        let (tolerance, gap) =
            (FLAT[0].min(FLAT[1] * size), if size > HUGE { STEADY_GAP * size } else { 0.0 });
        let patches = patches(mesh, tolerance);
        let mut rings: Vec<Vec<Vec<u32>>> = patches.iter().map(|patch| rings(mesh, patch)).collect();
        let mut positions: Vec<DVec3> = mesh.positions.iter().map(|&point| point.into()).collect();
        drop_straight_corners(&positions, &mut rings, 0.1 * tolerance);
        move_corners_onto_planes(&mut positions, &rings, &patches, 4.0 * tolerance);

        let mut shell = Self { points: Vec::new(), edges: Vec::new(), faces: Vec::new() };
        let (mut numbers, mut edges) = (vec![NO_INDEX; positions.len()], FxHashMap::default());
        let mut side = |(&from, &to): (&u32, &u32)| {
            let [from, to] = [from, to].map(|vertex| {
                if numbers[vertex as usize] == NO_INDEX {
                    numbers[vertex as usize] = shell.points.len() as u32;
                    shell.points.push(positions[vertex as usize]);
                }
                numbers[vertex as usize]
            });
            edges.remove(&(to, from)).map(|edge| Side { edge, is_forward: false }).unwrap_or_else(|| {
                let edge = shell.edges.len() as u32;
                edges.insert((from, to), edge);
                shell.edges.push([from, to]);
                Side { edge, is_forward: true }
            })
        };
        for (Patch { origin, normal, .. }, rings) in patches.into_iter().zip(&rings) {
            let loops = rings.iter().map(|ring| sides_of(ring).map(&mut side).collect()).collect();
            shell.faces.push(Face { origin: origin + normal * gap, normal, loops });
        }
        shell
    }

    /// Where a side starts and ends.
    pub fn ends(&self, Side { edge, is_forward }: Side) -> [DVec3; 2] {
        let [from, to] = self.edges[edge as usize].map(|point| self.points[point as usize]);
        if is_forward { [from, to] } else { [to, from] }
    }

    /// Its image under a rigid motion.
    pub fn placed(&self, matrix: &DAffine3) -> Self {
        let mut image = self.clone();
        image.points.iter_mut().for_each(|point| *point = matrix.transform_point3(*point));
        for Face { origin, normal, .. } in &mut image.faces {
            (*origin, *normal) = (matrix.transform_point3(*origin), matrix.transform_vector3(*normal));
        }
        image
    }
}

fn sides_of(ring: &[u32]) -> impl Iterator<Item = (&u32, &u32)> {
    ring.iter().zip(ring.iter().cycle().skip(1))
}

/// The vertices of the loops around a patch, the outer one first.
fn rings(mesh: &Mesh, patch: &Patch) -> Vec<Vec<u32>> {
    let mut following: FxHashMap<u32, u32> = patch
        .border
        .iter()
        .map(|&half_edge| (mesh.corners[half_edge], mesh.corners[next(half_edge)]))
        .collect();
    let follow = |&half_edge: &usize| {
        let start = following.remove(&mesh.corners[half_edge]);
        Vec::from_iter(std::iter::successors(start, |vertex| following.remove(vertex)))
    };
    let mut rings: Vec<Vec<u32>> = patch.border.iter().map(follow).filter(|ring| !ring.is_empty()).collect();
    rings.sort_by_cached_key(|ring| patch.normal.dot(polygon_normal(&mesh.positions, ring).into()) < 0.0);
    rings
}

/// Joins two edges that continue each other, where no third meets them.
fn drop_straight_corners(positions: &[DVec3], rings: &mut [Vec<Vec<u32>>], tolerance: f64) {
    let mut neighbours: Vec<Vec<u32>> = vec![Vec::new(); positions.len()];
    for (&from, &to) in rings.iter().flatten().flat_map(|ring| sides_of(ring)) {
        neighbours[from as usize].push(to);
        neighbours[to as usize].push(from);
    }
    for others in &mut neighbours {
        others.sort_unstable();
        others.dedup();
    }
    for vertex in 0..positions.len() {
        let &[a, b] = &neighbours[vertex][..] else { continue };
        let [back, on] = [a, b].map(|end| positions[end as usize] - positions[vertex]);
        let is_straight = back.dot(on) < 0.0 && back.cross(on).length() <= tolerance * back.distance(on);
        if is_straight && !neighbours[a as usize].contains(&b) {
            neighbours[vertex].clear();
            for (end, other) in [(a, b), (b, a)] {
                neighbours[end as usize]
                    .iter_mut()
                    .filter(|at| **at as usize == vertex)
                    .for_each(|at| *at = other);
            }
        }
    }
    rings
        .iter_mut()
        .flatten()
        .for_each(|ring| ring.retain(|&vertex| !neighbours[vertex as usize].is_empty()));
}

/// Puts each corner of just three faces where their planes meet, if that is within reach.
///
/// None moves by more than a third of its shortest edge, or that could come to run backwards.
fn move_corners_onto_planes(positions: &mut [DVec3], rings: &[Vec<Vec<u32>>], patches: &[Patch], reach: f64) {
    let mut around: Vec<Vec<&Patch>> = vec![Vec::new(); positions.len()];
    for (patch, rings) in patches.iter().zip(rings) {
        rings.iter().flatten().for_each(|&vertex| around[vertex as usize].push(patch));
    }
    let mut reaches = vec![reach; positions.len()];
    for (&from, &to) in rings.iter().flatten().flat_map(|ring| sides_of(ring)) {
        let third = positions[from as usize].distance(positions[to as usize]) / 3.0;
        [from, to].into_iter().for_each(|end| reaches[end as usize] = reaches[end as usize].min(third));
    }
    for ((position, patches), own_reach) in positions.iter_mut().zip(around).zip(reaches) {
        let Ok(three) = <[&Patch; 3]>::try_from(patches) else { continue };
        let heights = DVec3::from(three.map(|patch| patch.normal.dot(*position - patch.origin)));
        let normals = DMat3::from_cols(three[0].normal, three[1].normal, three[2].normal).transpose();
        if heights.length() > 1e-6 * reach && normals.determinant().abs() > 0.01 {
            *position -= Some(normals.inverse() * heights)
                .filter(|step| step.length() <= own_reach)
                .unwrap_or_default();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_corner_is_not_moved_past_its_neighbour() {
        let patches = DVec3::AXES.map(|normal| Patch { normal, origin: DVec3::ZERO, border: Vec::new() });
        let rings = [[0, 2, 3], [0, 3, 1], [0, 1, 2]].map(|ring| vec![ring.to_vec()]);
        let corner = DVec3::X * 0.001;
        for (neighbour, right) in [(-1.0, DVec3::ZERO), (0.0005, corner)] {
            let mut positions = [corner, DVec3::X * neighbour, DVec3::Y, DVec3::Z];
            move_corners_onto_planes(&mut positions, &rings, &patches, 0.002);
            assert_eq!(positions[0], right);
        }
    }
}
