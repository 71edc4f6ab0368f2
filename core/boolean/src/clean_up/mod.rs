//! Turns the outlines that a boolean leaves into triangles, without films, cracks or slivers.
//!
//! A cutter that ends on a face misses it by rounding, and leaves a film across the hole; two blocks that meet
//! leave a crack. Either is two faces that lie in one plane and face opposite ways. So when [`coplanar`] faces are
//! put together as one, the winding of the one cancels that of the other exactly where they overlap: the disc under
//! the film becomes the hole in the face above it. No surface has to be moved, and it does not matter which side
//! of the face the cutter ended on.
//!
//! The rims of such films, and other faces too narrow to count, go the same way once [`snap`] has given their
//! long edges the same vertices. Every step treats all faces along an edge alike, so the mesh stays closed.
//! Last, [`fill`] triangulates each face.

mod coplanar;
mod delaunay;
mod fill;
mod rings;
mod snap;
mod splits;
mod straighten;

use cadconv_core::{Mesh, Result};
use cadconv_geometry::{drop_thin_shells, mesh_of};
use glam::DVec3;

use self::fill::{Filler, Triangle};
use crate::arrangement::Outlines;
use crate::broad_phase::best_rotation;
use crate::half_edge::{self, HalfEdge};

/// Merging much detail that is about as large as the distance tangles faces. Less of it is then tried.
const ATTEMPTS: [f64; 4] = [1.0, 0.5, 0.1, 0.001];

/// Half-edges that lie in a plane, as many arriving at each vertex as leave it.
struct Face {
    /// Unit, to either side of the plane; zero if the face lies along a line.
    normal: DVec3,
    origin: DVec3,
    half_edges: Vec<HalfEdge>,
    /// Whether it may cancel some of the face before it, and is apart from that only because their labels differ.
    is_layer: bool,
}

impl Face {
    /// Whether the second face is a further layer of the first's plane.
    fn are_layers(_: &Self, second: &Self) -> bool {
        second.is_layer
    }

    /// One face with the half-edges of all the layers of a plane.
    fn pooled(layers: &[Self]) -> Self {
        Self { half_edges: layers.iter().flat_map(|layer| &layer.half_edges).copied().collect(), ..layers[0] }
    }
}

/// How near things must be to be made one.
#[derive(Clone, Copy)]
pub(crate) struct Tolerances {
    pub distance: f64,
    /// The same for the bend between neighbouring faces or edges, which may be meant. At most `distance`.
    pub flatness: f64,
}

/// What [`clean_up`] makes.
pub(crate) struct Cleaned {
    pub mesh: Mesh,
    /// For each corner, the facet that it came from.
    pub facets: Vec<u32>,
    /// Whether half-edges still crossed at the smallest distance tried, so that faces may overlap.
    pub is_tangled: bool,
}

/// The mesh within some outlines. `corners` gives each of the `facets` triangles that they lie on.
///
/// Facets with different `labels` keep the borders between them. There may be none.
pub(crate) fn clean_up(
    Outlines { positions, half_edges }: &Outlines,
    facets: usize,
    corners: impl Fn(usize) -> [DVec3; 3],
    labels: &[u32],
    Tolerances { distance, flatness }: Tolerances,
) -> Result<Cleaned> {
    let (mut faces, mut snapped) = (Vec::new(), Vec::new());
    let rotated: Option<Vec<DVec3>> = best_rotation(facets, &corners)
        .map(|rotation| positions.iter().map(|&point| rotation * point).collect());
    let is_tangled = !ATTEMPTS.into_iter().any(|fraction| {
        let tolerances =
            Tolerances { distance: fraction * distance, flatness: flatness.min(fraction * distance) };
        (faces, snapped) =
            (coplanar::gather(half_edges, facets, &corners, labels, tolerances.flatness), positions.to_vec());
        debug_assert!(is_closed(&faces), "after gathering");
        coplanar::merge(&mut faces, positions, rotated.as_deref().unwrap_or(positions), labels, tolerances);
        debug_assert!(is_closed(&faces), "after merging coplanar faces");
        let is_untangled = snap::snap(&mut faces, &mut snapped, tolerances);
        debug_assert!(is_closed(&faces), "after snapping");
        is_untangled
    });
    let mut filler = Filler::new(snapped.len());
    faces.chunk_by_mut(Face::are_layers).try_for_each(|layers| match layers {
        [face] => filler.fill(face, &snapped),
        _ => filler.fill_any(&mut Face::pooled(layers), &snapped, labels),
    })?;
    let mut triangles = filler.triangles;
    let vertices = |[a, b, c]: &Triangle| [a.from, b.from, c.from];
    let points = |triangle: &Triangle| vertices(triangle).map(|vertex| snapped[vertex as usize].into());
    drop_thin_shells(&mut triangles, (snapped.len(), vertices), points, distance);
    let half_edges = triangles.as_flattened();
    let mesh = mesh_of(&snapped, half_edges.iter().map(|half_edge| half_edge.from));
    debug_assert!(cadconv_geometry::edges(mesh.view()).is_closed(), "after filling");
    Ok(Cleaned { mesh, facets: half_edges.iter().map(|half_edge| half_edge.facet).collect(), is_tangled })
}

/// Whether each face's outline closes, and the faces together do.
fn is_closed(faces: &[Face]) -> bool {
    faces.iter().all(|face| half_edge::close(&face.half_edges))
        && half_edge::are_paired(faces.iter().flat_map(|face| &face.half_edges))
}
