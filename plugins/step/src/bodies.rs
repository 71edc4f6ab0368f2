//! Closes the engine's facets into solids, and looks for the signs that it has misread one.

use std::collections::BTreeMap;

use cadconv_boolean::{Precision, repair, self_intersections};
use cadconv_core::log::warn;
use cadconv_core::{BString, Color, Mesh, MeshSolid, Mode, Winding};
use cadconv_geometry::{Bounds, align_normals, edges, measure, triangle_area, turn_outward, weld};

use crate::cracks::fill_cracks;
use crate::normals::link_normals;
use crate::records::{Body, Kind, Product};

/// The fraction of a body's size within which vertices are welded, if equal points do not close it.
const WELD_GAP: f64 = 1e-7;
/// The fraction by which a recorded volume may be off, being itself a numerical integral.
const VOLUME_NOISE: f64 = 1e-3;
/// The fraction of a body's area that may go with its crossing facets, unless a wall has gone too.
const AREA_NOISE: f64 = 1e-3;

pub struct Solid {
    /// Its name in the file; empty if it has none.
    pub name: BString,
    pub solid: MeshSolid,
    /// The colour that covers most of it.
    pub color: Option<Color>,
}

/// Takes a product's bodies. Warnings call the product `name`.
pub fn solids(product: &mut Product, name: &str, unit: f64) -> Vec<Solid> {
    let has_declared_solid = product.bodies.iter().any(|body| body.kind == Kind::DeclaredSolid);
    let (mut volume, mut allowance, mut solids) = (0.0, 0.0, Vec::new());
    for mut body in std::mem::take(&mut product.bodies) {
        link_normals(&mut body.mesh);
        let is_closed = weld_shut(&mut body.mesh)
            || body.kind != Kind::OpenSurfaces && fill_cracks(&mut body.mesh, body.distance);
        if has_declared_solid && body.kind == Kind::OpenSurfaces && !is_closed {
            warn!("{name}: leaving out the open surfaces beside its solid");
            continue;
        }
        warn_of_faults(&body, is_closed, name);
        if is_closed {
            turn_outward(&mut body.mesh);
            uncross(&mut body, name);
        }
        let Body { name, distance, mut mesh, .. } = body;
        align_normals(&mut mesh);
        let measures = measure(mesh.view());
        volume += if is_closed { measures.volume } else { f64::NAN };
        allowance += measures.area * distance;
        let color = main_color(&mut mesh);
        let mut solid = MeshSolid::new(mesh);
        solid.mode = if is_closed { Mode::Solid } else { Mode::Surface };
        solid.winding = Winding::CounterClockwise;
        solids.extend((measures.triangles > 0).then_some(Solid { name, solid, color }));
    }
    let is_part = product.components.is_empty() && !solids.is_empty() && product.volume > 0.0;
    let differs = |recorded: f64| (volume - recorded).abs() > allowance + VOLUME_NOISE * recorded;
    // OpenCASCADE leaves some recorded volumes in the file's own unit. A tessellation's tolerance is unknown.
    if is_part && allowance > 0.0 && differs(product.volume) && differs(product.volume * unit.powi(3)) {
        warn!(
            "{name}: its mesh has a volume of {volume:.3} mm3, but the file records {:.3}; it may have been misread",
            product.volume
        );
    }
    solids
}

/// Welds the faces together, and returns whether that closes them.
fn weld_shut(mesh: &mut Mesh) -> bool {
    [0.0, WELD_GAP * Bounds::of(&mesh.positions).diagonal()].into_iter().any(|gap| {
        weld(mesh, gap);
        edges(mesh.view()).open.is_empty()
    })
}

/// Resolves where the facets of a solid cross, as those of two faces do that are nearer than the tolerance.
///
/// A mesh that the file itself holds is left as it is, and so is one whose faces are wrong to begin with.
fn uncross(body: &mut Body, name: &str) {
    if body.distance == 0.0 || body.seems_misread || self_intersections(body.mesh.view()).is_empty() {
        return;
    }
    let before = measure(body.mesh.view()).area;
    let is_resolved = repair(&mut body.mesh, Precision::Double).is_ok_and(|done| done.crossings_left == 0);
    if !is_resolved {
        warn!("{name}: its facets cross each other; try a finer tolerance");
    } else if measure(body.mesh.view()).area < (1.0 - AREA_NOISE) * before {
        warn!(
            "{name}: a wall is thinner than the tolerance, and has holes where its facets crossed; try a finer one"
        );
    }
}

fn warn_of_faults(body: &Body, is_closed: bool, name: &str) {
    if body.faces_without_facets > 0 {
        warn!("{name}: OpenCASCADE could not facet {} of its faces", body.faces_without_facets);
    }
    if body.seems_misread {
        warn!("{name}: a face on a sphere or torus runs against its neighbours; it may have been misread");
    }
    match (is_closed, body.kind) {
        (true, _) => {}
        (false, Kind::OpenSurfaces) => warn!("{name}: its faces enclose no solid, and are kept as a surface"),
        (false, _) => warn!("{name}: the mesh of its solid is open, and is kept as a surface"),
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    const CORNERS: [[f64; 3]; 4] = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 6.]];
    const SIDES: [[u32; 3]; 4] = [[0, 2, 1], [0, 1, 3], [2, 0, 3], [1, 2, 3]];

    /// Some sides of a spike of volume 1.
    fn spike(kind: Kind, sides: usize) -> Body {
        let mesh = Mesh::from_triangles(CORNERS.into(), SIDES[..sides].into());
        Body { kind, name: "".into(), faces_without_facets: 0, distance: 0.0, seems_misread: false, mesh }
    }

    fn modes(bodies: Vec<Body>) -> Vec<Mode> {
        let mut product = Product { name: "".into(), volume: f64::NAN, bodies, components: Vec::new() };
        solids(&mut product, "spike", 1.0).iter().map(|found| found.solid.mode).collect()
    }

    #[test]
    fn open_surfaces_are_left_out_only_beside_a_declared_solid() {
        let beside = |kind, sides| modes(vec![spike(kind, 4), spike(Kind::OpenSurfaces, sides)]);
        assert_eq!(beside(Kind::DeclaredSolid, 3), [Mode::Solid]);
        assert_eq!(beside(Kind::DeclaredSolid, 4), [Mode::Solid, Mode::Solid]);
        assert_eq!(beside(Kind::SewnSolid, 3), [Mode::Solid, Mode::Surface]);
    }

    #[test]
    fn facets_that_cross_are_resolved_unless_the_file_holds_them() {
        let crossing = |distance| {
            let (mut body, mut other) = (spike(Kind::DeclaredSolid, 4), spike(Kind::DeclaredSolid, 4).mesh);
            other.positions.as_flattened_mut().iter_mut().for_each(|value| *value += 0.1);
            cadconv_geometry::append(&mut body.mesh, other.view());
            body.distance = distance;
            uncross(&mut body, "spikes");
            self_intersections(body.mesh.view()).len()
        };
        assert!(crossing(0.0) > 0 && crossing(0.1) == 0);
    }

    #[test]
    fn the_main_colour_is_by_area_and_not_by_count() {
        let (red, blue) = (Color::rgb(255, 0, 0), Color::rgb(0, 0, 255));
        let mut mesh = Mesh::from_triangles(CORNERS.into(), vec![SIDES[0], SIDES[1], SIDES[3]]);
        mesh.face_colors = vec![red, red, blue];
        assert_eq!(main_color(&mut mesh), Some(blue));
        assert_eq!(mesh.face_colors.len(), 3);
    }
}
