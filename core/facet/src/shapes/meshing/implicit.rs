//! A first, even mesh of the surface on which a field is 0, by marching tetrahedra.

use cadconv_core::{Mesh, Result};
use cadconv_geometry::{Bounds, drop_opposed_pairs, weld};
use glam::{DVec3, UVec3};
use rustc_hash::FxHashMap;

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
        self.origin + node.as_dvec3() * self.cell
    }

    /// The least corner of each cell that the surface may pass through.
    fn cells(&self, field: &impl Field) -> impl Iterator<Item = UVec3> {
        let mut pending = vec![(UVec3::ZERO, self.count)];
        std::iter::from_fn(move || {
            loop {
                let (corner, size) = pending.pop()?;
                match field.may_cross(self.position(corner), self.position(corner + size)) {
                    true if size == 1 => return Some(corner),
                    true => pending.extend((0..8).map(|bits| (corner + offset(bits) * (size / 2), size / 2))),
                    false => {}
                }
            }
        })
    }

    pub fn bounds_of_surface(&self, field: &impl Field) -> Bounds {
        Bounds::of(
            self.cells(field).flat_map(|cell| [cell, cell + 1]).map(|node| self.position(node).to_array()),
        )
    }

    /// A closed mesh with its vertices on the surface.
    pub fn mesh(&self, field: &impl Field, job: &Job) -> Result<Mesh> {
        let (mut mesh, mut vertices, mut signs) =
            (Mesh::default(), FxHashMap::default(), FxHashMap::default());
        let mut crossings: FxHashMap<[UVec3; 2], u32> = FxHashMap::default();
        for (visited, cell) in self.cells(field).enumerate() {
            job.allow(visited.max(mesh.triangles().len()) as f64)?;
            let nodes: [UVec3; 8] = std::array::from_fn(|bits| cell + offset(bits));
            let is_inside =
                nodes.map(|node| *signs.entry(node).or_insert_with(|| field.at(self.position(node)).0 < 0.0));
            for edges in TETRAHEDRA.into_iter().flat_map(|corners| cut_tetrahedron(corners, &is_inside)) {
                let corners = edges.map(|edge| {
                    let edge = edge.map(|corner| nodes[corner]);
                    *crossings.entry(edge).or_insert_with(|| {
                        let (key, position) = self.crossing(field, edge);
                        *vertices.entry(key).or_insert_with(|| mesh.push_vertex(position.into()))
                    })
                });
                mesh.corners.extend(corners);
            }
        }
        weld(&mut mesh, 0.0);
        drop_opposed_pairs(&mut mesh);
        weld(&mut mesh, 0.0);
        (0..3).for_each(|_| relax(&mut mesh, field, 0.5 * self.cell));
        Ok(mesh)
    }

    /// Where the surface crosses an edge that runs outward, and the edge or the node that owns the vertex.
    fn crossing(&self, field: &impl Field, edge: [UVec3; 2]) -> ([UVec3; 2], DVec3) {
        let [inside, outside] = edge.map(|node| self.position(node));
        let (mut t, mut step) = (0.5, 0.25);
        while step > 0.002 {
            t += if field.at(inside.lerp(outside, t)).0 < 0.0 { step } else { -step };
            step *= 0.5;
        }
        let key = [edge[usize::from(t > 1.0 - MERGE)], edge[usize::from(t >= MERGE)]];
        (key, field.project(inside.lerp(outside, t), 0.1 * self.cell))
    }
}

fn offset(bits: usize) -> UVec3 {
    UVec3::from([0, 1, 2].map(|axis| (bits >> axis & 1) as u32))
}

/// Six right-handed tetrahedra that fill a cube, round its diagonal.
const TETRAHEDRA: [[usize; 4]; 6] =
    [[0, 1, 3, 7], [0, 3, 2, 7], [0, 2, 6, 7], [0, 6, 4, 7], [0, 4, 5, 7], [0, 5, 1, 7]];

/// The outward triangles of the surface in a tetrahedron. A corner is an edge, from inside to outside.
fn cut_tetrahedron(corners: [usize; 4], is_inside: &[bool; 8]) -> Vec<[[usize; 2]; 3]> {
    let mut order = [0, 1, 2, 3];
    order.sort_by_key(|&at| !is_inside[corners[at]]);
    let inversions =
        (0..4).flat_map(|i| (i..4).map(move |j| (i, j))).filter(|&(i, j)| order[i] > order[j]).count();
    let [a, b, c, d] = order.map(|at| corners[at]);
    let mut triangles = match corners.iter().filter(|&&corner| is_inside[corner]).count() {
        1 => vec![[[a, b], [a, c], [a, d]]],
        2 => vec![[[a, c], [a, d], [b, d]], [[a, c], [b, d], [b, c]]],
        3 => vec![[[a, d], [b, d], [c, d]]],
        _ => Vec::new(),
    };
    triangles.iter_mut().filter(|_| inversions % 2 == 1).for_each(|triangle| triangle.swap(1, 2));
    triangles
}

/// Slides each vertex along the surface towards the middle of its neighbours.
fn relax(mesh: &mut Mesh, field: &impl Field, reach: f64) {
    let mut pulls = vec![(DVec3::ZERO, 0.0); mesh.positions.len()];
    for &[a, b, c] in mesh.triangles() {
        for (own, other) in [(a, b), (b, c), (c, a)].map(|(own, other)| (own as usize, other as usize)) {
            let pull = DVec3::from(mesh.positions[other]) - DVec3::from(mesh.positions[own]);
            pulls[own] = (pulls[own].0 + pull, pulls[own].1 + 1.0);
        }
    }
    for (position, (pull, count)) in mesh.positions.iter_mut().zip(pulls) {
        let (point, normal) = (DVec3::from(*position), field.at((*position).into()).1.normalize_or_zero());
        let slide = (pull - normal * pull.dot(normal)) * (0.7 / count);
        *position = field.project(point + slide, reach).into();
    }
}
