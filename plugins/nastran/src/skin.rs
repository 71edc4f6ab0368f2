//! The outer skin of some solid elements: the faces that no other element shares.

use cadconv_core::{MeshSolid, Result, Winding};
use cadconv_geometry::{edges, split_edges_at_vertices, turn_outward};
use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::elements::Element;
use crate::surface::{Locator, Surface};

/// The distinct corners of a face in ascending order, after a 0 if there are only three.
type Key = [u32; 4];

#[derive(Clone, Copy)]
struct Face {
    key: Key,
    element: u32,
    /// Which of the element's faces it is.
    number: u8,
    /// Whether its corners, as the table has them, run clockwise seen from outside.
    is_backward: bool,
}

/// None if no face is left.
pub fn skin(elements: &[&Element], tolerance: f64, locator: &Locator) -> Result<Option<MeshSolid>> {
    let mut faces = all_faces(elements, locator)?;
    faces.sort_unstable_by_key(|face| face.key.iter().fold(0, |all, &corner| all << 32 | u128::from(corner)));
    let faces =
        faces.chunk_by(|a, b| a.key == b.key).filter(|same| same.len() == 1).map(|same| same[0]).collect();
    let mut surface = Surface::default();
    for face in without_split_quads(faces) {
        let element = elements[face.element as usize];
        surface.add_face(element, face.number.into(), face.is_backward, locator)?;
    }
    let mut solid = MeshSolid::new(surface.finish(locator.files));
    // Elements with and without middle grids may meet, and a flat one has no outside of its own.
    if !edges(solid.mesh.view()).is_closed() {
        split_edges_at_vertices(&mut solid.mesh, tolerance);
        turn_outward(&mut solid.mesh);
    }
    solid.winding = Winding::CounterClockwise;
    Ok((!solid.mesh.corners.is_empty()).then_some(solid))
}

/// The faces that have three distinct corners or more. Every grid is looked up, so that none can be missing.
fn all_faces(elements: &[&Element], locator: &Locator) -> Result<Vec<Face>> {
    let mut faces =
        Vec::with_capacity(elements.iter().map(|element| element.kind.topology.faces.len()).sum());
    let (mut known, mut grids) = (FxHashMap::<i64, (u32, DVec3)>::default(), Vec::new());
    for (index, element) in (0..).zip(elements) {
        grids.clear();
        for &grid in element.grids.iter().filter(|&&grid| grid != 0) {
            if !known.contains_key(&grid) {
                known.insert(grid, (known.len() as u32 + 1, locator.position(grid, element)?));
            }
            grids.push(known[&grid]);
        }
        let spoke = |corner: usize| grids[corner - 1].1 - grids[0].1;
        let volume_under = |face: &&[usize]| -> f64 {
            face[1..].windows(2).map(|side| spoke(face[0]).dot(spoke(side[0]).cross(spoke(side[1])))).sum()
        };
        let is_backward = element.kind.topology.faces.iter().map(volume_under).sum::<f64>() < 0.0;
        for (number, corners) in (0..).zip(element.kind.topology.faces) {
            let mut key = Key::default();
            for (at, &corner) in corners.iter().enumerate() {
                key[at] = Some(grids[corner - 1].0).filter(|grid| !key.contains(grid)).unwrap_or(0);
            }
            key.sort_unstable();
            faces.extend((key[1] != 0).then_some(Face { key, element: index, number, is_backward }));
        }
    }
    Ok(faces)
}

/// Drops each quadrilateral that two triangles lie against, and those too. The faces are in the order of their keys.
fn without_split_quads(faces: Vec<Face>) -> impl Iterator<Item = Face> {
    let mut is_inside = vec![false; faces.len()];
    for (quad, &Face { key: [a, b, c, d], .. }) in
        faces.iter().enumerate().filter(|(_, face)| face.key[0] != 0)
    {
        let halves = [[0, a, b, c], [0, a, b, d], [0, a, c, d], [0, b, c, d]];
        let found: Vec<usize> =
            halves.iter().filter_map(|half| faces.binary_search_by_key(half, |face| face.key).ok()).collect();
        if let [first, second] = found[..] {
            [quad, first, second].into_iter().for_each(|face| is_inside[face] = true);
        }
    }
    faces.into_iter().zip(is_inside).filter_map(|(face, is_inside)| (!is_inside).then_some(face))
}
