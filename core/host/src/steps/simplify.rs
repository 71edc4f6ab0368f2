//! `--simplify` and `--simplify-within`: fewer triangles, shared among the parts.

use cadconv_core::Mesh;
use cadconv_geometry::{Goal, VertexIndex, simplify, weld_by_position};

use super::{is_closed, say};

/// How far to simplify. At least one of the two is given.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Simplifying {
    pub count: Option<Count>,
    pub distance: Option<f64>,
}

/// The most triangles in all.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Count {
    Triangles(usize),
    Percent(f64),
}

impl Simplifying {
    /// Simplifies some triangle meshes, each of which is placed so many times.
    pub fn apply(self, meshes: &mut [(&mut Mesh, usize)]) {
        let before: usize = meshes.iter().map(|(mesh, copies)| mesh.triangles().len() * copies).sum();
        let most = self.count.map(|count| match count {
            Count::Triangles(most) => most,
            Count::Percent(share) => (before as f64 * share / 100.0) as usize,
        });
        if most.is_none_or(|most| most < before) {
            meshes.iter_mut().for_each(|(mesh, _)| join_faces(mesh));
        }
        let after = simplify(meshes, Goal::new(most.unwrap_or(0), self.distance));
        if let Some(most) = most.filter(|&most| after > most && self.distance.is_none()) {
            log::warn!(
                "--simplify cannot reach {most} triangles: the parts need {after} to keep their shells, holes and borders; --union or --repair may help"
            );
        }
        let within = self.distance.map_or_else(String::new, |distance| format!(", within {distance} mm"));
        say(format_args!("simplified {before} triangles to {after}{within}"));
    }
}

/// Welds the faces that meet only by position. The shells of a closed mesh that touch stay apart.
fn join_faces(mesh: &mut Mesh) {
    let mut index = VertexIndex::with_capacity(mesh.positions.len());
    index.insert_all(&mesh.positions);
    let has_collapsed_faces = mesh.triangles().iter().any(|[a, b, c]| a == b || b == c || c == a);
    if has_collapsed_faces {
        weld_by_position(mesh);
    } else if index.positions().len() < mesh.positions.len() && !mesh.corners.is_empty() {
        is_closed(mesh);
    }
}
