//! Taking a closed mesh apart into the solids that it is the union of.
//!
//! An assembly that was saved as one mesh has shells that overlap, nest or repeat, so that its surface winds round
//! some points twice. Each shell that faces outward is a body of its own. One that faces inward is a cavity of the
//! smallest body around it, or else a body that was stored inside out.

use std::cell::OnceCell;

use cadconv_core::{Mesh, MeshView, NO_INDEX, Point};
use glam::DVec3;

use crate::repair::turn_outward::probe;
use crate::spatial::enclosure::Enclosure;
use crate::topology::edges::for_each_edge;
use crate::{Bounds, BoxTree, DisjointSets, reverse};

/// Whether a closed triangle mesh is surely a plain solid: its bodies face outward, and their boxes are apart.
pub fn is_one_solid(mesh: &Mesh) -> bool {
    let (shells, has_repeats) = shells(mesh.view());
    let bodies = assemble(mesh.view(), &shells);
    let mut is_plain = !has_repeats && bodies.iter().all(|body| shells[body[0]].volume >= 0.0);
    BoxTree::new(bodies.iter().map(|body| shells[body[0]].bounds)).pairs(|_, _| is_plain = false);
    is_plain
}

/// The number of pieces that the triangles of any mesh make, when those that share a vertex are connected.
pub fn count_components(mesh: MeshView) -> usize {
    let (mut sets, mut is_counted) =
        (DisjointSets::new(mesh.positions.len()), vec![false; mesh.positions.len()]);
    mesh.triangles().iter().for_each(|&[a, b, c]| [b, c].into_iter().for_each(|other| sets.join(a, other)));
    mesh.triangles()
        .iter()
        .filter(|face| !std::mem::replace(&mut is_counted[sets.find(face[0]) as usize], true))
        .count()
}

/// Where one body is in a mesh.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BodyFaces {
    /// The triangles of each of its shells: the outer one, and then its cavities.
    pub shells: Vec<Vec<usize>>,
    /// Whether it is stored facing inward.
    pub is_inside_out: bool,
}

/// Sorts the triangles of a closed mesh into bodies. Those of a repeated shell are in none.
pub fn find_bodies(mesh: MeshView) -> Vec<BodyFaces> {
    let (mut shells, _) = shells(mesh);
    let bodies = assemble(mesh, &shells);
    let describe = |body: Vec<usize>| BodyFaces {
        is_inside_out: shells[body[0]].volume < 0.0,
        shells: body.iter().map(|&shell| std::mem::take(&mut shells[shell].faces)).collect(),
    };
    bodies.into_iter().map(describe).collect()
}

/// The bodies of a closed triangle mesh, each facing outward and with its cavities. They keep their normals.
pub fn bodies(mesh: &Mesh) -> Vec<Mesh> {
    extract_bodies(mesh, &find_bodies(mesh.view()))
}

/// Like [`bodies`], for those that were found. The triangles of each are in the order of its shells.
pub fn extract_bodies(mesh: &Mesh, bodies: &[BodyFaces]) -> Vec<Mesh> {
    let mut numbers = vec![NO_INDEX; mesh.positions.len()];
    let extract = |body: &BodyFaces| {
        let mut solid = Mesh::default();
        let corners = || body.shells.iter().flatten().flat_map(|&face| 3 * face..3 * face + 3);
        for corner in corners() {
            let vertex = mesh.corners[corner] as usize;
            if numbers[vertex] == NO_INDEX {
                numbers[vertex] = solid.push_vertex(mesh.positions[vertex]);
            }
            solid.corners.push(numbers[vertex]);
            if !mesh.normals.is_empty() {
                let pick = mesh.corner_normals.get(corner).map_or(vertex, |&pick| pick as usize);
                solid.corner_normals.push(mesh.normals.get(pick).map_or(NO_INDEX, |&normal| {
                    solid.normals.push(normal);
                    solid.normals.len() as u32 - 1
                }));
            }
        }
        corners().for_each(|corner| numbers[mesh.corners[corner] as usize] = NO_INDEX);
        if body.is_inside_out {
            reverse(&mut solid);
        }
        solid
    };
    bodies.iter().map(extract).collect()
}

/// Faces that close by themselves.
struct Shell {
    faces: Vec<usize>,
    bounds: Bounds,
    /// Negative if it faces inward.
    volume: f64,
}

/// The shells, and whether a copy of one was left out.
fn shells(mesh: MeshView) -> (Vec<Shell>, bool) {
    let mut sets = DisjointSets::new(mesh.face_count());
    // Where shells share an edge, its faces pair up in the order stored, which is shell after shell.
    for_each_edge(mesh, |_, half_edges| {
        let (rising, falling) = (
            half_edges.iter().filter(|half_edge| half_edge.rises),
            half_edges.iter().filter(|half_edge| !half_edge.rises),
        );
        rising.zip(falling).for_each(|(a, b)| sets.join(a.face, b.face));
    });
    let (mut groups, mut numbers) = (Vec::<Vec<usize>>::new(), vec![0; mesh.face_count()]);
    for face in 0..mesh.face_count() {
        let first = sets.find(face as u32) as usize;
        if first == face {
            numbers[face] = groups.len();
            groups.push(Vec::new());
        }
        groups[numbers[first]].push(face);
    }
    let has_repeats = groups.iter_mut().fold(false, |any, faces| any | drop_repeats(mesh, faces));
    let measure = |faces: Vec<usize>| {
        let triangles = || faces.iter().map(|&face| mesh.corners_of(mesh.triangles()[face]));
        let bounds = Bounds::of(triangles().flatten());
        let spokes =
            |triangle: [Point; 3]| triangle.map(|point| DVec3::from(point) - DVec3::from(bounds.center()));
        let volume = triangles().map(spokes).map(|[a, b, c]| a.cross(b).dot(c)).sum::<f64>() / 6.0;
        Shell { faces, bounds, volume }
    };
    (groups.into_iter().map(measure).collect(), has_repeats)
}

/// Keeps one copy of a shell whose faces all stand several times, in any order. Returns whether they did.
fn drop_repeats(mesh: MeshView, faces: &mut Vec<usize>) -> bool {
    let key = |&face: &usize| {
        let mut triangle = mesh.triangles()[face];
        let lowest = (0..3).min_by_key(|&corner| triangle[corner]).unwrap_or(0);
        triangle.rotate_left(lowest);
        triangle
    };
    let copies = faces.iter().filter(|face| key(face) == key(&faces[0])).count();
    if copies == 1 {
        return false;
    }
    let mut sorted = faces.clone();
    sorted.sort_by_key(key);
    let is_repeated = sorted.chunk_by(|a, b| key(a) == key(b)).all(|alike| alike.len() == copies);
    if is_repeated {
        *faces = sorted.into_iter().step_by(copies).collect();
    }
    is_repeated
}

/// The shells of each body: its outer one, and then its cavities.
fn assemble(mesh: MeshView, shells: &[Shell]) -> Vec<Vec<usize>> {
    let (inward, mut outward): (Vec<usize>, Vec<usize>) =
        (0..shells.len()).partition(|&at| shells[at].volume < 0.0);
    outward.sort_by(|&a, &b| shells[a].volume.total_cmp(&shells[b].volume));
    let tree = BoxTree::new(outward.iter().map(|&shell| shells[shell].bounds));
    let mut bodies: Vec<Vec<usize>> = outward.iter().map(|&shell| vec![shell]).collect();
    let enclosures: Vec<OnceCell<Enclosure>> = shells.iter().map(|_| OnceCell::new()).collect();
    let encloses = |shell: usize, point: Point| {
        let triangles = || shells[shell].faces.iter().map(|&face| mesh.corners_of(mesh.triangles()[face]));
        shells[shell].bounds.contains(Bounds::of([point]))
            && enclosures[shell].get_or_init(|| Enclosure::new(triangles().collect())).contains(point)
    };
    let cavities = BoxTree::new(inward.iter().map(|&shell| shells[shell].bounds));
    let (mut owners, mut around) = (Vec::new(), Vec::new());
    for &cavity in &inward {
        let Shell { faces, bounds, .. } = &shells[cavity];
        let samples = faces.iter().step_by(faces.len().div_ceil(16));
        let probes: Vec<Point> = samples.map(|&face| probe(mesh, mesh.triangles()[face], 1.0)).collect();
        around.clear();
        tree.search(|other| other.contains(*bounds), |body| around.push(body));
        around.sort_unstable();
        // A body that is hollow there already is a copy of this cavity's own, or the wall of a larger cavity.
        cavities.overlapping(*bounds, |other| {
            if let Some(&owner) = owners.get(other)
                && probes.iter().any(|&point| encloses(inward[other], point))
            {
                around.retain(|&body| body != owner);
            }
        });
        let owner = around.iter().find(|&&body| probes.iter().all(|&point| encloses(outward[body], point)));
        owners.push(owner.copied().unwrap_or(bodies.len()));
        match owner {
            Some(&body) => bodies[body].push(cavity),
            None => bodies.push(vec![cavity]),
        }
    }
    bodies
}
