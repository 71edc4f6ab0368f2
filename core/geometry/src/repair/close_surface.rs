//! Making any set of triangles a closed surface: the half of a repair that needs no booleans.

use cadconv_core::Mesh;

use super::cracks::close_cracks;
use super::holes::fill_holes;
use super::redundant_faces::{drop_repeated_faces, drop_walls_and_fins};
use super::turn_outward::wind_by_majority;
use crate::{drop_unused_vertices, edges, turn_outward, weld_by_position};

/// What [`close_surface`] did. The default is nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Closing {
    /// The open edges that were joined across cracks.
    pub joined_edges: usize,
    /// The faces that were doubled or collapsed, or were walls within the solid or fins on it.
    pub dropped_faces: usize,
    /// The faces that were wound against their neighbours.
    pub turned_faces: usize,
    /// The holes that were filled.
    pub holes: usize,
}

/// Closes the cracks of a triangle mesh, drops its redundant faces, winds it one way and fills its holes.
///
/// Faces then run along every edge as often one way as the other. The surface may still face inward, cross itself or
/// enclose nothing. New faces look like those beside them.
pub fn close_surface(mesh: &mut Mesh) -> Closing {
    let (mut done, before) = (Closing::default(), mesh.triangles().len());
    weld_by_position(mesh);
    done.dropped_faces = before - mesh.triangles().len();
    let mut found = edges(mesh.view());
    if found.branching > 0 {
        done.dropped_faces += drop_repeated_faces(mesh);
        found = edges(mesh.view());
    }
    if !found.open.is_empty() && close_cracks(mesh) {
        done.dropped_faces += drop_repeated_faces(mesh);
        let open = found.open.len();
        found = edges(mesh.view());
        done.joined_edges = open.saturating_sub(found.open.len());
    }
    if found.branching > 0 {
        done.dropped_faces += drop_walls_and_fins(mesh);
        found = edges(mesh.view());
    }
    if found.inconsistent > 0 {
        let before = mesh.corners.clone();
        wind_by_majority(mesh);
        // Across an edge of many faces, only the side on which the solid lies can tell the winding.
        if found.branching > 0 && edges(mesh.view()).inconsistent > 0 {
            turn_outward(mesh);
        }
        done.turned_faces = before.as_chunks().0.iter().zip(mesh.triangles()).filter(|(a, b)| a != b).count();
    }
    if !found.is_closed() {
        done.holes = fill_holes(mesh);
    }
    if done.dropped_faces > 0 {
        drop_unused_vertices(mesh);
    }
    done
}
