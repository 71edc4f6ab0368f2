//! The outline of all that a closed surface winds around, when it crosses itself.
//!
//! The `arrangement` moves whole operands apart, and so cannot intersect one with itself. Here every vertex is
//! perturbed by itself, after which two triangles meet in one segment or not at all. As there, a point is named by what
//! meets in it: a vertex that both triangles share, an edge and a face, or three faces.
//!
//! The *winding* of a piece of surface is how often the surface winds around the space just in front of it. The piece
//! is kept if that is 0. It grows by one on going behind another triangle, so it follows from one ray for each shell:
//! round the edges of each triangle, over to its neighbours, and along its intersection segments.

use cadconv_core::{Mesh, MeshView, NO_INDEX};
use cadconv_geometry::{Bounds, BoxTree, twins};
use glam::DVec3;
use rustc_hash::FxHashMap;

use super::for_each_near_pair;
use super::triangles::{Corners, depth, line_hits};
use crate::arrangement::Outlines;
use crate::groups::Groups;
use crate::half_edge::{self, HalfEdge};
use crate::split_mix::split_mix;

/// A point at which an edge or a segment passes through a triangle.
#[derive(Clone, Copy, Default)]
struct Crossing {
    point: u32,
    /// How far along it is.
    fraction: f64,
    /// 1 if it goes behind that triangle, and -1 if it comes out.
    change: i32,
}

/// What two triangles have in common. On the first, what is behind the second lies to its left.
struct Segment {
    faces: [u32; 2],
    ends: [u32; 2],
    crossings: Vec<Crossing>,
}

struct Surface<'a> {
    perturbed: MeshView<'a>,
    twins: Vec<u32>,
    /// The vertices and then the crossings: where they are without the perturbation, and with it.
    points: Vec<[DVec3; 2]>,
    /// The crossings of edges, each with the corner at which the edge starts from its lower vertex.
    on_edges: Vec<(u32, Crossing)>,
    segments: Vec<Segment>,
    /// How the winding changes on going round a triangle past a corner, where a segment ends in that.
    at_corners: FxHashMap<u32, i32>,
}

/// The mesh has two faces at each edge. The answer is none if rounding spoils it, and another `seed` is to be tried.
pub(crate) fn outer_outlines(mesh: &Mesh, perturbation: f64, seed: u64) -> Option<Outlines> {
    let middle = DVec3::from(Bounds::of(&mesh.positions).center());
    let scatter = |number: u64| split_mix(seed << 40 | number) as i64 as f64 / i64::MAX as f64 * perturbation;
    let perturb = |(vertex, &point): (u64, &[f64; 3])| {
        (DVec3::from(point) - middle + DVec3::from([1, 2, 3].map(|axis| scatter(3 * vertex + axis)))).into()
    };
    let perturbed =
        Mesh::from_triangles((0..).zip(&mesh.positions).map(perturb).collect(), mesh.triangles().to_vec());
    let mut surface = Surface {
        perturbed: perturbed.view(),
        twins: twins(mesh.view()).filter(|twins| !twins.contains(&NO_INDEX))?,
        points: mesh
            .positions
            .iter()
            .zip(&perturbed.positions)
            .map(|(&a, &b)| [a.into(), b.into()])
            .collect(),
        on_edges: Vec::new(),
        segments: Vec::new(),
        at_corners: FxHashMap::default(),
    };
    let mut numbers = FxHashMap::default();
    for_each_near_pair(perturbed.view(), |faces| surface.intersect(faces, &mut numbers));
    surface.find_triple_points();
    let half_edges = surface.trace();
    let is_closed = half_edge::close_on_each_facet(&half_edges) && half_edge::are_paired(&half_edges);
    is_closed
        .then(|| Outlines { positions: surface.points.iter().map(|point| point[0]).collect(), half_edges })
}

fn next(corner: u32) -> u32 {
    corner - corner % 3 + (corner + 1) % 3
}

impl Surface<'_> {
    fn corners(&self, face: u32) -> [DVec3; 3] {
        self.perturbed.corners_of(self.perturbed.triangles()[face as usize]).map(DVec3::from)
    }

    /// The vertices of the half-edge that starts at a corner.
    fn ends(&self, corner: u32) -> [u32; 2] {
        [corner, next(corner)].map(|corner| self.perturbed.corners[corner as usize])
    }

    fn places(&self, points: [u32; 2]) -> [DVec3; 2] {
        points.map(|point| self.points[point as usize][1])
    }

    /// How the line between two points passes the plane of a face, at a point that has no number yet; and whether it does.
    fn crossing(&self, ends: [u32; 2], face: u32) -> (Crossing, bool) {
        let [from, to] = self.places(ends).map(|end| depth(self.corners(face), end));
        let (fraction, change) = ((from / (from - to)).clamp(0.0, 1.0), if to > from { 1 } else { -1 });
        (Crossing { point: NO_INDEX, fraction, change }, (from > 0.0) != (to > 0.0))
    }

    fn add_point(&mut self, ends: [u32; 2], fraction: f64) -> u32 {
        let [from, to] = ends.map(|end| self.points[end as usize]);
        self.points.push([0, 1].map(|which| from[which] + (to[which] - from[which]) * fraction));
        self.points.len() as u32 - 1
    }

    fn intersect(&mut self, faces: [u32; 2], numbers: &mut FxHashMap<([u32; 2], u32), u32>) {
        let vertices = faces.map(|face| self.perturbed.triangles()[face as usize]);
        let [first, second] = vertices.map(|vertices| Corners::of(self.perturbed.positions, vertices));
        if first.shuts_out(&second) || second.shuts_out(&first) {
            return;
        }
        let mut ends = [NO_INDEX; 2];
        for (which, corner) in (0..2).flat_map(|which| (0..3).map(move |at| (which, 3 * faces[which] + at))) {
            let ([from, to], other) = (self.ends(corner), faces[1 - which]);
            let edge = [from.min(to), from.max(to)];
            if edge.iter().any(|end| vertices[1 - which].contains(end)) {
                continue;
            }
            let (crossing, passes) = self.crossing(edge, other);
            if passes && line_hits(self.places(edge), self.corners(other)) {
                let enters = (crossing.change == 1) == (from < to);
                ends[usize::from(enters) ^ which] = *numbers.entry((edge, other)).or_insert_with(|| {
                    let point = self.add_point(edge, crossing.fraction);
                    let rising = if from < to { corner } else { self.twins[corner as usize] };
                    self.on_edges.push((rising, Crossing { point, ..crossing }));
                    point
                });
            }
        }
        if let ([NO_INDEX, found] | [found, NO_INDEX], Some(&shared)) =
            (ends, vertices[0].iter().find(|vertex| vertices[1].contains(vertex)))
            && found != NO_INDEX
        {
            let missing = usize::from(ends[1] == NO_INDEX);
            ends[missing] = shared;
            for (which, at) in (0..2).flat_map(|which| (0..3).map(move |at| (which, at))) {
                if vertices[which][at] == shared {
                    let change = if missing ^ which == 1 { 1 } else { -1 };
                    *self.at_corners.entry(3 * faces[which] + at as u32).or_default() += change;
                }
            }
        }
        self.segments.extend((!ends.contains(&NO_INDEX)).then_some(Segment {
            faces,
            ends,
            crossings: Vec::new(),
        }));
    }

    /// Finds where three faces meet. That is decided once, on the lowest of them, so that all three agree.
    fn find_triple_points(&mut self) {
        let numbers: FxHashMap<[u32; 2], usize> =
            self.segments.iter().enumerate().map(|(at, segment)| (segment.faces, at)).collect();
        let pairs = self.segments.iter().flat_map(|&Segment { faces: [a, b], .. }| [(a, b), (b, a)]);
        let partners = Groups::new(self.perturbed.triangles().len(), pairs);
        for own in 0..self.segments.len() {
            let [a, b] = self.segments[own].faces;
            let fewer = std::cmp::min_by_key(partners.get(a), partners.get(b), |list| list.len());
            for &c in fewer.iter().filter(|&&c| c > b) {
                let (Some(&beside), Some(&far)) = (numbers.get(&[a, c]), numbers.get(&[b, c])) else {
                    continue;
                };
                let [ends, other_ends] = [own, beside].map(|segment| self.segments[segment].ends);
                let found = [(own, c), (beside, b), (far, a)]
                    .map(|(segment, face)| (segment, self.crossing(self.segments[segment].ends, face)));
                let [(_, (first, passes)), (_, (_, is_passed)), _] = found;
                if passes && is_passed && !ends.iter().any(|end| other_ends.contains(end)) {
                    let point = self.add_point(ends, first.fraction);
                    for (segment, (crossing, _)) in found {
                        self.segments[segment].crossings.push(Crossing { point, ..crossing });
                    }
                }
            }
        }
    }

    /// The stretches of edges and of segments that have kept surface on their left.
    fn trace(&mut self) -> Vec<HalfEdge> {
        let by_fraction = |a: &Crossing, b: &Crossing| a.fraction.total_cmp(&b.fraction);
        self.on_edges.sort_by(|a, b| by_fraction(&a.1, &b.1));
        self.segments.iter_mut().for_each(|segment| segment.crossings.sort_by(by_fraction));
        let on_edges = Groups::new(self.twins.len(), self.on_edges.iter().copied());
        let mut half_edges = Vec::with_capacity(self.twins.len());
        // At the crossing of an edge, the lesser of the windings on either side.
        let mut lesser = vec![0; self.points.len()];
        for (corner, mut winding) in (0..).zip(self.windings(&on_edges)) {
            let [mut from, end] = self.ends(corner);
            if from < end {
                let last = Crossing { point: end, ..Crossing::default() };
                for &Crossing { point: to, change, .. } in on_edges.get(corner).iter().chain([&last]) {
                    let twin = HalfEdge { from: to, to: from, facet: self.twins[corner as usize] / 3 };
                    half_edges.extend(
                        [HalfEdge { from, to, facet: corner / 3 }, twin].iter().filter(|_| winding == 0),
                    );
                    lesser[to as usize] = winding + change.min(0);
                    (from, winding) = (to, winding + change);
                }
            }
        }
        for Segment { faces, ends: [start, end], crossings } in &self.segments {
            let total: i32 = crossings.iter().map(|crossing| crossing.change).sum();
            let starts_at_vertex = (*start as usize) < self.perturbed.positions.len();
            let mut winding =
                if starts_at_vertex { lesser[*end as usize] - total } else { lesser[*start as usize] };
            let (mut from, last) = (*start, Crossing { point: *end, ..Crossing::default() });
            for &Crossing { point: to, change, .. } in crossings.iter().chain([&last]) {
                // On the first face the winding is this to the right, and one more to the left.
                if let -1 | 0 = winding {
                    let [forward, backward] = if winding == 0 { [faces[1], faces[0]] } else { *faces };
                    half_edges.push(HalfEdge { from, to, facet: forward });
                    half_edges.push(HalfEdge { from: to, to: from, facet: backward });
                }
                (from, winding) = (to, winding + change);
            }
        }
        half_edges
    }

    /// The winding at the start of each half-edge.
    fn windings(&self, on_edges: &Groups<Crossing>) -> Vec<i32> {
        let total = |corner: u32| on_edges.get(corner).iter().map(|crossing| crossing.change).sum::<i32>();
        let faces = 0..self.perturbed.triangles().len() as u32;
        let tree = BoxTree::new(faces.map(|face| Bounds::of(self.corners(face).map(<[f64; 3]>::from))));
        let (mut windings, mut pending) = (vec![None; self.twins.len()], Vec::new());
        for seed in 0..self.twins.len() as u32 {
            let [from, to] = self.ends(seed);
            if from < to && windings[seed as usize].is_none() {
                pending.push((seed, self.winding_by_ray(seed, on_edges.get(seed), &tree)));
            }
            while let Some((corner, winding)) = pending.pop() {
                if windings[corner as usize].is_none() {
                    windings[corner as usize] = Some(winding);
                    let twin = self.twins[corner as usize];
                    let at_end = winding + total(corner) - total(twin);
                    let turn = self.at_corners.get(&next(corner)).copied().unwrap_or(0);
                    pending.extend([(twin, at_end), (next(corner), at_end + turn)]);
                }
            }
        }
        windings.into_iter().map(Option::unwrap_or_default).collect()
    }

    /// The winding at the start of a half-edge, by a ray from the middle of its longest stretch.
    fn winding_by_ray(&self, corner: u32, crossings: &[Crossing], tree: &BoxTree) -> i32 {
        let fraction =
            |at: usize| at.checked_sub(1).map_or(0.0, |at| crossings.get(at).map_or(1.0, |it| it.fraction));
        let length = |at: &usize| (fraction(at + 1) - fraction(*at)).to_bits();
        let longest = (0..=crossings.len()).max_by_key(length).unwrap_or(0);
        let [from, to] = self.places(self.ends(corner));
        let start = from.lerp(to, 0.47 * fraction(longest) + 0.53 * fraction(longest + 1));
        let heading = DVec3::new(0.613, 0.497, 0.371);
        let end = start + heading * 2.0 * tree.bounds().diagonal();
        let twin = self.twins[corner as usize];
        let mut winding = 0;
        let is_hit = |Bounds { min, max }| {
            let [near, far] = [min, max].map(|side| (DVec3::from(side) - start) / heading);
            near.max_element().max(0.0) <= far.min_element() * (1.0 + 1e-12)
        };
        tree.search(is_hit, |face| {
            let (face, corners) = (face as u32, self.corners(face as u32));
            let [starts_behind, ends_behind] = [start, end].map(|point| depth(corners, point) > 0.0);
            if face != corner / 3 && face != twin / 3 && line_hits([start, end], corners) {
                winding += i32::from(starts_behind) - i32::from(ends_behind);
            }
        });
        // The ray may have set out behind the two faces of the edge itself.
        let [own, other] = [corner / 3, twin / 3].map(|face| depth(self.corners(face), end) > 0.0);
        let tip = self.places(self.ends(next(twin)))[1];
        let is_behind = if depth(self.corners(corner / 3), tip) > 0.0 { own && other } else { own || other };
        winding
            - i32::from(is_behind)
            - crossings[..longest].iter().map(|crossing| crossing.change).sum::<i32>()
    }
}
