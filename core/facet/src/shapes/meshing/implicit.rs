//! A first mesh of the surface on which a field is 0, by marching tetrahedra.

use cadconv_core::{Mesh, Result};
use cadconv_geometry::{Bounds, drop_opposed_pairs, separate_edges, weld};
use glam::{DVec3, UVec3};
use rustc_hash::FxHashMap;

use super::tetrahedra::{SIDE, Tetrahedron, offset};
use crate::shapes::form::Job;

/// A smooth function that is below 0 inside a solid.
pub trait Field {
    /// The value and the gradient.
    fn at(&self, point: DVec3) -> (f64, DVec3);

    /// False only if it is nowhere 0 in this box.
    fn may_cross(&self, min: DVec3, max: DVec3) -> bool;

    /// The point of the surface next to this one, by Newton's method in steps of at most `reach`.
    fn project(&self, mut point: DVec3, reach: f64) -> DVec3 {
        for _ in 0..30 {
            let (value, gradient) = self.at(point);
            let step = (gradient * (value / gradient.length_squared())).clamp_length_max(reach);
            if !step.is_finite() || step.length() < 1e-10 * reach {
                break;
            }
            point -= step;
        }
        point
    }
}

/// Cubic cells that cover a box.
pub struct Lattice {
    origin: DVec3,
    cell: f64,
    /// Cells along each axis; a power of two.
    count: u32,
}

/// A crossing within this part of an edge from a node merges with the others there, which avoids slivers.
const MERGE: f64 = 0.3;

impl Lattice {
    pub fn new(bounds: Bounds, cell: f64) -> Self {
        let count = (DVec3::from(bounds.size()).max_element() / cell + 2.0) as u32;
        Self { origin: DVec3::from(bounds.min) - 0.61 * cell, cell, count: count.next_power_of_two() }
    }

    fn position(&self, node: UVec3) -> DVec3 {
        self.origin + node.as_dvec3() * (self.cell / f64::from(SIDE))
    }

    /// The least corner of each cell that the surface may pass through.
    fn cells(&self, field: &impl Field) -> impl Iterator<Item = UVec3> {
        let mut pending = vec![(UVec3::ZERO, self.count * SIDE)];
        std::iter::from_fn(move || {
            loop {
                let (corner, size) = pending.pop()?;
                match field.may_cross(self.position(corner), self.position(corner + size)) {
                    true if size == SIDE => return Some(corner),
                    true => pending.extend((0..8).map(|bits| (corner + offset(bits) * (size / 2), size / 2))),
                    false => {}
                }
            }
        })
    }

    /// The tetrahedra that the surface may pass through, none larger than is `wanted` where it lies.
    fn tetrahedra(
        &self,
        field: &impl Field,
        wanted: impl Fn(DVec3) -> f64,
    ) -> impl Iterator<Item = Tetrahedron> {
        let (mut cells, mut pending, mut sizes) = (self.cells(field), Vec::new(), FxHashMap::default());
        let may_cross = |half: &Tetrahedron| {
            let [a, b, c, d] = half.nodes;
            field.may_cross(self.position(a.min(b).min(c).min(d)), self.position(a.max(b).max(c).max(d)))
        };
        std::iter::from_fn(move || {
            loop {
                let Some(next) = pending.pop() else {
                    pending.extend(Tetrahedron::of_cube(cells.next()?));
                    sizes.clear();
                    continue;
                };
                let Some((middle, halves)) = next.halves() else { return Some(next) };
                if next.size() * self.cell
                    <= *sizes.entry(middle).or_insert_with(|| wanted(self.position(middle)))
                {
                    return Some(next);
                }
                pending.extend(halves.into_iter().filter(may_cross));
            }
        })
    }

    pub fn bounds_of_surface(&self, field: &impl Field) -> Bounds {
        let corners = self.cells(field).flat_map(|cell| [cell, cell + SIDE]);
        Bounds::of(corners.map(|node| self.position(node).to_array()))
    }

    /// A closed mesh with its vertices on the surface.
    ///
    /// Cells are made smaller where that is `wanted`, which must grow no faster than [`GRADING`](super::GRADING).
    pub fn mesh(&self, field: &impl Field, wanted: impl Fn(DVec3) -> f64, job: &Job) -> Result<Mesh> {
        let (mut mesh, mut vertices, mut signs) =
            (Mesh::default(), FxHashMap::default(), FxHashMap::default());
        let mut crossings: FxHashMap<[UVec3; 2], u32> = FxHashMap::default();
        for (visited, tetrahedron) in self.tetrahedra(field, wanted).enumerate() {
            job.allow((visited / 6).max(mesh.triangles().len()) as f64)?;
            let is_inside =
                |node| *signs.entry(node).or_insert_with(|| field.at(self.position(node)).0 < 0.0);
            for edges in tetrahedron.cut(tetrahedron.nodes.map(is_inside)) {
                let corners = edges.map(|edge| {
                    *crossings.entry(edge).or_insert_with(|| {
                        let (key, t) = self.crossing(field, edge);
                        *vertices.entry(key).or_insert_with(|| {
                            let [inside, outside] = edge.map(|node| self.position(node));
                            let reach = 0.1 * tetrahedron.size() * self.cell;
                            mesh.push_vertex(field.project(inside.lerp(outside, t), reach).into())
                        })
                    })
                });
                mesh.corners.extend(corners);
            }
        }
        weld(&mut mesh, 0.0);
        drop_opposed_pairs(&mut mesh);
        weld(&mut mesh, 0.0);
        separate_edges(&mut mesh);
        (0..3).for_each(|_| relax(&mut mesh, field));
        Ok(mesh)
    }

    /// For an edge that runs outward: the edge or the node that owns its vertex, and how far along that is.
    fn crossing(&self, field: &impl Field, edge: [UVec3; 2]) -> ([UVec3; 2], f64) {
        let [inside, outside] = edge.map(|node| self.position(node));
        let (mut t, mut step) = (0.5, 0.25);
        while step > 0.002 {
            t += if field.at(inside.lerp(outside, t)).0 < 0.0 { step } else { -step };
            step *= 0.5;
        }
        ([edge[usize::from(t > 1.0 - MERGE)], edge[usize::from(t >= MERGE)]], t)
    }
}

/// Slides each vertex along the surface towards the middle of its neighbours.
fn relax(mesh: &mut Mesh, field: &impl Field) {
    let mut pulls = vec![(DVec3::ZERO, 0.0, 0.0); mesh.positions.len()];
    for &[a, b, c] in mesh.triangles() {
        for (own, other) in [(a, b), (b, c), (c, a)].map(|(own, other)| (own as usize, other as usize)) {
            let pull = DVec3::from(mesh.positions[other]) - DVec3::from(mesh.positions[own]);
            pulls[own] = (pulls[own].0 + pull, pulls[own].1 + pull.length(), pulls[own].2 + 1.0);
        }
    }
    for (position, (pull, lengths, count)) in mesh.positions.iter_mut().zip(pulls) {
        let (point, normal) = (DVec3::from(*position), field.at((*position).into()).1.normalize_or_zero());
        let slide = (pull - normal * pull.dot(normal)) * (0.7 / count);
        *position = field.project(point + slide, 0.5 * lengths / count).into();
    }
}
