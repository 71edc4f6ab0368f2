//! Giving a mesh new faces while its per-face and per-corner arrays follow.

use std::ops::Range;

use cadconv_core::{Mesh, MeshView};

/// Which old face each face of a changed mesh came from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Origins(Option<Vec<u32>>);

impl Origins {
    /// The old number of a face.
    #[inline]
    pub fn of(&self, face: usize) -> usize {
        self.0.as_ref().map_or(face, |old| old[face] as usize)
    }

    /// Turns one value for each old face into one for each new face. An empty array stays empty.
    pub fn carry<T: Copy>(&self, values: &mut Vec<T>) {
        if let Some(old) = &self.0 {
            pick(values, old);
        }
    }
}

/// Replaces `values`, unless there are none, by those with these numbers.
pub(crate) fn pick<T: Copy>(values: &mut Vec<T>, numbers: &[u32]) {
    if !values.is_empty() {
        *values = numbers.iter().map(|&number| values[number as usize]).collect();
    }
}

/// Each face's number, the range of its corners, and whether it is a hole.
pub(crate) fn spans(mesh: MeshView) -> impl Iterator<Item = (usize, Range<usize>, bool)> {
    let (mut end, mut holes) = (0, mesh.holes.iter().peekable());
    mesh.faces().enumerate().map(move |(face, corners)| {
        end += corners.len();
        (face, end - corners.len()..end, holes.next_if_eq(&&(face as u32)).is_some())
    })
}

/// A corner of a new face.
#[derive(Clone, Copy)]
pub(crate) struct Corner {
    pub vertex: u32,
    /// The old corner whose normal and texture coordinates it takes.
    pub like: u32,
}

impl Corner {
    /// An old corner as it is.
    pub fn of(mesh: MeshView, corner: usize) -> Self {
        Self { vertex: mesh.corners[corner], like: corner as u32 }
    }
}

/// The faces that are to replace those of a mesh.
#[derive(Default)]
pub(crate) struct NewFaces {
    corners: Vec<u32>,
    old_corners: Vec<u32>,
    sizes: Vec<u32>,
    holes: Vec<u32>,
    old_faces: Vec<u32>,
}

impl NewFaces {
    #[inline]
    pub fn push(&mut self, old_face: usize, is_hole: bool, corners: &[Corner]) {
        self.holes.extend(is_hole.then_some(self.sizes.len() as u32));
        self.sizes.push(corners.len() as u32);
        self.old_faces.push(old_face as u32);
        self.corners.extend(corners.iter().map(|corner| corner.vertex));
        self.old_corners.extend(corners.iter().map(|corner| corner.like));
    }

    pub fn put_into(self, mesh: &mut Mesh) -> Origins {
        let all_triangles = self.sizes.iter().all(|&size| size == 3);
        mesh.face_sizes = if all_triangles { Vec::new() } else { self.sizes };
        (mesh.corners, mesh.holes) = (self.corners, self.holes);
        pick_corners(&mut mesh.corner_normals, &mut mesh.normals, &self.old_corners);
        pick_corners(&mut mesh.corner_texcoords, &mut mesh.texcoords, &self.old_corners);
        pick(&mut mesh.face_colors, &self.old_faces);
        pick(&mut mesh.face_materials, &self.old_faces);
        Origins(Some(self.old_faces))
    }
}

fn pick_corners<T>(picks: &mut Vec<u32>, values: &mut Vec<T>, old_corners: &[u32]) {
    // With no corner left to pick from them, the values would be taken for one to a vertex.
    if !picks.is_empty() && old_corners.is_empty() {
        values.clear();
    }
    pick(picks, old_corners);
}
