//! Fills a face with triangles whose outer edges are exactly its half-edges.
//!
//! The cheapest way that works is taken: a triangle as it is, simple [`rings`](super::rings) by clipping ears, and
//! anything else by a [`delaunay`](super::delaunay) triangulation. Fans close whatever that leaves.

use cadconv_core::{Result, bail};
use cadconv_geometry::triangulate_outline;
use glam::DVec3;

use super::Face;
use super::delaunay::fill_by_winding;
use super::rings::Rings;
use crate::half_edge::{HalfEdge, cancel};

/// A triangle, as a half-edge that leaves each of its corners.
pub(super) type Triangle = [HalfEdge; 3];

/// The triangles so far, and room to work in.
pub(super) struct Filler {
    pub triangles: Vec<Triangle>,
    rings: Rings,
}

impl Filler {
    pub fn new(vertices: usize) -> Self {
        Self { triangles: Vec::with_capacity(vertices), rings: Rings::new(vertices) }
    }

    pub fn fill(&mut self, face: &mut Face, positions: &[DVec3]) -> Result<()> {
        match face.half_edges[..] {
            [] => return Ok(()),
            [a, b, c] | [a, c, b] if [a.to, b.to, c.to] == [b.from, c.from, a.from] => {
                self.triangles.push([a, b, c]);
                return Ok(());
            }
            _ => {}
        }
        match self.rings.find(&face.half_edges, flattening(face, positions)) {
            Some(_) if self.rings.fill(&mut self.triangles) => return Ok(()),
            Some(1) => {
                let Rings { half_edges, points, .. } = &self.rings;
                let triangles = triangulate_outline(points, &[]);
                self.triangles.extend(
                    triangles.iter().map(|triangle| triangle.map(|corner| half_edges[corner as usize])),
                );
                return Ok(());
            }
            _ => {}
        }
        self.fill_any(face, positions, &[])
    }

    /// Fills a face whose half-edges may overlap. Each triangle gets the label of the facets that cover it.
    pub fn fill_any(&mut self, face: &mut Face, positions: &[DVec3], labels: &[u32]) -> Result<()> {
        let flatten = flattening(face, positions);
        face.half_edges.sort_unstable_by_key(|half_edge| (half_edge.from, half_edge.to));
        let triangles = fill_by_winding(&face.half_edges, flatten, labels).unwrap_or_default();
        let backward = |&[a, b, c]: &Triangle| {
            [(b, a), (c, b), (a, c)].map(|(half_edge, next)| HalfEdge { to: next.from, ..half_edge })
        };
        face.half_edges.extend(triangles.iter().flat_map(backward));
        self.triangles.extend(triangles);
        cancel(&mut face.half_edges);
        self.fill_with_fans(&mut face.half_edges)
    }

    /// Closes the loops that are left: those along which vertices fell in a row or on one point, and detours.
    fn fill_with_fans(&mut self, half_edges: &mut Vec<HalfEdge>) -> Result<()> {
        let mut rest: std::collections::BTreeMap<(u32, usize), HalfEdge> = half_edges
            .drain(..)
            .enumerate()
            .map(|(at, half_edge)| ((half_edge.from, at), half_edge))
            .collect();
        while let Some((_, hub)) = rest.pop_first() {
            let mut last = hub;
            while last.to != hub.from {
                let key = rest.range((last.to, 0)..=(last.to, usize::MAX)).next().map(|(&key, _)| key);
                let Some(half_edge) = key.and_then(|key| rest.remove(&key)) else {
                    bail!("the outline of one of its faces does not close");
                };
                self.triangles.extend((half_edge.to != hub.from).then_some([
                    hub,
                    half_edge,
                    HalfEdge { from: half_edge.to, ..half_edge },
                ]));
                last = half_edge;
            }
        }
        Ok(())
    }
}

/// Where the half-edges of a face start, in its plane.
fn flattening<'a>(face: &Face, positions: &'a [DVec3]) -> impl Fn(&HalfEdge) -> [f64; 2] + Copy + use<'a> {
    let origin = face.half_edges.first().map_or(face.origin, |first| positions[first.from as usize]);
    let (across, up) = if face.normal == DVec3::ZERO { DVec3::Z } else { face.normal }.any_orthonormal_pair();
    move |half_edge| {
        let spoke = positions[half_edge.from as usize] - origin;
        [across.dot(spoke), up.dot(spoke)]
    }
}
