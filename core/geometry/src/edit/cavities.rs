//! Filling the voids that solids enclose.

use std::cell::OnceCell;

use cadconv_core::{Mesh, Point};

use crate::repair::non_manifold_edges::keep_triangles;
use crate::repair::turn_outward::probe;
use crate::spatial::enclosure::Enclosure;
use crate::{Bounds, BoxTree, drop_unused_vertices, find_bodies};

/// So many points of a body are tried, to tell whether it lies in a cavity.
const PROBES: usize = 16;

/// What [`fill_cavities`] dropped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Filled {
    /// The number of cavities.
    pub cavities: usize,
    /// The number of bodies that lay within them.
    pub bodies: usize,
}

/// Drops the cavities of some closed, outward triangle meshes, and each body of any of them that lies in one.
pub fn fill_cavities(meshes: &mut [&mut Mesh]) -> Filled {
    let bodies: Vec<_> = meshes.iter().map(|mesh| find_bodies(mesh.view())).collect();
    let corners = |mesh: &Mesh, faces: &[usize]| -> Vec<[Point; 3]> {
        faces.iter().map(|&face| mesh.view().corners_of(mesh.triangles()[face])).collect()
    };
    let mut cavities = Vec::new();
    for (mesh, bodies) in meshes.iter().zip(&bodies) {
        let shells = bodies.iter().flat_map(|body| &body.shells[1..]);
        cavities.extend(shells.map(|faces| (corners(mesh, faces), OnceCell::new())));
    }
    let tree = BoxTree::new(cavities.iter().map(|cavity| Bounds::of(cavity.0.as_flattened())));
    let mut filled = Filled { cavities: cavities.len(), bodies: 0 };
    for (mesh, bodies) in meshes.iter_mut().zip(&bodies).filter(|_| !cavities.is_empty()) {
        let mut is_kept = vec![true; mesh.triangles().len()];
        for body in bodies {
            let (outer, mut floats) = (&body.shells[0], false);
            let bounds = Bounds::of(corners(mesh, outer).as_flattened());
            let probes = outer.iter().step_by(outer.len().div_ceil(PROBES));
            let probes = probes.map(|&face| probe(mesh.view(), mesh.triangles()[face], -1.0));
            // A body that rests on the wall of a cavity may reach past it by rounding.
            let is_around = |cavity: Bounds| cavity.grown(1e-6 * bounds.diagonal()).contains(bounds);
            tree.search(is_around, |cavity| {
                let (triangles, enclosure) = &cavities[cavity];
                let enclosure = enclosure.get_or_init(|| Enclosure::new(triangles.clone()));
                floats = floats || probes.clone().all(|point| enclosure.contains(point));
            });
            filled.bodies += usize::from(floats);
            body.shells[usize::from(!floats)..].iter().flatten().for_each(|&face| is_kept[face] = false);
        }
        if is_kept.contains(&false) {
            keep_triangles(mesh, |face| is_kept[face]);
            drop_unused_vertices(mesh);
        }
    }
    filled
}
