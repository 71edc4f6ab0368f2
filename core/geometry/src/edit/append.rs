//! Adding one mesh to the end of another.

use cadconv_core::{Color, Material, Mesh, MeshView, NO_INDEX};

/// Adds all of `more` to a mesh, sharing no vertex. An extra that only one of them has is "none" for the other.
pub fn append(mesh: &mut Mesh, more: MeshView) {
    let (vertices, faces) = (mesh.positions.len(), mesh.view().face_count());
    let (more_vertices, more_faces) = (more.positions.len(), more.face_count());
    let shift = |by: usize| move |&index: &u32| if index == NO_INDEX { index } else { index + by as u32 };

    let corners = [&mesh.corners, more.corners];
    append_detail(
        (&mut mesh.normals, &mut mesh.corner_normals),
        (more.normals, more.corner_normals),
        corners,
    );
    append_detail(
        (&mut mesh.texcoords, &mut mesh.corner_texcoords),
        (more.texcoords, more.corner_texcoords),
        corners,
    );
    let materials: Vec<u32> = more.face_materials.iter().map(shift(mesh.materials.len())).collect();
    append_optional(&mut mesh.face_materials, &materials, [faces, more_faces], NO_INDEX);
    append_optional(&mut mesh.face_colors, more.face_colors, [faces, more_faces], Color::NONE);
    append_optional(&mut mesh.face_sizes, more.face_sizes, [faces, more_faces], 3);
    append_optional(&mut mesh.vertex_colors, more.vertex_colors, [vertices, more_vertices], Color::NONE);
    let counts = [mesh.materials.len(), more.materials.len()];
    append_optional(&mut mesh.definitions, more.definitions, counts, Material::default());
    mesh.materials.extend_from_slice(more.materials);
    mesh.holes.extend(more.holes.iter().map(shift(faces)));
    mesh.corners.extend(more.corners.iter().map(shift(vertices)));
    mesh.lines.extend(more.lines.iter().map(|line| line.each_ref().map(shift(vertices))));
    mesh.points.extend(more.points.iter().map(shift(vertices)));
    mesh.positions.extend(more.positions);
}

/// Joins two arrays that each have their full length or are empty.
fn append_optional<T: Copy>(array: &mut Vec<T>, more: &[T], lengths: [usize; 2], usual: T) {
    if !array.is_empty() || !more.is_empty() {
        array.resize(lengths[0], usual);
        array.extend(more);
        array.resize(lengths[0] + lengths[1], usual);
    }
}

/// Joins normals or texture coordinates, which are afterwards picked corner by corner.
fn append_detail<T: Copy>(
    (values, picks): (&mut Vec<T>, &mut Vec<u32>),
    (more_values, more_picks): (&[T], &[u32]),
    corners: [&[u32]; 2],
) {
    if picks.is_empty() && !values.is_empty() {
        picks.extend(corners[0]);
    }
    let more_picks = if more_picks.is_empty() && !more_values.is_empty() { corners[1] } else { more_picks };
    let shifted: Vec<u32> = more_picks.iter().map(|pick| pick.saturating_add(values.len() as u32)).collect();
    append_optional(picks, &shifted, corners.map(<[u32]>::len), NO_INDEX);
    values.extend(more_values);
    if picks.is_empty() {
        values.clear();
    }
}
