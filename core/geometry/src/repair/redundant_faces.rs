//! Dropping the faces that a solid does not need: second copies, walls within it, and fins on it.

use cadconv_core::Mesh;

use super::non_manifold_edges::keep_triangles;
use crate::topology::edges::for_each_edge;
use crate::{DisjointSets, triangle_area};

/// Keeps the first of the triangles that have the same vertices, in any order. Returns how many went.
pub(super) fn drop_repeated_faces(mesh: &mut Mesh) -> usize {
    let (mut is_repeat, mut tips) = (vec![false; mesh.triangles().len()], Vec::new());
    for_each_edge(mesh.view(), |low, half_edges| {
        tips.clear();
        for half_edge in half_edges {
            let [a, b, c] = mesh.triangles()[half_edge.face as usize];
            tips.push((a ^ b ^ c ^ low ^ half_edge.high, half_edge.face as usize));
        }
        tips.sort_unstable();
        tips.windows(2).filter(|pair| pair[0].0 == pair[1].0).for_each(|pair| is_repeat[pair[1].1] = true);
    });
    drop_marked(mesh, &is_repeat)
}

/// Drops each patch that makes the number of faces odd wherever it meets several others. Returns how many faces went.
///
/// A patch is the faces that edges of two faces connect. Where three meet, any one could go: the smallest does,
/// which is the wall between two solids and not the skin of either.
pub(super) fn drop_walls_and_fins(mesh: &mut Mesh) -> usize {
    let count = mesh.triangles().len();
    let (mut patches, mut contacts, mut degrees) = (DisjointSets::new(count), Vec::new(), Vec::new());
    for_each_edge(mesh.view(), |_, half_edges| match half_edges {
        [_] => {}
        [a, b] => patches.join(a.face, b.face),
        _ => {
            contacts.extend(half_edges.iter().map(|half_edge| (half_edge.face, degrees.len())));
            degrees.push(half_edges.len());
        }
    });
    let mut areas = vec![0.0; count];
    for (face, &triangle) in (0..).zip(mesh.triangles()) {
        areas[patches.find(face) as usize] += triangle_area(mesh.view().corners_of(triangle));
    }
    contacts.iter_mut().for_each(|contact| contact.0 = patches.find(contact.0));
    contacts.sort_unstable_by(|a, b| areas[a.0 as usize].total_cmp(&areas[b.0 as usize]).then(a.cmp(b)));
    let mut is_dropped = vec![false; count];
    for own in contacts.chunk_by(|a, b| a.0 == b.0) {
        let is_odd_one_out = |faces: &[(u32, usize)]| {
            let degree = degrees[faces[0].1];
            faces.len() == 1 && degree > 2 && degree % 2 == 1
        };
        if own.chunk_by(|a, b| a.1 == b.1).all(is_odd_one_out) {
            is_dropped[own[0].0 as usize] = true;
            own.iter().for_each(|&(_, edge)| degrees[edge] -= 1);
        }
    }
    let marked: Vec<bool> = (0..count as u32).map(|face| is_dropped[patches.find(face) as usize]).collect();
    drop_marked(mesh, &marked)
}

fn drop_marked(mesh: &mut Mesh, is_marked: &[bool]) -> usize {
    let count = is_marked.iter().filter(|&&is_marked| is_marked).count();
    if count > 0 {
        keep_triangles(mesh, |face| !is_marked[face]);
    }
    count
}
