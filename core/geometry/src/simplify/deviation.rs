//! Holds a surface that is being simplified within a distance of the original, and the original within that of it.
//!
//! Each original vertex, and some points along each crease, is kept in the list of a triangle that is near it, and must
//! find a new one whenever that changes. The other way round, points on the new triangles are looked for in a tree of
//! the original ones.

use cadconv_core::{MeshView, NO_INDEX};
use glam::DVec3;

use crate::topology::edges::for_each_edge;
use crate::{Bounds, BoxTree, face_normal};

/// The distance can peak between the points that are tried, so they get only this share of it.
const SHARE: f64 = 0.9;
/// Beside a point that is further away than this share, others are tried.
const SAFE_SHARE: f64 = 0.6;
/// The cosine of the least bend that makes a crease, and the most pieces into which its points divide one.
const CREASE: f64 = 0.95;
const PIECES: f64 = 8.0;

pub(super) struct Deviation {
    most: f64,
    positions: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
    tree: BoxTree,
    /// The first original vertex in the list of each triangle, and the next after each.
    firsts: Vec<u32>,
    nexts: Vec<u32>,
    /// For each triangle, the sum of the steps by which it has left the original.
    drifts: Vec<f64>,
    /// The original vertices of a collapse, each with its new triangle.
    moves: Vec<(u32, u32)>,
}

/// A triangle as a collapse would leave it, with the corner that has moved first.
pub(super) struct Moved {
    pub face: u32,
    pub corners: [DVec3; 3],
}

impl Deviation {
    pub fn new(most: f64, positions: &[DVec3], mesh: MeshView) -> Self {
        let (mut positions, triangles) = (positions.to_vec(), mesh.triangles().to_vec());
        let (mut firsts, mut nexts) = (vec![NO_INDEX; triangles.len()], vec![NO_INDEX; positions.len()]);
        let mut is_listed = vec![false; positions.len()];
        for (corner, &vertex) in triangles.as_flattened().iter().enumerate() {
            if !std::mem::replace(&mut is_listed[vertex as usize], true) {
                nexts[vertex as usize] = std::mem::replace(&mut firsts[corner / 3], vertex);
            }
        }
        for_each_edge(mesh, |low, half_edges| {
            let normal = |at: usize| {
                DVec3::from(face_normal(mesh.corners_of(triangles[half_edges[at].face as usize])))
            };
            if half_edges.len() != 2 || normal(0).dot(normal(1)) < CREASE {
                let [from, to] = [low, half_edges[0].high].map(|end| positions[end as usize]);
                let pieces = (from.distance(to) / most).clamp(1.0, PIECES) as u32;
                for step in 1..pieces {
                    nexts.push(std::mem::replace(
                        &mut firsts[half_edges[0].face as usize],
                        positions.len() as u32,
                    ));
                    positions.push(from.lerp(to, f64::from(step) / f64::from(pieces)));
                }
            }
        });
        let bounds = |triangle: &[u32; 3]| Bounds::of(triangle.map(|at| positions[at as usize].to_array()));
        let (tree, drifts) = (BoxTree::new(triangles.iter().map(bounds)), vec![0.0; triangles.len()]);
        Self { most, positions, triangles, tree, firsts, nexts, drifts, moves: Vec::new() }
    }

    /// The mean squared error above which a collapse is not worth trying.
    pub fn hopeless(&self) -> f64 {
        4.0 * self.most * self.most
    }

    /// Follows the triangles that are `kept` to their new numbers.
    pub fn renumber(&mut self, kept: &[u32]) {
        self.firsts = kept.iter().map(|&face| self.firsts[face as usize]).collect();
        self.drifts = kept.iter().map(|&face| self.drifts[face as usize]).collect();
    }

    /// Takes note of a collapse that shifts the surface by `step`, unless it would leave it too far away.
    pub fn admit(&mut self, gone: &[u32], moved: &[Moved], step: f64) -> bool {
        let faces = || moved.iter().map(|moved| moved.face).chain(gone.iter().copied());
        let limit = (SHARE * self.most).powi(2);
        self.moves.clear();
        for (place, face) in faces().enumerate() {
            let mut vertex = self.firsts[face as usize];
            while vertex != NO_INDEX {
                let point = self.positions[vertex as usize];
                let distance = |moved: &Moved| (squared_distance(point, moved.corners), moved.face);
                // Most are still well within reach of the triangle that they were in.
                let own = moved.get(place).map(distance).filter(|own| own.0 <= limit / 16.0);
                match own.or_else(|| moved.iter().map(distance).min_by(|a, b| a.0.total_cmp(&b.0))) {
                    Some((squared, face)) if squared <= limit => self.moves.push((vertex, face)),
                    _ => return false,
                }
                vertex = self.nexts[vertex as usize];
            }
        }
        let drift = step + faces().map(|face| self.drifts[face as usize]).fold(0.0, f64::max);
        if drift > SHARE * self.most && !moved.iter().all(|moved| self.is_near_original(moved.corners)) {
            return false;
        }
        moved.iter().for_each(|moved| self.drifts[moved.face as usize] = drift);
        faces().for_each(|face| self.firsts[face as usize] = NO_INDEX);
        for &(vertex, face) in &self.moves {
            self.nexts[vertex as usize] = std::mem::replace(&mut self.firsts[face as usize], vertex);
        }
        true
    }

    /// Tries the middle of a triangle, and one of the edges that have moved. The next triangle has the other.
    fn is_near_original(&self, [a, b, c]: [DVec3; 3]) -> bool {
        let (middle, edge) = ((a + b + c) / 3.0, b - a);
        let is_near = |point: DVec3| self.is_within(point, SHARE);
        // The distance along an edge peaks where that passes an original one.
        let is_near_around = |share: f64| {
            self.is_within(a + share * edge, SAFE_SHARE)
                || [0.0, -1.0, 1.0, -2.0, 2.0].iter().all(|step| is_near(a + (share + step / 16.0) * edge))
        };
        is_near(a)
            && [0.5, 0.25, 0.75].into_iter().all(is_near_around)
            && (self.is_within(middle, SAFE_SHARE)
                || [middle, a, b, c].iter().all(|to| is_near(middle.lerp(*to, 0.4))))
    }

    /// Whether a point is within a share of the distance from the original.
    fn is_within(&self, point: DVec3, share: f64) -> bool {
        let (squared, is_found) = ((share * self.most).powi(2), std::cell::Cell::new(false));
        let may_be_near = |Bounds { min, max }| {
            !is_found.get() && point.clamp(min.into(), max.into()).distance_squared(point) <= squared
        };
        self.tree.search(may_be_near, |face| {
            let corners = self.triangles[face].map(|vertex| self.positions[vertex as usize]);
            is_found.set(squared_distance(point, corners) <= squared);
        });
        is_found.get()
    }
}

#[inline]
fn squared_distance(point: DVec3, triangle: [DVec3; 3]) -> f64 {
    let [a, b, c] = triangle.map(|corner| corner - point);
    let normal = (b - a).cross(c - a);
    let mut nearest = f64::INFINITY;
    for (from, to) in [(a, b), (b, c), (c, a)] {
        if from.cross(to).dot(normal) <= 0.0 {
            let along = to - from;
            let share = (-from.dot(along) / along.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
            nearest = nearest.min((from + share * along).length_squared());
        }
    }
    if nearest.is_finite() { nearest } else { a.dot(normal).powi(2) / normal.length_squared() }
}
