//! Keeping the colours, materials, normals and texture coordinates of a mesh while its triangles are replaced.

use cadconv_core::{Color, Mesh, MeshView, NO_INDEX};
use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::edit::rebuild::{Corner, NewFaces};
use crate::{VertexIndex, face_normal, weld};

/// What a face has as a whole. Faces that differ in it have a border between them.
pub(crate) fn paint(mesh: MeshView, face: usize) -> (Option<Color>, Option<u32>) {
    (mesh.face_colors.get(face).copied(), mesh.face_materials.get(face).copied())
}

/// A number for each triangle, the same for those that could be merged without a change in their appearance.
///
/// It is empty if all could.
pub fn appearance_labels(mesh: MeshView) -> Vec<u32> {
    let (mut numbers, mut firsts) = (FxHashMap::default(), FxHashMap::default());
    // Meshes that were appended to each other may repeat a material.
    let first_alike = |(at, name)| *firsts.entry((name, mesh.definitions.get(at))).or_insert(at);
    let materials: Vec<usize> = mesh.materials.iter().enumerate().map(first_alike).collect();
    let mut label = |face: usize| {
        let [a, b, c] = mesh.triangles()[face].map(|vertex| mesh.vertex_colors.get(vertex as usize).copied());
        let is_textured = picks(mesh, mesh.corner_texcoords, mesh.texcoords.len(), face)[0] != NO_INDEX;
        if is_textured || a != b || a != c {
            face as u32
        } else {
            let (color, material) = paint(mesh, face);
            *numbers
                .entry((color, material.and_then(|at| materials.get(at as usize)), a))
                .or_insert(face as u32)
        }
    };
    let labels: Vec<u32> = (0..mesh.triangles().len()).map(&mut label).collect();
    if labels.iter().all(|&label| label == 0) { Vec::new() } else { labels }
}

/// Merges the vertices of a triangle mesh that have equal coordinates.
///
/// Where a file repeats vertices to give them several colours, the colours pass to the faces.
pub fn weld_by_position(mesh: &mut Mesh) {
    if !mesh.vertex_colors.is_empty() && !mesh.corners.is_empty() {
        let (mut index, mut colors) = (VertexIndex::with_capacity(mesh.positions.len()), Vec::new());
        let has_borders = mesh.positions.iter().zip(&mesh.vertex_colors).any(|(&point, &color)| {
            let vertex = index.insert(point) as usize;
            colors.extend((vertex == colors.len()).then_some(color));
            colors[vertex] != color
        });
        if has_borders {
            let color = |(face, triangle): (usize, &[u32; 3])| {
                let mean = mix(triangle.map(|vertex| mesh.vertex_colors[vertex as usize]), DVec3::ONE / 3.0);
                mean.get().or(mesh.face_colors.get(face).copied()).unwrap_or(Color::NONE)
            };
            mesh.face_colors = mesh.triangles().iter().enumerate().map(color).collect();
            mesh.vertex_colors = Vec::new();
        }
    }
    weld(mesh, 0.0);
}

/// Gives a triangle mesh the vertices and triangles of a new `surface`. Lines and points go.
///
/// Each new triangle takes its appearance from the old one that `sources` names, in whose plane it lies.
pub fn replace_surface(mesh: &mut Mesh, surface: Mesh, sources: &[u32]) {
    let old = mesh.view();
    let weights = |corner: usize| {
        let triangle = old.corners_of(old.triangles()[sources[corner / 3] as usize]).map(DVec3::from);
        barycentric(triangle, surface.positions[surface.corners[corner] as usize].into())
    };
    let facing =
        |corner: usize| DVec3::from(face_normal(surface.view().corners_of(surface.triangles()[corner / 3])));
    let count = surface.corners.len();
    let normals = interpolate(old, (old.normals, old.corner_normals), sources, |corner, normals| {
        let [a, b, c] = normals.map(DVec3::from);
        let (weights, facing) = (weights(corner), facing(corner));
        let normal = (a * weights.x + b * weights.y + c * weights.z).normalize_or_zero();
        let agreement = normal.dot(facing);
        if agreement.abs() > 0.1 { normal * agreement.signum() } else { facing.normalize_or(DVec3::Z) }.into()
    });
    let texcoords = interpolate(old, (old.texcoords, old.corner_texcoords), sources, |corner, [a, b, c]| {
        let weights = weights(corner);
        [0, 1].map(|axis| weights.dot(DVec3::new(a[axis], b[axis], c[axis])))
    });
    let mut colors =
        vec![Color::NONE; if old.vertex_colors.is_empty() { 0 } else { surface.positions.len() }];
    for corner in 0..count {
        if let Some(color @ &mut Color::NONE) = colors.get_mut(surface.corners[corner] as usize) {
            let triangle = old.triangles()[sources[corner / 3] as usize];
            *color = mix(triangle.map(|vertex| old.vertex_colors[vertex as usize]), weights(corner));
        }
    }
    let mut faces = NewFaces::default();
    for (triangle, &source) in surface.triangles().iter().zip(sources) {
        faces.push(source as usize, false, &triangle.map(|vertex| Corner { vertex, like: 3 * source }));
    }
    faces.put_into(mesh);
    (mesh.positions, mesh.vertex_colors, mesh.lines, mesh.points) =
        (surface.positions, colors, vec![], vec![]);
    ((mesh.normals, mesh.corner_normals), (mesh.texcoords, mesh.corner_texcoords)) = (normals, texcoords);
}

/// Which of so many normals or texture coordinates the corners of a triangle have.
fn picks(mesh: MeshView, own: &[u32], count: usize, face: usize) -> [u32; 3] {
    match own.as_chunks().0.get(face) {
        Some(&picks) => picks,
        None if count > 0 => mesh.triangles()[face],
        None => [NO_INDEX; 3],
    }
}

/// The distinct values that `blend` makes for the new corners from those of their sources, and each corner's.
fn interpolate<const N: usize>(
    old: MeshView,
    (values, own): (&[[f64; N]], &[u32]),
    sources: &[u32],
    blend: impl Fn(usize, [[f64; N]; 3]) -> [f64; N],
) -> (Vec<[f64; N]>, Vec<u32>) {
    let (mut new, mut numbers) = (Vec::new(), FxHashMap::default());
    let mut pick = |corner: usize| {
        let picks = picks(old, own, values.len(), sources[corner / 3] as usize);
        if picks.contains(&NO_INDEX) {
            return NO_INDEX;
        }
        let value = blend(corner, picks.map(|pick| values[pick as usize]));
        // Neighbours work out one value with different rounding, and would otherwise have a seam between them.
        *numbers.entry(value.map(|number| (number * 1e9).round() as i64)).or_insert_with(|| {
            new.push(value);
            new.len() as u32 - 1
        })
    };
    let picks: Vec<u32> = (0..if values.is_empty() { 0 } else { 3 * sources.len() }).map(&mut pick).collect();
    if new.is_empty() { Default::default() } else { (new, picks) }
}

fn barycentric(triangle: [DVec3; 3], point: DVec3) -> DVec3 {
    let [a, b, c] = triangle.map(|corner| corner - point);
    let normal = (b - a).cross(c - a);
    let areas = DVec3::new(b.cross(c).dot(normal), c.cross(a).dot(normal), a.cross(b).dot(normal));
    Some(areas / areas.element_sum()).filter(|weights| weights.is_finite()).unwrap_or(DVec3::X)
}

fn mix(colors: [Color; 3], weights: DVec3) -> Color {
    let channel = |of: fn(Color) -> u8| weights.dot(colors.map(of).map(f64::from).into()).round() as u8;
    let a = if colors.contains(&Color::NONE) { 0 } else { channel(|color| color.a).max(1) };
    let mixed =
        Color { r: channel(|color| color.r), g: channel(|color| color.g), b: channel(|color| color.b), a };
    mixed.get().unwrap_or(Color::NONE)
}
