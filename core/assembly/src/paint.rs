//! Colours at the corners of triangles, and how they map to those of a part, its faces and its vertices.

use std::collections::HashMap;

use cadconv_core::{Color, Mesh, Part};
use indexmap::IndexMap;

/// The colour at each corner of each triangle. A mesh with no colour may leave it empty.
#[derive(Clone, Debug, Default)]
pub struct Paint(pub Vec<[Color; 3]>);

impl Paint {
    /// The colours of a part. A face's colour hides those of its vertices, which hide the part's.
    pub fn of(part: &Part) -> Self {
        let (mesh, below) = (part.mesh(), part.material.rgba().get());
        if below.is_none() && mesh.face_colors.is_empty() && mesh.vertex_colors.is_empty() {
            return Self::default();
        }
        let corners = |(face, triangle): (usize, &[u32; 3])| {
            let of_face = mesh.face_colors.get(face).and_then(|color| color.get());
            let of_vertex = |vertex: u32| mesh.vertex_colors.get(vertex as usize)?.get();
            triangle.map(|vertex| of_face.or_else(|| of_vertex(vertex)).or(below).unwrap_or(Color::NONE))
        };
        Self(mesh.triangles().iter().enumerate().map(corners).collect())
    }

    /// The colour that all corners have, which may be [`Color::NONE`]; none if they differ.
    pub fn single(&self) -> Option<Color> {
        let corners = self.0.as_flattened();
        let first = corners.first().copied().unwrap_or(Color::NONE);
        corners.iter().all(|&color| color == first).then_some(first)
    }

    /// The colour of most triangles, which may be [`Color::NONE`]; of several, the first.
    pub fn commonest(&self) -> Color {
        let mut counts = IndexMap::<Color, usize>::new();
        for run in self.0.chunk_by(|a, b| a == b) {
            *counts.entry(mean_color(run[0])).or_default() += run.len();
        }
        counts.into_iter().rev().max_by_key(|&(_, count)| count).map_or(Color::NONE, |(color, _)| color)
    }

    /// Colours the faces of a mesh, or else its vertices, of which one with several colours gets a copy for each.
    pub(crate) fn apply(&self, mesh: &mut Mesh) {
        if self.0.iter().all(|[a, b, c]| a == b && b == c) {
            mesh.face_colors = self.0.iter().map(|corners| corners[0]).collect();
            return;
        }
        let (mut colors, mut copies) = (vec![None; mesh.positions.len()], HashMap::new());
        for (vertex, &color) in mesh.corners.iter_mut().zip(self.0.as_flattened()) {
            if *colors[*vertex as usize].get_or_insert(color) != color {
                *vertex = *copies.entry((*vertex, color)).or_insert_with(|| {
                    mesh.positions.push(mesh.positions[*vertex as usize]);
                    colors.push(Some(color));
                    colors.len() as u32 - 1
                });
            }
        }
        mesh.vertex_colors = colors.into_iter().map(Option::unwrap_or_default).collect();
    }
}

/// The mean of those corners that have a colour.
pub fn mean_color(corners: [Color; 3]) -> Color {
    let colored = || corners.iter().filter_map(|color| color.get());
    let count = colored().count().max(1);
    let mean = |channel: fn(Color) -> u8| {
        ((colored().map(|color| usize::from(channel(color))).sum::<usize>() + count / 2) / count) as u8
    };
    Color {
        r: mean(|color| color.r),
        g: mean(|color| color.g),
        b: mean(|color| color.b),
        a: mean(|color| color.a),
    }
}
