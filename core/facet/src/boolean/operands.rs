//! The operands' triangles, numbered together and arranged for searching.

use std::cmp::Ordering;

use cadconv_core::Mesh;
use cadconv_geometry::{Bounds, BoxTree};
use glam::DVec3;

use super::predicates::{Plane, Spot};

/// A triangle of an operand.
pub(super) struct Facet {
    pub operand: u32,
    /// Its number in the operand's mesh.
    pub triangle: u32,
    pub vertices: [u32; 3],
    pub plane: Plane,
}

/// A run of facets, and a tree of their boxes.
pub(super) struct Run {
    first: usize,
    tree: BoxTree,
}

/// All triangles that can bear on the result.
pub(super) struct Operands {
    pub positions: Vec<DVec3>,
    /// The live facets, which reach into their operand's scope and so may be part of the result; then the
    /// others that edges of live ones may cross.
    pub facets: Vec<Facet>,
    pub live_count: usize,
    nudges: Vec<DVec3>,
    /// Each operand's live facets and its others.
    runs: Vec<[Run; 2]>,
    tree: BoxTree,
}

impl Operands {
    /// Takes each operand's mesh, box and scope. The boxes must allow for a nudge of up to `nudge` along each axis.
    pub fn new(meshes: &[&Mesh], boxes: &[Bounds], scopes: &[Bounds], nudge: f64) -> Self {
        let nudges: Vec<_> = (0..meshes.len() as u64).map(|operand| scatter(operand) * nudge).collect();
        let (mut positions, mut firsts) = (Vec::new(), Vec::new());
        for mesh in meshes {
            firsts.push(positions.len() as u32);
            positions.extend(mesh.positions.iter().copied().map(DVec3::from));
        }
        let mut facets = Vec::new();
        let mut gather = |operand: usize, wanted: &dyn Fn(&[DVec3; 3], Bounds) -> bool| {
            let (first, mut boxes) = (facets.len(), Vec::new());
            let triangles = if scopes[operand].is_empty() { &[] } else { meshes[operand].triangles() };
            for (triangle, &corners) in (0..).zip(triangles) {
                let vertices = corners.map(|vertex| firsts[operand] + vertex);
                let corners = vertices.map(|vertex| positions[vertex as usize]);
                let bounds = Bounds::of(corners.map(|corner| corner.to_array())).grown(2.0 * nudge);
                if wanted(&corners, bounds) {
                    let plane = Plane::of_triangle(corners, nudges[operand]);
                    facets.push(Facet { operand: operand as u32, triangle, vertices, plane });
                    boxes.push(bounds);
                }
            }
            Run { first, tree: BoxTree::new(boxes) }
        };
        let live: Vec<Run> = (0..meshes.len())
            .map(|operand| gather(operand, &|corners, bounds| reaches(corners, bounds, scopes[operand])))
            .collect();
        let mut reach = live.iter().fold(Bounds::EMPTY, |all, run| all.union(run.tree.bounds()));
        // `windings` casts its rays along x.
        reach.max[0] = f64::INFINITY;
        let runs: Vec<[Run; 2]> = live
            .into_iter()
            .zip(scopes)
            .enumerate()
            .map(|(operand, (live, &scope))| {
                [
                    live,
                    gather(operand, &|corners, bounds| {
                        bounds.overlaps(reach) && !reaches(corners, bounds, scope)
                    }),
                ]
            })
            .collect();
        let live_count = runs.first().map_or(0, |[_, others]| others.first);
        let used = boxes
            .iter()
            .zip(scopes)
            .map(|(&bounds, scope)| if scope.is_empty() { Bounds::EMPTY } else { bounds });
        Self { positions, facets, live_count, nudges, runs, tree: BoxTree::new(used) }
    }

    #[inline]
    pub fn spot(&self, operand: u32, vertex: u32) -> Spot {
        Spot { position: self.positions[vertex as usize], nudge: self.nudges[operand as usize] }
    }

    /// Calls `found` with facets of different operands whose boxes overlap, at least the first of them live.
    pub fn for_each_pair(&self, mut found: impl FnMut(u32, u32)) {
        let mut meet = |first: &Run, second: &Run| {
            first
                .tree
                .pairs_with(&second.tree, |a, b| found((first.first + a) as u32, (second.first + b) as u32));
        };
        self.tree.pairs(|a, b| {
            let ([live_a, others_a], [live_b, others_b]) = (&self.runs[a], &self.runs[b]);
            meet(live_a, live_b);
            meet(live_a, others_b);
            meet(live_b, others_a);
        });
    }

    /// Calls `found` with each other operand near a vertex of a live facet, and how often it winds around it.
    pub fn windings(&self, operand: u32, vertex: u32, mut found: impl FnMut(u32, i32)) {
        let start = self.spot(operand, vertex);
        let beyond = self.tree.bounds().max[0] + self.tree.bounds().diagonal();
        let end = Spot { position: start.position.with_x(beyond), ..start };
        let ray = Bounds::of([start.position.to_array(), end.position.to_array()]);
        self.tree.overlapping(Bounds::of([ray.min]), |other| {
            let mut winding = 0;
            for run in self.runs[other].iter().filter(|_| other != operand as usize) {
                run.tree.overlapping(ray, |facet| {
                    let plane = &self.facets[run.first + facet].plane;
                    let side = plane.side(&start);
                    if side != plane.side(&end) && plane.is_pierced_by([start, end]) {
                        winding += if side == Ordering::Less { 1 } else { -1 };
                    }
                });
            }
            found(other as u32, winding);
        });
    }
}

/// Whether a triangle may have a point in a box: its own box overlaps it, and its plane passes through it.
#[inline]
fn reaches(&[a, b, c]: &[DVec3; 3], bounds: Bounds, scope: Bounds) -> bool {
    if !bounds.overlaps(scope) {
        return false;
    }
    let normal = (b - a).cross(c - a);
    let rounding =
        1e-14 * (b - a).length_squared().max((c - a).length_squared()) * bounds.size().iter().sum::<f64>();
    let common = bounds.intersection(scope);
    normal.dot(DVec3::from(common.center()) - a).abs()
        <= normal.abs().dot(common.size().into()) / 2.0 + rounding
}

/// A point of the cube from -1 to 1 that looks random but depends only on the seed (SplitMix64).
fn scatter(seed: u64) -> DVec3 {
    DVec3::from([1, 2, 3].map(|axis| {
        let mut bits = (3 * seed + axis).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (bits ^ bits >> 31) as i64 as f64 / i64::MAX as f64
    }))
}
