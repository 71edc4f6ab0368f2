//! The operands' triangles, perturbed, numbered together and arranged for searching.
//!
//! Each operand is moved as a whole by its own tiny, fixed, pseudo-random offset. Its faces stay flat and its
//! edges straight, but it no longer shares a plane, a line or a point with any other.

use std::cell::{Cell, OnceCell};
use std::cmp::Ordering;
use std::ops::Range;

use cadconv_core::Mesh;
use cadconv_geometry::{Bounds, BoxTree};
use glam::DVec3;

use crate::broad_phase::{Bvh, Scratch, Triangle};
use crate::exact::{PerturbedVertex, Plane};
use crate::split_mix::split_mix;

/// An operand with more facets than this is put through another's BVH once or twice before it gets its own.
const HUGE: usize = 50_000;

/// A triangle of an operand.
pub(crate) struct Facet {
    pub operand: u32,
    /// Its number in the operand's mesh.
    pub triangle: u32,
    pub vertices: [u32; 3],
    pub plane: Plane,
}

/// Some facets in a row, and a box around them that allows for the perturbations.
#[derive(Default)]
struct Run {
    facets: Range<usize>,
    bounds: Bounds,
}

struct Operand {
    perturbation: DVec3,
    scope: Bounds,
    first_vertex: u32,
    live: Run,
    others: Run,
    /// Of both runs, made when first needed.
    bvh: OnceCell<Bvh>,
    /// How many smaller operands it has met.
    meetings: Cell<u32>,
}

impl Operand {
    fn count(&self) -> usize {
        self.live.facets.len() + self.others.facets.len()
    }

    fn bounds(&self) -> Bounds {
        self.live.bounds.union(self.others.bounds)
    }
}

/// All triangles that can bear on the result.
pub(crate) struct Operands {
    pub positions: Vec<DVec3>,
    /// The live facets, which reach into their operand's scope and so may be part of the result; then the
    /// others that edges of live ones may cross.
    pub facets: Vec<Facet>,
    pub live_count: usize,
    /// How far apart the perturbations can move two points, at most.
    pub margin: f64,
    operands: Vec<Operand>,
    tree: BoxTree,
}

impl Operands {
    /// Takes each operand's mesh, box and scope. The boxes must allow for `perturbation` along each axis.
    pub fn new(meshes: &[&Mesh], boxes: &[Bounds], scopes: &[Bounds], perturbation: f64) -> Self {
        let used = || (0..meshes.len()).filter(|&operand| !scopes[operand].is_empty());
        let used_box =
            |operand: usize| if scopes[operand].is_empty() { Bounds::EMPTY } else { boxes[operand] };
        let mut all = Self {
            positions: Vec::with_capacity(used().map(|operand| meshes[operand].positions.len()).sum()),
            facets: Vec::with_capacity(used().map(|operand| meshes[operand].triangles().len()).sum()),
            live_count: 0,
            margin: 4.0 * perturbation,
            operands: Vec::with_capacity(meshes.len()),
            tree: BoxTree::new((0..meshes.len()).map(used_box)),
        };
        for (number, (mesh, &scope)) in (0u64..).zip(meshes.iter().zip(scopes)) {
            let (live, others, bvh, meetings) = Default::default();
            let scatter =
                |axis: u64| split_mix(3 * number + axis) as i64 as f64 / i64::MAX as f64 * perturbation;
            let (perturbation, first_vertex) =
                (DVec3::from([1, 2, 3].map(scatter)), all.positions.len() as u32);
            all.operands.push(Operand { perturbation, scope, first_vertex, live, others, bvh, meetings });
            if !scope.is_empty() {
                all.positions.extend(mesh.positions.iter().copied().map(DVec3::from));
            }
        }
        let is_all_live = |operand: usize| scopes[operand].contains(boxes[operand]);
        for operand in used() {
            let (scope, is_all_live) = (scopes[operand], is_all_live(operand));
            all.operands[operand].live = all.gather(operand, meshes[operand], |corners, bounds| {
                is_all_live || reaches(corners, bounds, scope)
            });
        }
        all.live_count = all.facets.len();
        let mut reach =
            all.operands.iter().fold(Bounds::EMPTY, |all, operand| all.union(operand.live.bounds));
        // `windings` casts its rays along x.
        reach.max[0] = f64::INFINITY;
        for operand in used().filter(|&operand| !is_all_live(operand)) {
            all.operands[operand].others = all.gather(operand, meshes[operand], |corners, bounds| {
                bounds.overlaps(reach) && !reaches(corners, bounds, scopes[operand])
            });
        }
        all
    }

    /// Adds the triangles of an operand that are `wanted`, by their corners and box.
    fn gather(&mut self, operand: usize, mesh: &Mesh, wanted: impl Fn(&[DVec3; 3], Bounds) -> bool) -> Run {
        let Operand { perturbation, first_vertex, .. } = self.operands[operand];
        let (first, mut all) = (self.facets.len(), Bounds::EMPTY);
        for (triangle, &[a, b, c]) in (0..).zip(mesh.triangles()) {
            let position = |vertex: u32| DVec3::from(mesh.positions[vertex as usize]);
            let corners = [position(a), position(b), position(c)];
            let bounds = box_of(&corners).grown(self.margin);
            if wanted(&corners, bounds) {
                let vertices = [first_vertex + a, first_vertex + b, first_vertex + c];
                let plane = Plane::of_triangle(corners, perturbation);
                self.facets.push(Facet { operand: operand as u32, triangle, vertices, plane });
                all = all.union(bounds);
            }
        }
        Run { facets: first..self.facets.len(), bounds: all }
    }

    /// How many operands there are, unused ones included.
    pub fn count(&self) -> usize {
        self.operands.len()
    }

    /// Frees all else, for the clean-up to use.
    pub fn into_live_facets(mut self) -> Vec<Facet> {
        self.facets.truncate(self.live_count);
        self.facets
    }

    #[inline]
    pub fn vertex(&self, operand: u32, vertex: u32) -> PerturbedVertex {
        PerturbedVertex {
            position: self.positions[vertex as usize],
            perturbation: self.operands[operand as usize].perturbation,
        }
    }

    /// Whether two operands matter at some same place. If not, each is taken to be absent for the other.
    #[inline]
    pub fn are_related(&self, first: u32, second: u32) -> bool {
        self.operands[first as usize].scope.overlaps(self.operands[second as usize].scope)
    }

    /// Calls `found` with each two related operands.
    pub fn for_each_related(&self, mut found: impl FnMut([usize; 2])) {
        self.tree.pairs(|first, second| {
            if self.are_related(first as u32, second as u32) {
                found([first, second]);
            }
        });
    }

    /// Calls `found` with the facets of two operands that may cross, at least the first of them live.
    #[inline]
    pub fn for_each_pair(&self, pair: [usize; 2], scratch: &mut Scratch, mut found: impl FnMut([u32; 2])) {
        let (mut few, mut many) = (&self.operands[pair[0]], &self.operands[pair[1]]);
        if few.count() > many.count() {
            (few, many) = (many, few);
        }
        many.meetings.set(many.meetings.get() + 1);
        if many.count() > HUGE && many.meetings.get() <= 2 {
            (few, many) = (many, few);
        }
        let near = |run: &Run, bounds: Bounds| {
            let facets = if run.bounds.overlaps(bounds) { run.facets.clone() } else { 0..0 };
            facets.filter(move |&facet| box_of(&self.facets[facet].plane.corners).overlaps(bounds))
        };
        let mut probes = near(&few.live, many.bounds()).chain(near(&few.others, many.live.bounds)).peekable();
        if probes.peek().is_some() {
            self.bvh(many).search(probes.map(|facet| self.triangle(facet)), self.margin, scratch, |a, b| {
                if (a.min(b) as usize) < self.live_count {
                    found([a.min(b), a.max(b)]);
                }
            });
        }
    }

    /// Calls `found` with each related operand near a vertex of a live facet, and how often it winds around it.
    pub fn windings(
        &self,
        operand: u32,
        vertex: u32,
        scratch: &mut Scratch,
        mut found: impl FnMut(u32, i32),
    ) {
        let start = self.vertex(operand, vertex);
        self.tree.overlapping(Bounds::of([start.position.to_array()]), |number| {
            let other = &self.operands[number];
            if number == operand as usize || other.count() == 0 || !self.are_related(operand, number as u32) {
                return;
            }
            let beyond = other.bounds().max[0].max(start.position.x) + other.bounds().size()[0];
            let end = PerturbedVertex { position: start.position.with_x(beyond), ..start };
            let ray = Triangle {
                number: 0,
                corners: [start.position, end.position, end.position],
                direction: DVec3::Y,
            };
            let mut winding = 0;
            self.bvh(other).search([ray].into_iter(), self.margin, scratch, |_, facet| {
                let plane = &self.facets[facet as usize].plane;
                let side = plane.side(&start);
                if side != plane.side(&end) && plane.is_hit_by([start, end]) {
                    winding += if side == Ordering::Less { 1 } else { -1 };
                }
            });
            found(number as u32, winding);
        });
    }

    fn bvh<'a>(&self, operand: &'a Operand) -> &'a Bvh {
        operand.bvh.get_or_init(|| {
            let (live, others, bounds) = (&operand.live.facets, &operand.others.facets, operand.bounds());
            let triangle = |at: usize| {
                self.triangle(if at < live.len() { live.start + at } else { others.start + at - live.len() })
            };
            Bvh::new(
                operand.count(),
                triangle,
                bounds.center().into(),
                DVec3::from(bounds.size()).length() / 2.0,
            )
        })
    }

    #[inline]
    fn triangle(&self, facet: usize) -> Triangle {
        let plane = &self.facets[facet].plane;
        Triangle { number: facet as u32, corners: plane.corners, direction: plane.direction() }
    }
}

#[inline]
fn box_of(&[a, b, c]: &[DVec3; 3]) -> Bounds {
    Bounds { min: a.min(b).min(c).into(), max: a.max(b).max(c).into() }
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
