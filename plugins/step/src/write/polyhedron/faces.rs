//! Gathers neighbouring triangles that lie in one plane.
//!
//! A face grows from the largest triangle that is left, over edges, for as long as the corners stay near its plane.
//! That plane is the mean of the triangles so far, since a small one says little of the whole. If the face ends up
//! touching itself at a corner, or has crept along a curve, it is grown again as a disc in the plane of its first
//! triangle.

use cadconv_core::{Mesh, NO_INDEX};
use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

/// Triangles in one plane. Half-edge `3t + c` of a mesh starts at corner `c` of triangle `t`.
pub struct Patch {
    pub normal: DVec3,
    pub origin: DVec3,
    /// The half-edges around it, no two of which start at one vertex.
    pub border: Vec<usize>,
}

pub fn next(half_edge: usize) -> usize {
    half_edge - half_edge % 3 + (half_edge + 1) % 3
}

/// The patches of a mesh, whose corners are all within about `tolerance` of their planes.
pub fn patches(mesh: &Mesh, tolerance: f64) -> Vec<Patch> {
    let count = mesh.triangles().len();
    let mut grower = Grower { mesh, tolerance, twins: twins(mesh), owners: vec![NO_INDEX; count] };
    let mut seeds: Vec<(f64, usize)> =
        (0..count).map(|seed| (grower.area_vector(seed).length(), seed)).collect();
    seeds.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut patches = Vec::new();
    for (_, seed) in seeds {
        if grower.owners[seed] == NO_INDEX {
            let (members, mut patch) = grower.grow(seed, false);
            if members.len() > 1 && !grower.is_sound(&members, &patch) {
                members.iter().for_each(|&member| grower.owners[member] = NO_INDEX);
                patch = grower.grow(seed, true).1;
            }
            patches.push(patch);
        }
    }
    patches
}

/// For each half-edge the one that runs against it, if the two are alone on their edge.
fn twins(mesh: &Mesh) -> Vec<Option<u32>> {
    let ends = |half_edge: usize| (mesh.corners[half_edge], mesh.corners[next(half_edge)]);
    let mut lone = FxHashMap::default();
    for half_edge in 0..mesh.corners.len() {
        lone.entry(ends(half_edge)).and_modify(|found| *found = None).or_insert(Some(half_edge as u32));
    }
    let twin = |(from, to)| lone[&(from, to)].and(*lone.get(&(to, from))?);
    (0..mesh.corners.len()).map(ends).map(twin).collect()
}

struct Grower<'a> {
    mesh: &'a Mesh,
    tolerance: f64,
    twins: Vec<Option<u32>>,
    /// For each triangle the first of its patch.
    owners: Vec<u32>,
}

impl Grower<'_> {
    fn point(&self, half_edge: usize) -> DVec3 {
        self.mesh.positions[self.mesh.corners[half_edge] as usize].into()
    }

    fn corners(&self, triangle: usize) -> [DVec3; 3] {
        [0, 1, 2].map(|corner| self.point(3 * triangle + corner))
    }

    /// Its normal, as long as twice its area.
    fn area_vector(&self, triangle: usize) -> DVec3 {
        let [a, b, c] = self.corners(triangle);
        (b - a).cross(c - a)
    }

    fn is_inner(&self, half_edge: usize, seed: usize) -> bool {
        self.twins[half_edge].is_some_and(|twin| self.owners[twin as usize / 3] as usize == seed)
    }

    /// Whether the triangle of a half-edge may join a patch across it.
    fn fits(&self, half_edge: usize, patch: &Patch) -> bool {
        let [a, b, c] = [half_edge, next(half_edge), next(next(half_edge))].map(|at| self.point(at));
        let (area, base) = ((b - a).cross(c - a), a.distance_squared(b));
        let longest = base.max(a.distance_squared(c)).max(b.distance_squared(c));
        // A triangle that is only a line has no normal. Joined by its longest side, it just adds a corner.
        if area.length() <= 1e-9 * longest {
            return base == longest;
        }
        patch.normal.dot(c - patch.origin).abs() <= self.tolerance
            && area.dot(patch.normal) > 0.5 * area.length()
    }

    fn grow(&mut self, seed: usize, stays_a_disc: bool) -> (Vec<usize>, Patch) {
        let [a, b, c] = self.corners(seed);
        let (mut sum, mut moment, mut weight) = (self.area_vector(seed), DVec3::ZERO, 0.0);
        let any_normal = || (b - a).normalize_or(DVec3::X).any_orthonormal_vector();
        let mut patch =
            Patch { normal: sum.try_normalize().unwrap_or_else(any_normal), origin: a, border: Vec::new() };
        let (middle, mut members) = ((a + b + c) / 3.0, vec![seed]);
        let mut vertices =
            FxHashSet::from_iter(self.mesh.triangles()[seed].into_iter().filter(|_| stays_a_disc));
        self.owners[seed] = seed as u32;
        let mut at = 0;
        while let Some(&member) = members.get(at / 3) {
            let twin = self.twins[3 * member + at % 3].map(|twin| twin as usize);
            at += 1;
            let Some(twin) =
                twin.filter(|&twin| self.owners[twin / 3] == NO_INDEX && self.fits(twin, &patch))
            else {
                continue;
            };
            if stays_a_disc {
                let fills_notch = self.is_inner(next(twin), seed) || self.is_inner(next(next(twin)), seed);
                if !vertices.insert(self.mesh.corners[next(next(twin))]) && !fills_notch {
                    continue;
                }
            } else {
                let area = self.area_vector(twin / 3);
                moment += (self.corners(twin / 3).into_iter().sum::<DVec3>() / 3.0 - middle) * area.length();
                (sum, weight) = (sum + area, weight + area.length());
                patch.normal = sum.normalize_or(patch.normal);
                let total = (weight + self.area_vector(seed).length()).max(f64::MIN_POSITIVE);
                patch.origin = middle + moment / total;
            }
            self.owners[twin / 3] = seed as u32;
            members.push(twin / 3);
        }
        let half_edges = members.iter().flat_map(|member| 3 * member..3 * member + 3);
        patch.border = half_edges.filter(|&half_edge| !self.is_inner(half_edge, seed)).collect();
        (members, patch)
    }

    fn is_sound(&self, members: &[usize], patch: &Patch) -> bool {
        let is_near = |corner: DVec3| patch.normal.dot(corner - patch.origin).abs() <= self.tolerance;
        let mut starts = FxHashSet::default();
        !patch.border.is_empty()
            && patch.border.iter().all(|&half_edge| starts.insert(self.mesh.corners[half_edge]))
            && members.iter().flat_map(|&member| self.corners(member)).all(is_near)
    }
}
