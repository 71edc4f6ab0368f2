//! Filling holes with triangles between the vertices of their rims.
//!
//! A flat hole is a polygon. Any other gets the triangulation of least area and least bending, by dynamic programming,
//! after Liepa, *Filling Holes in Meshes*, 2003. That takes cubic time, so a long rim is projected or cut in two.

use std::collections::BTreeMap;

use cadconv_core::{Mesh, MeshView};
use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::edit::rebuild::{Corner, NewFaces};
use crate::topology::edges::for_each_edge;
use crate::{Bounds, face_normal, polygon_normal, triangulate_outline};

/// The longest rim whose best triangulation is searched for.
const MOST_SEARCHED: usize = 120;
/// A rim is flat if it is within this fraction of its size of a plane.
const FLAT: f64 = 1e-5;
/// The weight of a right angle between two triangles, as a fraction of the square on their common edge.
const BENDING: f64 = 0.1;
/// The weight of the squares on a triangle's sides, which decides between triangulations of one area.
const SLENDERNESS: f64 = 1e-3;

/// An edge of a hole, which starts at a corner, in the direction that the filling runs.
#[derive(Clone, Copy)]
struct RimEdge {
    start: Corner,
    /// Of the face on its other side; zero for a cut across the hole.
    normal: DVec3,
}

/// Adds triangles until faces run along each edge as often one way as the other. Returns the number of holes.
pub(super) fn fill_holes(mesh: &mut Mesh) -> usize {
    let view = mesh.view();
    let rims = rims(view);
    if rims.is_empty() {
        return 0;
    }
    let mut is_on_rim = vec![false; view.positions.len()];
    rims.iter().flatten().for_each(|edge| is_on_rim[edge.start.vertex as usize] = true);
    let mut filler = Filler { mesh: view, taken: FxHashSet::default(), faces: NewFaces::default() };
    for (face, triangle) in view.triangles().iter().enumerate() {
        let corners = [0, 1, 2].map(|corner| Corner::of(view, 3 * face + corner));
        if triangle.iter().any(|&vertex| is_on_rim[vertex as usize]) {
            filler.add(face, corners);
        } else {
            filler.faces.push(face, false, &corners);
        }
    }
    let (count, mut pending) = (rims.len(), rims);
    while let Some(rim) = pending.pop() {
        match filler.triangulate(&rim) {
            Some(triangles) => triangles.into_iter().for_each(|triangle| {
                let corners = triangle.map(|at| rim[at as usize].start);
                filler.add(corners[0].like as usize / 3, corners)
            }),
            None => pending.extend(filler.halves(&rim)),
        }
    }
    filler.faces.put_into(mesh);
    count
}

/// The half-edges that a mesh lacks, as loops that visit no vertex twice.
fn rims(mesh: MeshView) -> Vec<Vec<RimEdge>> {
    let mut onward: BTreeMap<u32, Vec<(RimEdge, u32)>> = BTreeMap::new();
    for_each_edge(mesh, |low, half_edges| {
        let rising = half_edges.iter().filter(|half_edge| half_edge.rises).count();
        let unpaired =
            half_edges.iter().filter(|half_edge| half_edge.rises == (2 * rising > half_edges.len()));
        for half_edge in unpaired.take((2 * rising).abs_diff(half_edges.len())) {
            let [to, from] = half_edge.ends(low);
            let start = Corner { vertex: from, like: 3 * half_edge.face + (half_edge.corner + 1) % 3 };
            let normal = face_normal(mesh.corners_of(mesh.triangles()[half_edge.face as usize])).into();
            onward.entry(from).or_default().push((RimEdge { start, normal }, to));
        }
    });
    let (mut rims, mut path, mut places) = (Vec::new(), Vec::<RimEdge>::new(), FxHashMap::default());
    for mut vertex in onward.keys().copied().collect::<Vec<_>>() {
        while let Some((edge, next)) = onward.get_mut(&vertex).and_then(Vec::pop) {
            places.insert(vertex, path.len());
            path.push(edge);
            if let Some(&start) = places.get(&next) {
                path[start..].iter().for_each(|edge| _ = places.remove(&edge.start.vertex));
                rims.push(path.split_off(start));
            }
            vertex = next;
        }
    }
    rims
}

struct Filler<'a> {
    mesh: MeshView<'a>,
    /// The edges at the rims, lower vertex first. A filling that used one again would give it four faces.
    taken: FxHashSet<[u32; 2]>,
    faces: NewFaces,
}

impl Filler<'_> {
    fn add(&mut self, like: usize, corners: [Corner; 3]) {
        let [a, b, c] = corners.map(|corner| corner.vertex);
        self.taken.extend([[a, b], [b, c], [c, a]].map(|[from, to]| [from.min(to), from.max(to)]));
        self.faces.push(like, false, &corners);
    }

    fn point(&self, edge: &RimEdge) -> DVec3 {
        self.mesh.positions[edge.start.vertex as usize].into()
    }

    fn is_taken(&self, a: &RimEdge, b: &RimEdge) -> bool {
        self.taken.contains(&[a.start.vertex.min(b.start.vertex), a.start.vertex.max(b.start.vertex)])
    }

    /// Triangles by their places on the rim; none if it must be cut in two.
    fn triangulate(&self, rim: &[RimEdge]) -> Option<Vec<[u32; 3]>> {
        let vertices: Vec<u32> = rim.iter().map(|edge| edge.start.vertex).collect();
        let normal = DVec3::from(polygon_normal(self.mesh.positions, &vertices));
        let points: Vec<DVec3> = rim.iter().map(|edge| self.point(edge) - self.point(&rim[0])).collect();
        let size = Bounds::of(points.iter().map(DVec3::to_array)).diagonal();
        let is_flat = points.iter().all(|point| point.dot(normal).abs() <= FLAT * size);
        let is_long = rim.len() > MOST_SEARCHED;
        let projected = (rim.len() > 3 && (is_flat || is_long)).then(|| projected(&points, normal)).flatten();
        projected.or_else(|| (!is_long).then(|| self.lightest(rim, &points, size * size)))
    }

    /// The best filling between two places on the rim is a triangle on them, and the best on its other two sides.
    fn lightest(&self, rim: &[RimEdge], points: &[DVec3], penalty: f64) -> Vec<[u32; 3]> {
        #[derive(Clone, Copy, Default)]
        struct Filling {
            weight: f64,
            tip: usize,
            normal: DVec3,
        }
        let count = rim.len();
        let mut best = vec![Filling::default(); count * count];
        (1..count).for_each(|last| best[(last - 1) * count + last].normal = rim[last - 1].normal);
        let bend = |own: DVec3, other: DVec3, squared: f64| match own.dot(other) {
            _ if other == DVec3::ZERO => 0.0,
            cosine if cosine < -0.99 => penalty,
            cosine => BENDING * squared * (1.0 - cosine) * (1.0 - cosine),
        };
        for (first, last) in (2..count).flat_map(|span| (span..count).map(move |last| (last - span, last))) {
            let is_whole = last - first == count - 1;
            let with_tip = |tip: usize| {
                let (left, right) = (best[first * count + tip], best[tip * count + last]);
                let [a, b, c] = [first, tip, last].map(|at| points[at]);
                let sides = DVec3::new(a.distance_squared(b), b.distance_squared(c), c.distance_squared(a));
                let (normal, twice_area) = (b - a).cross(c - a).normalize_and_length();
                let weight =
                    (left.weight + right.weight + twice_area / 2.0 + SLENDERNESS * sides.element_sum())
                        + (bend(normal, left.normal, sides.x) + bend(normal, right.normal, sides.y))
                        + if is_whole { bend(normal, rim[last].normal, sides.z) } else { 0.0 }
                        + if twice_area <= 1e-6 * sides.max_element() { penalty } else { 0.0 };
                Filling { weight, tip, normal }
            };
            let lightest = (first + 1..last).map(with_tip).min_by(|a, b| a.weight.total_cmp(&b.weight));
            let mut lightest = lightest.unwrap_or_default();
            lightest.weight +=
                if !is_whole && self.is_taken(&rim[first], &rim[last]) { penalty } else { 0.0 };
            best[first * count + last] = lightest;
        }
        let (mut triangles, mut pending) = (Vec::new(), vec![(0, count - 1)]);
        while let Some((first, last)) = pending.pop() {
            if last - first > 1 {
                let tip = best[first * count + last].tip;
                triangles.push([first, tip, last].map(|at| at as u32));
                pending.extend([(first, tip), (tip, last)]);
            }
        }
        triangles
    }

    /// Cuts a hole in two where it is narrow, leaving at least a quarter of the rim to each.
    fn halves(&self, rim: &[RimEdge]) -> [Vec<RimEdge>; 2] {
        const SAMPLES: usize = 64;
        let (count, step) = (rim.len(), rim.len() / SAMPLES + 1);
        let ends = |first: usize| (first + count / 4..count.min(first + 3 * count / 4)).step_by(step);
        let cuts = (0..count).step_by(step).flat_map(|first| ends(first).map(move |last| (first, last)));
        let cost = |&(first, last): &(usize, usize)| {
            let length = self.point(&rim[first]).distance(self.point(&rim[last]));
            (self.is_taken(&rim[first], &rim[last]), length.to_bits())
        };
        let (first, last) = cuts.min_by_key(cost).unwrap_or((0, count / 2));
        let cut = |at: usize| [RimEdge { normal: DVec3::ZERO, ..rim[at] }];
        [[&rim[first..last], &cut(last)].concat(), [&rim[last..], &rim[..first], &cut(first)].concat()]
    }
}

/// The triangles of a rim as it looks along a normal; none if it crosses itself there.
fn projected(points: &[DVec3], normal: DVec3) -> Option<Vec<[u32; 3]>> {
    let (across, up) = normal.try_normalize()?.any_orthonormal_pair();
    let flat: Vec<[f64; 2]> = points.iter().map(|point| [point.dot(across), point.dot(up)]).collect();
    let triangles = triangulate_outline(&flat, &[]);
    let faces_forward = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|at| points[at as usize]);
        (b - a).cross(c - a).dot(normal) > 0.0
    };
    (triangles.len() + 2 == points.len() && triangles.iter().all(faces_forward)).then_some(triangles)
}
