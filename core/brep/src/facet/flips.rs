//! Flips the edges of triangles that stand on edge in space.
//!
//! A chart evens out the lengths of u and v, but not the angle between them. Where they run askew, as along a
//! twisted pipe, a triangle that is round in the chart is a sliver in space, and its plane is far from the surface's.
//! More points would not help, as smaller triangles have the same shape.

use cadconv_core::NO_INDEX;
use rustc_hash::FxHashMap;
use spade::Triangulation;
use spade::handles::FixedVertexHandle;

use super::inner::Interior;
use super::outline::Site;
use super::survey::angle;
use super::{Allowance, SLACK};

/// A flip must lower the greater tilt of its two triangles to this share of what it was, so that flipping ends.
const GAIN: f64 = 0.95;
/// The middle of a triangle may be 4/3 as far from the surface as the middles of its edges.
const EDGE_SAG: f64 = 0.75;

type Triangle = [FixedVertexHandle; 3];

struct Flipper<'a> {
    interior: &'a Interior<'a>,
    allowance: &'a Allowance,
    triangles: &'a mut [Triangle],
    /// The triangle on the left of each edge.
    owners: FxHashMap<[FixedVertexHandle; 2], usize>,
}

/// Lessens the tilt of those of a face's triangles that have more than is allowed, as far as flips can.
pub fn level(triangles: &mut [Triangle], interior: &Interior, allowance: &Allowance) {
    let mut flipper = Flipper { interior, allowance, triangles, owners: FxHashMap::default() };
    let mut pending: Vec<usize> = (0..flipper.triangles.len()).filter(|&at| flipper.is_tilted(at)).collect();
    if !pending.is_empty() {
        (0..flipper.triangles.len()).for_each(|at| flipper.put(at, flipper.triangles[at]));
    }
    while let Some(at) = pending.pop() {
        if flipper.is_tilted(at)
            && let Some(other) = (0..3).find_map(|side| flipper.flip(at, side))
        {
            pending.extend([at, other]);
        }
    }
}

impl Flipper<'_> {
    fn site(&self, handle: FixedVertexHandle) -> Site {
        *self.interior.outline().sites.vertex(handle).data()
    }

    fn tilt(&self, triangle: Triangle) -> f64 {
        let samples @ [(a, _), (b, _), (c, _)] = triangle.map(|site| self.interior.samples[site.index()]);
        samples.iter().map(|&(_, normal)| angle(normal, (b - a).cross(c - a))).fold(0.0, f64::max)
    }

    fn is_tilted(&self, at: usize) -> bool {
        self.tilt(self.triangles[at]) > self.allowance.tilt
    }

    fn put(&mut self, at: usize, triangle @ [a, b, c]: Triangle) {
        self.triangles[at] = triangle;
        self.owners.extend([[a, b], [b, c], [c, a]].map(|edge| (edge, at)));
    }

    /// Flips one side of a triangle if that helps, and returns the other triangle that changes.
    fn flip(&mut self, at: usize, side: usize) -> Option<usize> {
        let [a, b, c] = [0, 1, 2].map(|corner| self.triangles[at][(side + corner) % 3]);
        let other = *self.owners.get(&[b, a])?;
        let d = self.triangles[other].into_iter().find(|&corner| corner != a && corner != b)?;
        let flipped = [[c, a, d], [d, b, c]];
        let is_counter_clockwise = |triangle: &Triangle| {
            let [p, q, r] = triangle.map(|corner| self.site(corner).place);
            (q - p).perp_dot(r - p) > 0.0
        };
        let before = self.tilt([a, b, c]).max(self.tilt([b, a, d]));
        let helps = flipped.iter().all(|it| is_counter_clockwise(it) && self.tilt(*it) < GAIN * before);
        if !helps || self.interior.outline().sites.exists_constraint(a, b) || !self.may_join(c, d) {
            return None;
        }
        for edge in [[a, b], [b, a]] {
            self.owners.remove(&edge);
        }
        self.put(at, flipped[0]);
        self.put(other, flipped[1]);
        Some(other)
    }

    /// Whether a new edge is within the allowance.
    fn may_join(&self, from: FixedVertexHandle, to: FixedVertexHandle) -> bool {
        let normals = [from, to].map(|end| self.interior.samples[end.index()].1);
        (self.site(from).vertex == NO_INDEX || self.site(from).vertex != self.site(to).vertex)
            && angle(normals[0], normals[1]) <= SLACK * self.allowance.turn
            && self.interior.sag([from, to]).abs() <= EDGE_SAG * self.allowance.sag
    }
}
