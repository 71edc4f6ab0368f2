//! Closes the engine's facets into solids, and looks for the signs that it has misread one.

use std::collections::BTreeMap;

use cadconv_core::log::warn;
use cadconv_core::{Color, Mesh, MeshSolid, Mode, Winding};
use cadconv_geometry::{Bounds, edges, measure, triangle_area, turn_outward, weld};

use crate::records::{Body, Kind, Product};

/// The share of a body's size within which faces are joined, if equal points do not close it.
const SEAM: f64 = 1e-7;
/// How far a mesh may pass the box around its edges, as a share of that box's diagonal. A dome passes it by
/// about a third, and a bead by a half.
const FURTHEST_REACH: f64 = 0.55;
/// The wrong side of a spherical face is most of the sphere, and need not reach as far to be suspect.
const SUSPECT_SPHERE_SHARE: f64 = 0.6;
const FURTHEST_REACH_OF_SPHERE: f64 = 0.2;
/// The share by which a recorded volume may be off, being itself a numerical integral.
const VOLUME_NOISE: f64 = 1e-3;

/// The meshes of a product's bodies, each with the colour that covers most of it.
pub fn solids(product: &mut Product, name: &str, unit: f64) -> Vec<(MeshSolid, Option<Color>)> {
    let mut bodies = std::mem::take(&mut product.bodies);
    if bodies.iter().any(|body| body.kind == Kind::DeclaredSolid)
        && bodies.pop_if(|body| body.kind == Kind::OpenSurfaces).is_some()
    {
        warn!("{name}: leaving out the open surfaces beside its solid");
    }
    let (mut volume, mut allowance, mut solids) = (0.0, 0.0, Vec::new());
    for body in bodies {
        let distance = body.distance;
        let mut solid = close(body, name);
        let measures = measure(solid.mesh.view());
        volume += if solid.mode == Mode::Solid { measures.volume } else { f64::NAN };
        allowance += measures.area * distance;
        let color = main_color(&mut solid.mesh);
        solids.extend((measures.triangles > 0).then_some((solid, color)));
    }
    let is_part = product.components.is_empty() && !solids.is_empty() && product.volume > 0.0;
    let differs = |recorded: f64| (volume - recorded).abs() > allowance + VOLUME_NOISE * recorded;
    // OpenCASCADE leaves some recorded volumes in the file's own unit.
    if is_part && differs(product.volume) && differs(product.volume * unit.powi(3)) {
        warn!(
            "{name}: its mesh has a volume of {volume:.3} mm3, but the file records {:.3}; it may have been misread",
            product.volume
        );
    }
    solids
}

fn close(body: Body, name: &str) -> MeshSolid {
    let Body { kind, faces_without_facets, most_of_a_sphere, edges: frame, mut mesh, .. } = body;
    let bounds = Bounds::of(&mesh.positions);
    let is_closed = [0.0, SEAM * bounds.diagonal()].into_iter().any(|gap| {
        weld(&mut mesh, gap);
        edges(mesh.view()).open.is_empty()
    });
    if faces_without_facets > 0 {
        warn!("{name}: OpenCASCADE could not facet {faces_without_facets} of its faces");
    }
    let reach =
        if most_of_a_sphere > SUSPECT_SPHERE_SHARE { FURTHEST_REACH_OF_SPHERE } else { FURTHEST_REACH };
    if frame.diagonal() > 0.0 && !frame.grown(reach * frame.diagonal()).contains(bounds) {
        warn!("{name}: its mesh reaches far beyond its edges; a face may have been misread");
    }
    match (is_closed, kind) {
        (true, _) => turn_outward(&mut mesh),
        (false, Kind::OpenSurfaces) => warn!("{name}: its faces enclose no solid, and are kept as a surface"),
        (false, _) => warn!("{name}: the mesh of its solid is open, and is kept as a surface"),
    }
    let mut solid = MeshSolid::new(mesh);
    (solid.mode, solid.winding) =
        (if is_closed { Mode::Solid } else { Mode::Surface }, Winding::CounterClockwise);
    solid
}

/// The colour of most of the area. The faces keep their own only if they differ.
fn main_color(mesh: &mut Mesh) -> Option<Color> {
    let mut areas: BTreeMap<Color, f64> = BTreeMap::new();
    for (&triangle, &color) in mesh.triangles().iter().zip(&mesh.face_colors) {
        *areas.entry(color).or_default() += triangle_area(mesh.view().corners_of(triangle));
    }
    if areas.len() <= 1 {
        mesh.face_colors = Vec::new();
    }
    areas.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?.0.get()
}
