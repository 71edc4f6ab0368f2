//! Pulls apart the places where a solid touches itself, or crosses itself by no more than rounding.
//!
//! Booleans cannot remove those: a contact has no volume, and every new vertex must be rounded again. So the
//! vertices there are moved, by trial, and each step that leaves fewer triangles meeting is kept.

use cadconv_core::Mesh;
use cadconv_geometry::{face_normal, separate_edges};
use glam::DVec3;
use rustc_hash::FxHashMap;

use super::grain;
use crate::self_intersection::{Corners, meet, search};
use crate::split_mix::split_mix;

/// The steps that are tried, in grains. A vertex takes one of each length at most.
const STEPS: [f64; 5] = [2.0, 2.0, 6.0, 20.0, 60.0];
/// The directions that are tried for each: inward, outward, and others at random.
const DIRECTIONS: u64 = 8;
/// With more triangles than this the cause is no rounding, and the trials would take long.
const MOST_FACES: usize = 20_000;

/// Gives each edge two faces, and draws back all but one of the solids that met there. Returns how many it drew back.
pub(crate) fn part_edges(mesh: &mut Mesh) -> usize {
    let old = mesh.positions.len();
    if !separate_edges(mesh) {
        return 0;
    }
    let mut normals = vec![DVec3::ZERO; mesh.positions.len() - old];
    for &triangle in mesh.triangles() {
        for new in triangle.into_iter().filter_map(|vertex| (vertex as usize).checked_sub(old)) {
            normals[new] += DVec3::from(face_normal(mesh.view().corners_of(triangle)));
        }
    }
    let step = 2.0 * grain(mesh);
    for (point, normal) in mesh.positions[old..].iter_mut().zip(&normals) {
        *point = (DVec3::from(*point) - step * normal.normalize_or_zero()).into();
    }
    normals.len()
}

/// Moves the vertices of some `faces` that meet others, and returns how many of those still do.
pub(super) fn pull_apart(mesh: &mut Mesh, faces: &[u32], is_single: bool) -> usize {
    if faces.is_empty() || faces.len() > MOST_FACES {
        return faces.len();
    }
    let grain = grain(mesh);
    let surroundings = Surroundings::of(mesh, faces, 2.0 * grain * STEPS.iter().sum::<f64>());
    let (mut seeds, mut left) = ((1..).map(split_mix), faces.to_vec());
    let mut scatter = || seeds.next().unwrap_or_default() as i64 as f64;
    for step in STEPS {
        let mut vertices: Vec<u32> = left.iter().flat_map(|&face| mesh.triangles()[face as usize]).collect();
        vertices.sort_unstable();
        vertices.dedup();
        let mut changed = left;
        for vertex in vertices {
            let Some(fan) = surroundings.fans.get(&vertex) else { continue };
            let pairs = fan.iter().flat_map(|&face| surroundings.pairs_of(face));
            let pairs: Vec<[u32; 2]> =
                pairs.filter(|&pair| !are_clear(corners(mesh, pair), 2.0 * step * grain)).collect();
            let count =
                |mesh: &Mesh, most| pairs.iter().filter(|&&pair| do_meet(mesh, pair)).take(most).count();
            let (start, mut fewest) = (mesh.positions[vertex as usize], count(mesh, usize::MAX));
            let facing = |&face: &u32| {
                DVec3::from(face_normal(mesh.view().corners_of(mesh.triangles()[face as usize])))
            };
            let (normal, mut best): (DVec3, _) = (fan.iter().map(facing).sum(), start);
            for trial in 0..DIRECTIONS {
                let random = DVec3::new(scatter(), scatter(), scatter());
                let direction = [-normal, normal].get(trial as usize).copied().unwrap_or(random);
                let point = (DVec3::from(start) + step * grain * direction.normalize_or_zero()).to_array();
                mesh.positions[vertex as usize] =
                    point.map(|value| if is_single { (value as f32).into() } else { value });
                let found = count(mesh, fewest);
                if found < fewest {
                    (best, fewest) = (mesh.positions[vertex as usize], found);
                }
            }
            mesh.positions[vertex as usize] = best;
            changed.extend(fan.iter().filter(|_| best != start));
        }
        changed.sort_unstable();
        changed.dedup();
        let pairs = changed.into_iter().flat_map(|face| surroundings.pairs_of(face));
        left = pairs.filter(|&pair| do_meet(mesh, pair)).flatten().collect();
        left.sort_unstable();
        left.dedup();
        if left.is_empty() {
            break;
        }
    }
    left.len()
}

/// What moving the vertices of some faces can affect.
struct Surroundings {
    /// The triangles at each of those vertices.
    fans: FxHashMap<u32, Vec<u32>>,
    /// The triangles near each of those.
    near: FxHashMap<u32, Vec<u32>>,
}

impl Surroundings {
    fn of(mesh: &Mesh, faces: &[u32], margin: f64) -> Self {
        let vertices = faces.iter().flat_map(|&face| mesh.triangles()[face as usize]);
        let mut fans: FxHashMap<u32, Vec<u32>> = vertices.map(|vertex| (vertex, Vec::new())).collect();
        let mut affected = Vec::new();
        for (corner, vertex) in (0..).zip(&mesh.corners) {
            if let Some(fan) = fans.get_mut(vertex) {
                fan.push(corner / 3);
                affected.push(corner / 3);
            }
        }
        affected.dedup();
        let mut near: FxHashMap<u32, Vec<u32>> = FxHashMap::default();
        search(mesh.view(), &affected, margin, |face, other| {
            if other != face && !are_clear(corners(mesh, [face, other]), margin) {
                near.entry(face).or_default().push(other);
            }
        });
        Self { fans, near }
    }

    fn pairs_of(&self, face: u32) -> impl Iterator<Item = [u32; 2]> {
        self.near.get(&face).into_iter().flatten().map(move |&other| [face, other])
    }
}

fn corners(mesh: &Mesh, [a, b]: [u32; 2]) -> [Corners; 2] {
    let of = |face: u32| Corners::of(&mesh.positions, mesh.triangles()[face as usize]);
    [of(a), of(b)]
}

fn do_meet(mesh: &Mesh, pair: [u32; 2]) -> bool {
    let [a, b] = corners(mesh, pair);
    meet(&a, &b)
}

/// Whether two triangles are surely more than `gap` apart: along the normal of one, or across one of its sides.
fn are_clear([first, second]: [Corners; 2], gap: f64) -> bool {
    [(first.points, second.points), (second.points, first.points)].into_iter().any(|([a, b, c], others)| {
        let normal = (b - a).cross(c - a);
        let is_beyond = |from: DVec3, direction: DVec3| {
            let least = gap * direction.length();
            others.iter().all(|&point| direction.dot(point - from) > least)
        };
        [(a, b), (b, c), (c, a)].into_iter().any(|(from, to)| is_beyond(from, (to - from).cross(normal)))
            || is_beyond(a, normal)
            || is_beyond(a, -normal)
    })
}
