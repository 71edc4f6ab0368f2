//! The faces, loops, half-edges and edges of some polygons, which the records of an NMG are made from.

use std::ops::Range;

use glam::DVec3;

use super::Nmg;

pub struct Face {
    pub shell: usize,
    pub loops: Range<usize>,
    pub normal: DVec3,
}

pub struct Loop {
    pub face: usize,
    pub half_edges: Range<usize>,
}

pub struct HalfEdge {
    pub owner: usize,
    pub ends: [u32; 2],
}

/// The faces, loops and half-edges, with each shell's own vertices.
#[derive(Default)]
pub struct Topology {
    pub shells: Vec<Range<usize>>,
    pub faces: Vec<Face>,
    pub loops: Vec<Loop>,
    pub half_edges: Vec<HalfEdge>,
    pub positions: Vec<DVec3>,
}

impl Topology {
    pub fn new(nmg: &Nmg) -> Self {
        let mut all = Self::default();
        let mut renumbered = vec![(usize::MAX, 0); nmg.mesh.positions.len()];
        let (mut origins, mut outline_kept) = (Vec::new(), false);
        for (number, corners) in (0u32..).zip(nmg.mesh.view().faces()) {
            let is_hole = nmg.mesh.holes.binary_search(&number).is_ok();
            let mut ring = corners.to_vec();
            ring.dedup();
            ring.truncate(ring.len() - usize::from(ring.len() > 1 && ring.first() == ring.last()));
            outline_kept = if is_hole { outline_kept } else { ring.len() >= 3 };
            if ring.len() < 3 || !outline_kept {
                continue;
            }
            if all.shells.is_empty() || (!is_hole && nmg.shell_starts.binary_search(&number).is_ok()) {
                all.shells.push(all.faces.len()..all.faces.len());
            }
            let shell = all.shells.len() - 1;
            for vertex in &mut ring {
                let entry = &mut renumbered[*vertex as usize];
                if entry.0 != shell {
                    *entry = (shell, all.positions.len() as u32);
                    origins.push(*vertex);
                    all.positions.push(nmg.mesh.positions[*vertex as usize].into());
                }
                *vertex = entry.1;
            }
            all.push_loop(&ring, is_hole);
        }
        all.order_vertices(&origins);
        all
    }

    /// Puts the vertices in the order that the mesh had them in.
    fn order_vertices(&mut self, origins: &[u32]) {
        let mut order: Vec<usize> = (0..origins.len()).collect();
        order.sort_by_key(|&vertex| origins[vertex]);
        let mut places = vec![0; order.len()];
        (0..).zip(&order).for_each(|(place, &vertex)| places[vertex] = place);
        self.half_edges
            .iter_mut()
            .for_each(|half_edge| half_edge.ends = half_edge.ends.map(|vertex| places[vertex as usize]));
        self.positions = order.into_iter().map(|vertex| self.positions[vertex]).collect();
    }

    fn push_loop(&mut self, ring: &[u32], is_hole: bool) {
        let (owner, first_half_edge) = (self.loops.len(), self.half_edges.len());
        let ends = |corner: usize| [ring[corner], ring[(corner + 1) % ring.len()]];
        self.half_edges.extend((0..ring.len()).map(|corner| HalfEdge { owner, ends: ends(corner) }));
        if !is_hole {
            let from_first = |vertex: u32| self.positions[vertex as usize] - self.positions[ring[0] as usize];
            let area: DVec3 = ring
                .windows(2)
                .map(|half_edge| from_first(half_edge[0]).cross(from_first(half_edge[1])))
                .sum();
            let normal = area
                .try_normalize()
                .unwrap_or_else(|| self.direction(first_half_edge).any_orthonormal_vector());
            let shell = self.shells.len() - 1;
            self.faces.push(Face { shell, loops: owner..owner, normal });
            self.shells[shell].end += 1;
        }
        let face = self.faces.len() - 1;
        self.faces[face].loops.end += 1;
        self.loops.push(Loop { face, half_edges: first_half_edge..self.half_edges.len() });
    }

    fn direction(&self, half_edge: usize) -> DVec3 {
        let [from, to] = self.half_edges[half_edge].ends.map(|vertex| self.positions[vertex as usize]);
        (to - from).normalize_or(DVec3::X)
    }

    fn normal(&self, half_edge: usize) -> DVec3 {
        self.faces[self.loops[self.half_edges[half_edge].owner].face].normal
    }

    /// The half-edges that lie on each edge, in the order of their faces round it.
    pub fn edges(&self) -> Vec<Vec<usize>> {
        let key = |&half_edge: &usize| {
            let [a, b] = self.half_edges[half_edge].ends;
            (a.min(b), a.max(b))
        };
        let mut half_edges: Vec<usize> = (0..self.half_edges.len()).collect();
        half_edges.sort_by_key(key);
        let mut edges: Vec<Vec<usize>> =
            half_edges.chunk_by(|a, b| key(a) == key(b)).map(Vec::from).collect();
        for edge in edges.iter_mut().filter(|edge| edge.len() > 2) {
            let axis = self.direction(edge[0]);
            let inward = |half_edge: usize| self.normal(half_edge).cross(self.direction(half_edge));
            let start = inward(edge[0]);
            let angle = |half_edge: usize| {
                start.cross(inward(half_edge)).dot(axis).atan2(start.dot(inward(half_edge)))
            };
            edge[1..].sort_by(|&a, &b| {
                angle(a)
                    .rem_euclid(std::f64::consts::TAU)
                    .total_cmp(&angle(b).rem_euclid(std::f64::consts::TAU))
            });
        }
        edges
    }
}
