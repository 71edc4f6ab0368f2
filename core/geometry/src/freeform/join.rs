//! Closing the cracks between patches that were faceted apart.
//!
//! Where two borders run together, each has vertices of its own. Those that face each other become one, and the
//! rest are put into the other border's edges, so that both end up with the same chain.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use cadconv_core::Mesh;
use glam::DVec3;

use super::fineness::nearest_on_segment;
use super::surface::Patch;
use crate::edit::rebuild::Corner;
use crate::repair::t_junctions::insert_corners;
use crate::topology::edges::for_each_edge;
use crate::{Bounds, BoxTree, append, weld};

/// An edge that has only one triangle.
struct OpenEdge {
    patch: usize,
    corner: u32,
    ends: [u32; 2],
}

/// One mesh of all the patches, joined where their borders are within `distance`, and the patch of each triangle.
///
/// The triangles keep the order of their patches.
pub fn join(patches: &[Patch], distance: f64) -> (Mesh, Vec<usize>) {
    let (mut mesh, mut owners) = (Mesh::default(), Vec::new());
    for (number, patch) in patches.iter().enumerate() {
        append(&mut mesh, patch.mesh.view());
        owners.resize(mesh.triangles().len(), number);
    }
    let mut open = Vec::new();
    for_each_edge(mesh.view(), |low, edges| {
        if let [edge] = edges {
            open.push(OpenEdge {
                patch: owners[edge.face as usize],
                corner: edge.corner,
                ends: edge.ends(low),
            });
        }
    });
    let rim: BTreeSet<(u32, usize)> =
        open.iter().flat_map(|edge| edge.ends.map(|end| (end, edge.patch))).collect();
    let rim = Vec::from_iter(rim);
    // Even borders that are meant to be the same differ by rounding.
    let distance = distance.max(1e-9 * Bounds::of(&mesh.positions).diagonal());

    let leaders = pair_up(&mesh, &rim, distance);
    let splits = find_splits(&mesh, patches, &open, &rim, &leaders, distance);
    for (&(vertex, _), &leader) in rim.iter().zip(&leaders) {
        mesh.positions[vertex as usize] = mesh.positions[rim[leader].0 as usize];
    }
    insert_corners(&mut mesh, &splits).carry(&mut owners);
    weld(&mut mesh, 0.0).carry(&mut owners);
    (mesh, owners)
}

/// For each vertex of the rim the first that it becomes one with: two do if each is the other's nearest in its patch.
fn pair_up(mesh: &Mesh, rim: &[(u32, usize)], distance: f64) -> Vec<usize> {
    let place = |index: usize| mesh.positions[rim[index].0 as usize];
    let tree = BoxTree::new((0..rim.len()).map(|index| Bounds::of([place(index)])));
    let mut nearest = BTreeMap::<(usize, usize), (f64, usize)>::new();
    for index in 0..rim.len() {
        tree.overlapping(Bounds::of([place(index)]).grown(distance), |other| {
            let found = (DVec3::from(place(index)).distance(place(other).into()), other);
            if rim[other].1 != rim[index].1 && found.0 <= distance {
                keep_least(nearest.entry((index, rim[other].1)).or_insert(found), found);
            }
        });
    }
    let mut leaders = Vec::from_iter(0..rim.len());
    for (&(index, _), &(_, other)) in &nearest {
        if nearest.get(&(other, rim[index].1)).is_some_and(|&(_, back)| back == index) {
            let [a, b] = [index, other].map(|index| leader(&leaders, index));
            leaders[a.max(b)] = a.min(b);
        }
    }
    (0..rim.len()).map(|index| leader(&leaders, index)).collect()
}

fn leader(leaders: &[usize], mut index: usize) -> usize {
    while leaders[index] != index {
        index = leaders[index];
    }
    index
}

fn keep_least(least: &mut (f64, usize), found: (f64, usize)) {
    if found < *least {
        *least = found;
    }
}

/// A new corner for each vertex of the rim that lies on the true border of a patch which lacks it.
fn find_splits(
    mesh: &Mesh,
    patches: &[Patch],
    open: &[OpenEdge],
    rim: &[(u32, usize)],
    leaders: &[usize],
    distance: f64,
) -> Vec<Corner> {
    let place = |vertex: u32| mesh.positions[vertex as usize];
    let steps: Vec<_> = patches
        .iter()
        .enumerate()
        .flat_map(|(number, patch)| patch.border.iter().map(move |step| (number, step)))
        .collect();
    let step_tree = BoxTree::new(steps.iter().map(|&(patch, step)| {
        Bounds::of(step.ends.map(|end| patches[patch].surface.point(end).to_array()))
            .grown(2.0 * step.sag + distance)
    }));
    let edge_tree = BoxTree::new(open.iter().map(|edge| Bounds::of(edge.ends.map(place))));
    let mut held: HashSet<(usize, usize)> =
        leaders.iter().zip(rim).map(|(&leader, &(_, patch))| (leader, patch)).collect();
    let mut splits = Vec::new();
    for (index, &(vertex, _)) in rim.iter().enumerate().filter(|&(index, _)| leaders[index] == index) {
        let (point, point_box) = (DVec3::from(place(vertex)), Bounds::of([place(vertex)]));
        step_tree.overlapping(point_box, |found| {
            let (patch, step) = steps[found];
            if held.contains(&(index, patch)) || step.distance(patches[patch].surface, point) > distance {
                return;
            }
            held.insert((index, patch));
            let project = |edge: usize| {
                nearest_on_segment(point, place(open[edge].ends[0]).into(), place(open[edge].ends[1]).into())
            };
            let mut nearest = (f64::INFINITY, usize::MAX);
            edge_tree.overlapping(point_box.grown(2.0 * (step.sag + distance)), |edge| {
                if open[edge].patch == patch {
                    keep_least(&mut nearest, (project(edge).1, edge));
                }
            });
            let along = open.get(nearest.1).map(|edge| (edge.corner, project(nearest.1).0, vertex));
            splits.extend(along.filter(|&(_, along, _)| 0.0 < along && along < 1.0));
        });
    }
    splits.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    splits.into_iter().map(|(like, _, vertex)| Corner { vertex, like }).collect()
}
