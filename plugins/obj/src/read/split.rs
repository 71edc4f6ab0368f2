//! Splitting the mesh of a whole file into meshes that have only their own vertices.

use cadconv_core::{Mesh, NO_INDEX};

use super::document::Run;

/// A mesh for each list of runs. Together the lists must have every element, and each must be in order.
pub fn split<'a>(
    mut whole: Mesh,
    lists: impl ExactSizeIterator<Item = &'a Vec<Run>>,
) -> impl Iterator<Item = Mesh> {
    let is_only = lists.len() == 1 && uses_every_vertex(&whole);
    let longest = whole.positions.len().max(whole.texcoords.len()).max(whole.normals.len());
    let mut numbers = vec![NO_INDEX; if is_only { 0 } else { longest }];
    lists.map(
        move |runs| if is_only { std::mem::take(&mut whole) } else { select(&whole, runs, &mut numbers) },
    )
}

fn uses_every_vertex(mesh: &Mesh) -> bool {
    let mut is_used = vec![false; mesh.positions.len()];
    for indices in [&mesh.corners, mesh.lines.as_flattened(), &mesh.points] {
        indices.iter().for_each(|&vertex| is_used[vertex as usize] = true);
    }
    !is_used.contains(&false)
}

fn select(whole: &Mesh, runs: &[Run], numbers: &mut [u32]) -> Mesh {
    let mut mesh = Mesh::default();
    for Run { start, end, .. } in runs {
        let corners = start.corners..end.corners;
        mesh.corners.extend(&whole.corners[corners.clone()]);
        mesh.corner_texcoords.extend(whole.corner_texcoords.get(corners.clone()).unwrap_or_default());
        mesh.corner_normals.extend(whole.corner_normals.get(corners).unwrap_or_default());
        mesh.face_sizes.extend(whole.face_sizes.get(start.faces..end.faces).unwrap_or_default());
        mesh.lines.extend(whole.lines.get(start.lines..end.lines).unwrap_or_default());
        mesh.points.extend(whole.points.get(start.points..end.points).unwrap_or_default());
    }
    let vertices =
        renumber(&mut [&mut mesh.corners, mesh.lines.as_flattened_mut(), &mut mesh.points], numbers);
    mesh.positions = pick(&whole.positions, &vertices);
    mesh.vertex_colors = pick(&whole.vertex_colors, &vertices);
    mesh.texcoords = pick(&whole.texcoords, &renumber(&mut [&mut mesh.corner_texcoords], numbers));
    mesh.normals = pick(&whole.normals, &renumber(&mut [&mut mesh.corner_normals], numbers));
    if mesh.texcoords.is_empty() {
        mesh.corner_texcoords.clear();
    }
    if mesh.normals.is_empty() {
        mesh.corner_normals.clear();
    }
    if mesh.vertex_colors.iter().all(|color| color.get().is_none()) {
        mesh.vertex_colors.clear();
    }
    mesh
}

/// Closes the gaps between the indices in use, keeping their order, and returns what they were.
///
/// `numbers` is all [`NO_INDEX`] before and after, so that a small part of a large file costs little.
fn renumber(lists: &mut [&mut [u32]], numbers: &mut [u32]) -> Vec<u32> {
    let mut used = Vec::new();
    for &index in lists.iter().flat_map(|list| list.iter()).filter(|&&index| index != NO_INDEX) {
        if std::mem::replace(&mut numbers[index as usize], 0) == NO_INDEX {
            used.push(index);
        }
    }
    used.sort_unstable();
    (0..).zip(&used).for_each(|(new, &old)| numbers[old as usize] = new);
    for index in lists.iter_mut().flat_map(|list| list.iter_mut()).filter(|index| **index != NO_INDEX) {
        *index = numbers[*index as usize];
    }
    used.iter().for_each(|&old| numbers[old as usize] = NO_INDEX);
    used
}

fn pick<T: Copy>(values: &[T], indices: &[u32]) -> Vec<T> {
    if values.is_empty() { Vec::new() } else { indices.iter().map(|&index| values[index as usize]).collect() }
}
