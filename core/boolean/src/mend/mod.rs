//! Turns the outlines that a boolean leaves into triangles, without films, cracks or slivers.
//!
//! A cutter that ends on a face misses it by rounding, and leaves a film across the hole; two blocks that
//! meet leave a crack. Either is two faces that lie in one plane and face opposite ways. Here a face is no
//! more than a set of directed sides, and its area is whatever they wind around. So when faces that are
//! [`flush`] are put together as one, the winding of the one cancels that of the other exactly where they
//! overlap: the disc under the film becomes the hole in the face above it. No surface has to be moved, and
//! it does not matter which side of the face the cutter ended on.
//!
//! The rims of such films, and other faces too narrow to count, go the same way once [`snap`] has given their
//! long sides the same vertices. Every step treats all faces along an edge alike, so the mesh stays closed.

mod fill;
mod flush;
mod rings;
mod snap;
mod splits;
mod sweep;

use cadconv_core::{Mesh, Result};
use cadconv_geometry::{drop_thin_shells, mesh_of};
use glam::DVec3;

use self::fill::{Filler, Triangle};
use crate::skew::best_turn;

/// Merging much detail that is about as large as the distance tangles faces. Less of it is then tried.
const ATTEMPTS: [f64; 4] = [1.0, 0.5, 0.1, 0.001];

/// A directed edge with its face on the left, as seen from outside the solid.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Side {
    pub from: u32,
    pub to: u32,
    /// The triangle of an operand that it lies on.
    pub facet: u32,
}

impl Side {
    fn edge(self) -> [u32; 2] {
        [self.from.min(self.to), self.from.max(self.to)]
    }
}

/// Sides that lie in a plane, as many arriving at each vertex as leave it.
struct Face {
    /// Unit, to either side of the plane; zero if the face lies along a line.
    normal: DVec3,
    origin: DVec3,
    sides: Vec<Side>,
}

impl Face {
    /// Whether as many sides arrive at each vertex as leave it, which every step must keep true.
    fn is_closed(&self) -> bool {
        let sorted = |end: fn(&Side) -> u32| {
            let mut vertices: Vec<u32> = self.sides.iter().map(end).collect();
            vertices.sort_unstable();
            vertices
        };
        sorted(|side| side.from) == sorted(|side| side.to)
    }
}

/// How near things must be to be made one, in millimetres.
#[derive(Clone, Copy)]
pub(crate) struct Nearness {
    pub distance: f64,
    /// The same for the bend between neighbouring faces or edges, which may be meant. At most `distance`.
    pub flatness: f64,
}

/// What [`mend`] makes.
pub(crate) struct Mended {
    pub mesh: Mesh,
    /// For each corner, the facet that it came from.
    pub facets: Vec<u32>,
    /// Whether sides still crossed at the smallest distance tried, so that faces may overlap.
    pub is_tangled: bool,
}

/// The mesh that these sides outline. `corners` gives each of the `facets` triangles that the sides lie on.
pub(crate) fn mend(
    positions: &[DVec3],
    sides: &[Side],
    facets: usize,
    corners: impl Fn(usize) -> [DVec3; 3],
    Nearness { distance, flatness }: Nearness,
) -> Result<Mended> {
    let (mut faces, mut snapped) = (Vec::new(), Vec::new());
    let turned: Option<Vec<DVec3>> =
        best_turn(facets, &corners).map(|turn| positions.iter().map(|&point| turn * point).collect());
    let is_tangled = !ATTEMPTS.into_iter().any(|fraction| {
        let near = Nearness { distance: fraction * distance, flatness: flatness.min(fraction * distance) };
        (faces, snapped) = (flush::gather(sides, facets, &corners, near.flatness), positions.to_vec());
        debug_assert!(faces.iter().all(Face::is_closed), "after tracing");
        flush::merge(&mut faces, positions, turned.as_deref().unwrap_or(positions), near);
        let is_untangled = snap::snap(&mut faces, &mut snapped, near);
        debug_assert!(faces.iter().all(Face::is_closed), "after snapping");
        is_untangled
    });
    let mut filler = Filler::new(snapped.len());
    faces.iter_mut().try_for_each(|face| filler.fill(face, &snapped))?;
    let mut triangles = filler.triangles;
    let vertices = |[a, b, c]: &Triangle| [a.from, b.from, c.from];
    let points = |triangle: &Triangle| vertices(triangle).map(|vertex| snapped[vertex as usize].into());
    drop_thin_shells(&mut triangles, (snapped.len(), vertices), points, distance);
    let sides = triangles.as_flattened();
    let mesh = mesh_of(&snapped, sides.iter().map(|side| side.from));
    Ok(Mended { mesh, facets: sides.iter().map(|side| side.facet).collect(), is_tangled })
}

/// Drops sides of no length, and pairs that run both ways along an edge.
fn cancel(sides: &mut Vec<Side>) {
    // Among many, sorting puts a side's opposite just before it. Among few, it is quicker to look at all.
    let is_sorted = sides.len() > 24;
    if is_sorted {
        sides.sort_unstable_by_key(|side| u64::from(side.edge()[0]) << 32 | u64::from(side.edge()[1]));
    }
    let mut kept: usize = 0;
    for at in 0..sides.len() {
        let (side, first) = (sides[at], if is_sorted { kept.saturating_sub(1) } else { 0 });
        let is_opposite = |other: &Side| (other.from == side.to) & (other.to == side.from);
        if let Some(opposite) = sides[first..kept].iter().position(is_opposite) {
            kept -= 1;
            sides[first + opposite] = sides[kept];
        } else if side.from != side.to {
            sides[kept] = side;
            kept += 1;
        }
    }
    sides.truncate(kept);
}
