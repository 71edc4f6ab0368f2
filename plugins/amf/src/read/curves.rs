//! Decides which triangles of an object are curved, and splits their flat neighbours to match.

use cadconv_core::log::warn;
use cadconv_core::{Limit, Limits};
use cadconv_geometry::VertexIndex;
use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::mesh::Mesh;
use super::patch::{CurvedEdge, SurfacePoint, subdivide, tangent};

const LEVELS: u32 = 5;
/// Rather than make more triangles than this, fewer levels are made.
const MAX_TRIANGLES: u64 = 20_000_000;
/// An edge is straight if its tangents are this near to its chord, as those of rounded normals are.
const STRAIGHT: f64 = 1e-6;

/// An edge without its direction: two vertices, the lower first, and whether they stand for all equal points.
type Key = ([u32; 2], bool);

/// The curved edges of one object.
#[derive(Default)]
pub struct Curves {
    /// For each vertex, the number of its point.
    points: Vec<u32>,
    /// The edges that have more than one triangle. The others find their neighbours by position.
    shared: FxHashSet<[u32; 2]>,
    /// The tangents of each curved edge, from its lower vertex to its higher.
    tangents: FxHashMap<Key, [DVec3; 2]>,
    /// All edges of curved triangles.
    divided: FxHashSet<Key>,
    patches: u64,
    flat_triangles: u64,
    /// How many edges of flat triangles are divided.
    seams: u64,
}

/// How many times the curved triangles of a file are cut in four.
pub fn levels(objects: &[Curves], limits: &Limits) -> u32 {
    let most = MAX_TRIANGLES.min(limits.get(Limit::Triangles));
    let count = |levels: u32, own: &Curves| {
        (own.patches << (2 * levels)) + (own.seams << levels) + own.flat_triangles
    };
    let fits = |&levels: &u32| objects.iter().map(|own| count(levels, own)).sum::<u64>() <= most;
    let levels = (0..=LEVELS).rev().find(fits).unwrap_or(0);
    if levels < LEVELS && objects.iter().any(|own| own.patches > 0) {
        warn!(
            "curved triangles are subdivided by {levels} levels, not {LEVELS}, to stay under {most} triangles"
        );
    }
    levels
}

impl Curves {
    pub fn of(mesh: &Mesh) -> Self {
        let triangles = || mesh.volumes.iter().flat_map(|volume| &volume.triangles);
        let mut curves = Self { flat_triangles: triangles().count() as u64, ..Self::default() };
        if mesh.normals.is_empty() && mesh.edges.is_empty() {
            return curves;
        }
        curves.points = VertexIndex::new().insert_all(&mesh.positions);
        let (all_edges, mut seen) = (|| triangles().flat_map(edges), FxHashSet::default());
        curves.shared = all_edges().map(ascending).filter(|&edge| !seen.insert(edge)).collect();
        for edge in all_edges() {
            if let Some(tangents) = curved_tangents(mesh, edge) {
                let (key, is_backward) = curves.key(edge);
                curves.tangents.entry(key).or_insert(directed(tangents, is_backward));
            }
        }
        let (patches, flat): (Vec<_>, Vec<_>) = triangles().partition(|triangle| curves.is_patch(triangle));
        (curves.patches, curves.flat_triangles) = (patches.len() as u64, flat.len() as u64);
        curves.divided = patches.into_iter().flat_map(edges).map(|edge| curves.key(edge).0).collect();
        curves.seams =
            flat.into_iter().flat_map(edges).filter(|&edge| curves.is_divided(edge)).count() as u64;
        curves
    }

    /// An edge's key, and whether the edge runs against it.
    fn key(&self, edge: [u32; 2]) -> (Key, bool) {
        let is_by_position = !self.shared.contains(&ascending(edge));
        let ends = if is_by_position { edge.map(|vertex| self.points[vertex as usize]) } else { edge };
        ((ascending(ends), is_by_position), ends[0] > ends[1])
    }

    fn is_patch(&self, triangle: &[u32; 3]) -> bool {
        edges(triangle).iter().any(|&edge| self.tangents.contains_key(&self.key(edge).0))
    }

    fn is_divided(&self, edge: [u32; 2]) -> bool {
        self.divided.contains(&self.key(edge).0)
    }

    /// Whether a triangle is curved, or next to one that is.
    #[inline]
    pub fn affect(&self, triangle: &[u32; 3]) -> bool {
        self.patches > 0 && edges(triangle).iter().any(|&edge| self.is_divided(edge))
    }

    /// Emits the flat triangles that stand for one which the curves affect.
    pub fn divide(
        &self,
        triangle: &[u32; 3],
        samples: [SurfacePoint; 3],
        levels: u32,
        emit: &mut impl FnMut([SurfacePoint; 3]),
    ) {
        let pairs = edges(triangle);
        let curves = [0, 1, 2].map(|at| {
            let (ends, (key, is_backward)) = ([samples[at], samples[(at + 1) % 3]], self.key(pairs[at]));
            let straight = [tangent(ends[1].point - ends[0].point, DVec3::ZERO); 2];
            CurvedEdge {
                ends,
                tangents: self.tangents.get(&key).map_or(straight, |&own| directed(own, is_backward)),
            }
        });
        if levels == 0 || self.is_patch(triangle) {
            return subdivide(curves, levels, emit);
        }
        let (is_divided, mut outline) = (pairs.map(|edge| self.is_divided(edge)), Vec::new());
        let [a, b, c] = samples;
        let mut hub =
            SurfacePoint { point: (a.point + b.point + c.point) / 3.0, weights: DVec3::splat(1.0 / 3.0) };
        // One divided edge is fanned from the opposite corner, and several from the middle.
        if let [only] = (0..3).filter(|&at| is_divided[at]).collect::<Vec<_>>()[..] {
            curves[only].trace(levels, &mut outline);
            outline.push(curves[only].ends[1]);
            hub = samples[(only + 2) % 3];
        } else {
            (0..3).for_each(|at| curves[at].trace(if is_divided[at] { levels } else { 0 }, &mut outline));
            outline.push(a);
        }
        outline.windows(2).for_each(|pair| emit([pair[0], pair[1], hub]));
    }
}

/// The tangents at the ends of an edge, unless it is straight. An `edge` element overrides the normals.
fn curved_tangents(mesh: &Mesh, [from, to]: [u32; 2]) -> Option<[DVec3; 2]> {
    let chord = DVec3::from(mesh.positions[to as usize]) - DVec3::from(mesh.positions[from as usize]);
    let backward = || Some(directed(*mesh.edges.get(&[to, from])?, true));
    let given = mesh.edges.get(&[from, to]).copied().or_else(backward).unwrap_or_default();
    let tangents = [(given[0], from), (given[1], to)].map(|(given, vertex)| match given {
        DVec3::ZERO => tangent(chord, mesh.normals.get(vertex as usize).copied().unwrap_or_default()),
        _ if given.dot(chord) < 0.0 => -given,
        _ => given,
    });
    let straight = chord.try_normalize()?;
    tangents.iter().any(|tangent| tangent.distance(straight) > STRAIGHT).then_some(tangents)
}

fn edges(&[a, b, c]: &[u32; 3]) -> [[u32; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

fn ascending([from, to]: [u32; 2]) -> [u32; 2] {
    [from.min(to), from.max(to)]
}

fn directed([start, end]: [DVec3; 2], is_backward: bool) -> [DVec3; 2] {
    if is_backward { [-end, -start] } else { [start, end] }
}
