//! Removing slivers by merging vertices and flipping edges, where that hardly moves the surface.

use cadconv_core::Mesh;
use glam::DVec3;

use crate::repair::non_manifold_edges::keep_triangles;

/// A triangle whose height is less than this fraction of its longest side is a sliver.
const SLENDER: f64 = 0.05;
/// Each change can open the way for another, but few are left after this many passes.
const PASSES: usize = 6;
/// Vertices with more faces than this, such as the middle of a fan, stay put: looking at them is slow.
const MAX_FACES: usize = 64;

/// Removes what slivers it can from a triangle mesh. A closed mesh stays closed, and the rim of an open one stays.
///
/// The surface moves by no more than `slack`, nor by more than `grain` times the length of the edges nearby,
/// which keeps small features whole.
pub fn remove_slivers(mesh: &mut Mesh, slack: f64, grain: f64) {
    let count = mesh.triangles().len();
    let mut faces_at = vec![Vec::new(); mesh.positions.len()];
    (0..).zip(&mesh.corners).for_each(|(corner, &vertex)| faces_at[vertex as usize].push(corner / 3));
    let mut surface =
        Surface { mesh, faces_at, is_alive: vec![true; count], moved: vec![0.0; count], slack, grain };
    for _ in 0..PASSES {
        if (0..count).filter(|&face| surface.improve(face)).count() == 0 {
            break;
        }
    }
    let is_alive = surface.is_alive;
    keep_triangles(mesh, |face| is_alive[face]);
}

struct Surface<'a> {
    mesh: &'a mut Mesh,
    faces_at: Vec<Vec<usize>>,
    is_alive: Vec<bool>,
    /// How far each face may already be from where it was.
    moved: Vec<f64>,
    slack: f64,
    grain: f64,
}

impl Surface<'_> {
    fn at(&self, vertex: u32) -> DVec3 {
        self.mesh.positions[vertex as usize].into()
    }

    fn corners(&self, face: usize) -> [u32; 3] {
        self.mesh.triangles()[face]
    }

    /// Twice the area, along the normal.
    fn normal(&self, [a, b, c]: [u32; 3]) -> DVec3 {
        (self.at(b) - self.at(a)).cross(self.at(c) - self.at(a))
    }

    /// The height as a fraction of the longest side.
    fn quality(&self, corners @ [a, b, c]: [u32; 3]) -> f64 {
        let squared = [(a, b), (b, c), (c, a)].map(|(from, to)| self.at(from).distance_squared(self.at(to)));
        self.normal(corners).length() / squared.into_iter().fold(f64::MIN_POSITIVE, f64::max)
    }

    fn improve(&mut self, face: usize) -> bool {
        let [a, b, c] = self.corners(face);
        if !self.is_alive[face] || self.quality([a, b, c]) >= SLENDER {
            return false;
        }
        let mut sides = [[a, b], [b, c], [c, a]];
        sides.sort_by(|s, t| {
            self.at(s[0]).distance(self.at(s[1])).total_cmp(&self.at(t[0]).distance(self.at(t[1])))
        });
        let [[from, to], _, longest] = sides;
        self.merge(from, to) || self.merge(to, from) || self.flip(face, longest)
    }

    fn faces_along(&self, a: u32, b: u32) -> Vec<usize> {
        let fewer = if self.faces_at[a as usize].len() < self.faces_at[b as usize].len() { a } else { b };
        let has_both = |&face: &usize| self.corners(face).contains(&a) && self.corners(face).contains(&b);
        self.faces_at[fewer as usize].iter().copied().filter(has_both).collect()
    }

    /// Moves one end of an edge onto the other.
    fn merge(&mut self, from: u32, to: u32) -> bool {
        let around = &self.faces_at[from as usize];
        if around.len() > MAX_FACES {
            return false;
        }
        let mut ring: Vec<u32> =
            around.iter().flat_map(|&face| self.corners(face)).filter(|&vertex| vertex != from).collect();
        ring.sort_unstable();
        let is_inner = ring.chunk_by(|a, b| a == b).all(|uses| uses.len() == 2);
        ring.dedup();
        ring.retain(|&vertex| vertex != to);
        // With more or fewer than two neighbours in common, or none besides, the surface would be pinched.
        if !is_inner || ring.iter().filter(|&&vertex| !self.faces_along(vertex, to).is_empty()).count() != 2 {
            return false;
        }
        let (gone, kept): (Vec<usize>, Vec<usize>) =
            around.iter().partition(|&&face| self.corners(face).contains(&to));
        if kept.len() == 1 && self.faces_at[to as usize].len() == 3 {
            return false;
        }
        let step = self.at(to) - self.at(from);
        let shift = around
            .iter()
            .map(|&face| self.normal(self.corners(face)).normalize_or_zero().dot(step).abs())
            .fold(0.0, f64::max);
        let moved = shift + around.iter().map(|&face| self.moved[face]).fold(0.0, f64::max);
        let nearby =
            ring.iter().map(|&vertex| self.at(vertex).distance(self.at(from))).fold(f64::INFINITY, f64::min);
        let merged = |face: usize| self.corners(face).map(|vertex| if vertex == from { to } else { vertex });
        let worst = around.iter().map(|&face| self.quality(self.corners(face))).fold(f64::INFINITY, f64::min);
        let stays_sound = |&face: &usize| {
            self.normal(merged(face)).dot(self.normal(self.corners(face))) > 0.0
                && self.quality(merged(face)) > worst
        };
        if moved > self.slack.min(self.grain * nearby) || !kept.iter().all(stays_sound) {
            return false;
        }
        for face in gone {
            self.is_alive[face] = false;
            self.corners(face)
                .into_iter()
                .for_each(|vertex| self.faces_at[vertex as usize].retain(|&own| own != face));
        }
        for face in kept {
            self.replace(face, from, to, moved);
        }
        true
    }

    /// Turns the edge between a face and its neighbour into the other diagonal of the two.
    fn flip(&mut self, face: usize, [a, b]: [u32; 2]) -> bool {
        let [first, second] = self.faces_along(a, b)[..] else { return false };
        let other = first ^ second ^ face;
        let [c, d] = [face, other]
            .map(|face| self.corners(face).into_iter().fold(a ^ b, |third, vertex| third ^ vertex));
        let (old, new) = ([[a, b, c], [b, a, d]], [[a, d, c], [b, c, d]]);
        let worst = |pair: [[u32; 3]; 2]| self.quality(pair[0]).min(self.quality(pair[1]));
        let facing = self.normal(old[0]) + self.normal(old[1]);
        // The surface moves by the gap between the two diagonals.
        let across = (self.at(b) - self.at(a)).cross(self.at(d) - self.at(c)).normalize_or_zero();
        let moved = across.dot(self.at(c) - self.at(a)).abs() + self.moved[face].max(self.moved[other]);
        let nearby = [(a, c), (b, c), (a, d), (b, d)].map(|(from, to)| self.at(from).distance(self.at(to)));
        let allowed = nearby.into_iter().fold(self.slack, |allowed, length| allowed.min(self.grain * length));
        let is_better = worst(new) > 1.5 * worst(old)
            && new.iter().all(|&corners| self.normal(corners).dot(facing) > 0.0);
        if moved > allowed || !is_better || c == d || !self.faces_along(c, d).is_empty() {
            return false;
        }
        self.replace(face, b, d, moved);
        self.replace(other, a, c, moved);
        true
    }

    fn replace(&mut self, face: usize, old: u32, new: u32, moved: f64) {
        self.mesh.corners[3 * face..][..3]
            .iter_mut()
            .filter(|vertex| **vertex == old)
            .for_each(|vertex| *vertex = new);
        self.faces_at[old as usize].retain(|&own| own != face);
        self.faces_at[new as usize].push(face);
        self.moved[face] = moved;
    }
}
