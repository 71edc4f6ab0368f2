//! Closing cracks: open edges that run side by side, but whose vertices miss each other.
//!
//! Only the vertices of open edges take part, so the detail of the rest is safe. The gap that is closed widens round
//! by round, which lets each vertex find its true partner first. It always stays small beside the open edges at that
//! place; a wider opening is a hole.

use cadconv_core::{Mesh, MeshView};
use glam::DVec3;
use rustc_hash::FxHashMap;

use super::t_junctions::{insert_corners, meets_segment};
use crate::edit::rebuild::Corner;
use crate::topology::edges::for_each_edge;
use crate::{Bounds, BoxTree, DisjointSets, weld};

/// The widest gap of each round, as a fraction of the mesh's diagonal.
const GAPS: [f64; 5] = [1e-6, 1e-5, 1e-4, 1e-3, 5e-3];
/// The widest gap between two vertices, as a fraction of the open edges at them.
const BESIDE_VERTEX: f64 = 0.2;
/// The widest gap between a vertex and an edge, as a fraction of that edge and of those at the vertex.
const BESIDE_EDGE: f64 = 0.05;

/// Returns whether anything changed.
pub(super) fn close_cracks(mesh: &mut Mesh) -> bool {
    let diagonal = Bounds::of(&mesh.positions).diagonal();
    let (mut rim, mut is_changed) = (Rim::of(mesh.view()), false);
    let mut take = |step: &dyn Fn(&mut Mesh, &Rim) -> bool| {
        if step(mesh, &rim) {
            (rim, is_changed) = (Rim::of(mesh.view()), true);
        }
    };
    let widest = GAPS[GAPS.len() - 1] * diagonal;
    for gap in GAPS {
        take(&|mesh, rim| merge_vertices(mesh, rim, gap * diagonal));
        take(&|mesh, rim| split_edges(mesh, rim, gap * diagonal, widest));
    }
    take(&|mesh, rim| split_edges(mesh, rim, widest, 0.0));
    is_changed
}

/// The open edges of a mesh.
struct Rim {
    /// The corner at which each starts, ascending, and its ends.
    edges: Vec<(u32, [u32; 2])>,
    /// Their vertices, ascending, each with the length of the longest at it.
    vertices: Vec<(u32, f64)>,
    /// The triangles at each of those vertices.
    faces: FxHashMap<u32, Vec<[u32; 3]>>,
}

impl Rim {
    fn of(mesh: MeshView) -> Self {
        let (mut edges, mut lengths) = (Vec::new(), vec![0.0; mesh.positions.len()]);
        for_each_edge(mesh, |low, half_edges| {
            if let [half_edge] = half_edges {
                let ends = half_edge.ends(low);
                let length = position(mesh, ends[0]).distance(position(mesh, ends[1]));
                ends.into_iter().for_each(|end| lengths[end as usize] = length.max(lengths[end as usize]));
                edges.push((half_edge.corner, ends));
            }
        });
        edges.sort_unstable();
        let mut faces: FxHashMap<u32, Vec<[u32; 3]>> = FxHashMap::default();
        for &triangle in mesh.triangles() {
            let on_rim = triangle.into_iter().filter(|&vertex| lengths[vertex as usize] > 0.0);
            on_rim.for_each(|vertex| faces.entry(vertex).or_default().push(triangle));
        }
        Self { edges, vertices: (0..).zip(lengths).filter(|vertex| vertex.1 > 0.0).collect(), faces }
    }

    fn are_neighbours(&self, a: u32, b: u32) -> bool {
        let (few, other) = if self.faces[&a].len() < self.faces[&b].len() { (a, b) } else { (b, a) };
        self.faces[&few].iter().any(|triangle| triangle.contains(&other))
    }
}

fn position(mesh: MeshView, vertex: u32) -> DVec3 {
    mesh.positions[vertex as usize].into()
}

/// Merges near vertices, the nearest first, unless that would collapse an edge.
fn merge_vertices(mesh: &mut Mesh, rim: &Rim, gap: f64) -> bool {
    /// No real vertex was written so often with different rounding.
    const MOST_COPIES: usize = 256;
    let view = mesh.view();
    let reach = |at: usize| gap.min(BESIDE_VERTEX * rim.vertices[at].1);
    let point = |at: usize| position(view, rim.vertices[at].0);
    let mut pairs = Vec::new();
    let boxes = (0..rim.vertices.len()).map(|at| Bounds::of([point(at).to_array()]).grown(reach(at) / 2.0));
    BoxTree::new(boxes).pairs(|a, b| {
        let distance = point(a).distance(point(b));
        pairs.extend((distance <= reach(a).min(reach(b))).then_some((
            distance.to_bits(),
            a as u32,
            b as u32,
        )));
    });
    pairs.sort_unstable();
    let mut sets = DisjointSets::new(rim.vertices.len());
    let mut members: Vec<Vec<u32>> = rim.vertices.iter().map(|vertex| vec![vertex.0]).collect();
    for (_, a, b) in pairs {
        let (a, b) = (sets.find(a), sets.find(b));
        let (first, second) = (&members[a as usize], &members[b as usize]);
        if a != b
            && first.len() + second.len() <= MOST_COPIES
            && !first.iter().any(|&one| second.iter().any(|&other| rim.are_neighbours(one, other)))
        {
            sets.join(a, b);
            let joined = std::mem::take(&mut members[a.max(b) as usize]);
            members[a.min(b) as usize].extend(joined);
        }
    }
    members.retain(|members| members.len() > 1);
    for members in &members {
        // To the member nearest their middle, which keeps the coordinates that the file has.
        let points = || members.iter().map(|&vertex| position(mesh.view(), vertex));
        let middle = points().sum::<DVec3>() / members.len() as f64;
        let nearest = points().min_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle)));
        members.iter().for_each(|&vertex| mesh.positions[vertex as usize] = nearest.unwrap_or(middle).into());
    }
    if !members.is_empty() {
        weld(mesh, 0.0);
    }
    !members.is_empty()
}

/// Bends the nearest open edge through each vertex that lies beside one.
///
/// A vertex that is `reserved` or less from an end may yet be merged with that, unless it is right on the edge.
fn split_edges(mesh: &mut Mesh, rim: &Rim, gap: f64, reserved: f64) -> bool {
    let view = mesh.view();
    let tree =
        BoxTree::new(rim.vertices.iter().map(|vertex| Bounds::of([view.positions[vertex.0 as usize]])));
    let mut nearest: Vec<Option<(f64, f64, u32)>> = vec![None; rim.vertices.len()];
    for &(corner, ends) in &rim.edges {
        let [start, end] = ends.map(|vertex| position(view, vertex));
        let (direction, length) = (end - start).normalize_and_length();
        let reach = gap.min(BESIDE_EDGE * length);
        let consider = |at: usize| {
            let (vertex, own_length) = rim.vertices[at];
            let spoke = position(view, vertex) - start;
            let (along, aside) = (spoke.dot(direction), spoke.cross(direction).length());
            let from_ends = reserved.min(BESIDE_VERTEX * length).clamp(2.0 * aside, 1000.0 * aside);
            if aside <= reach.min(BESIDE_EDGE * own_length)
                && along.min(length - along) > from_ends
                && !view.triangles()[corner as usize / 3].contains(&vertex)
                && nearest[at].is_none_or(|known| aside < known.0)
            {
                nearest[at] = Some((aside, along, corner));
            }
        };
        tree.search(|bounds| meets_segment(bounds.grown(reach), start, end), consider);
    }
    let found = nearest.iter().zip(&rim.vertices).filter_map(|(nearest, &(vertex, _))| {
        nearest.map(|(_, along, like)| (along, Corner { vertex, like }))
    });
    let mut splits: Vec<_> = found.collect();
    splits.sort_by(|a, b| a.1.like.cmp(&b.1.like).then(a.0.total_cmp(&b.0)));
    insert_corners(mesh, &Vec::from_iter(splits.iter().map(|split| split.1)));
    !splits.is_empty()
}
