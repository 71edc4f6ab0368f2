//! The solids that are given by their faces: meshes, BoTs, NMGs and ars.

use std::sync::OnceLock;

use cadconv_core::{Mesh, MeshSolid, Mode, Point, Result, Winding, bail};
use cadconv_geometry::{
    Bounds, drop_opposed_pairs, edges, is_one_solid, measure, reverse, split_edges_at_vertices, triangulate,
    turn_outward, weld,
};
use cadconv_primitives::{Ars, Nmg};
use glam::{DAffine3, DVec3};

use super::form::{Form, Job, SAME_POINT, check_finite, placed_box};
use super::{Shape, plate};

pub fn mesh(mut solid: MeshSolid) -> Result<Shape> {
    solid.mesh.view().check()?;
    let faces = solid.mesh.view().face_count();
    if solid.mode.is_plate()
        && (solid.thicknesses.len() != faces || ![0, faces].contains(&solid.behind.len()))
    {
        bail!("its plate data do not fit its {faces} faces");
    }
    let origins = triangulate(&mut solid.mesh);
    if solid.winding == Winding::Clockwise {
        // Only the faces are turned: stored normals point outward whatever the winding.
        let normals = std::mem::take(&mut solid.mesh.normals);
        reverse(&mut solid.mesh);
        solid.mesh.normals = normals;
    }
    if solid.mode.is_plate() && solid.thicknesses.iter().any(|&thickness| thickness != 0.0) {
        origins.carry(&mut solid.thicknesses);
        origins.carry(&mut solid.behind);
        return plate::plate(solid);
    }
    let is_open = solid.mode != Mode::Solid || !close(&mut solid.mesh, solid.winding != Winding::Unknown);
    as_it_is(solid.mesh, is_open)
}

/// The solid whose facets are these triangles.
pub fn as_it_is(mesh: Mesh, is_open: bool) -> Result<Shape> {
    if mesh.positions.is_empty() {
        return Ok(Shape::Empty);
    }
    let (bounds, has_overlaps) = (Bounds::of(&mesh.positions), OnceLock::new());
    Shape::solid(DAffine3::IDENTITY, Polyhedron { mesh, bounds, is_open, has_overlaps })
}

/// Joins triangles into a closed, outward mesh and returns true, or else leaves them as they are.
pub fn close(mesh: &mut Mesh, is_oriented: bool) -> bool {
    if mesh.corners.is_empty() {
        return false;
    }
    let has_collapsed_faces = mesh.triangles().iter().any(|[a, b, c]| a == b || b == c || c == a);
    if !has_collapsed_faces && orient(mesh, is_oriented) {
        return true;
    }
    let near = SAME_POINT.min(1e-4 * Bounds::of(&mesh.positions).diagonal());
    let mut joined = mesh.clone();
    for (tolerance, splits_edges) in [(0.0, false), (near, false), (near, true)] {
        weld(&mut joined, tolerance);
        if splits_edges {
            split_edges_at_vertices(&mut joined, tolerance);
        }
        if !joined.corners.is_empty() && orient(&mut joined, is_oriented) {
            *mesh = joined;
            return true;
        }
    }
    false
}

/// Turns a mesh outward and returns true, if its edges pair up.
fn orient(mesh: &mut Mesh, is_oriented: bool) -> bool {
    let facts = edges(mesh.view());
    if !facts.open.is_empty() {
        return false;
    } else if is_oriented && facts.is_closed() {
        if measure(mesh.view()).volume < 0.0 {
            reverse(mesh);
        }
        return true;
    } else if facts.branching == 0 && facts.is_closed() {
        turn_outward(mesh);
        return true;
    }
    let mut turned = mesh.clone();
    turn_outward(&mut turned);
    let is_closed = edges(turned.view()).is_closed();
    if is_closed {
        *mesh = turned;
    }
    is_closed || (facts.is_closed() && orient(mesh, true))
}

pub fn nmg(nmg: Nmg) -> Result<Shape> {
    let mut solid = MeshSolid::new(nmg.mesh);
    solid.winding = Winding::CounterClockwise;
    if solid.mesh.corners.is_empty() { Ok(Shape::Empty) } else { mesh(solid) }
}

pub fn ars(ars: &Ars) -> Result<Shape> {
    check_finite(ars.points.as_flattened())?;
    let (curves, width) = (ars.curves().len() as u32, ars.points_per_curve as u32);
    if curves < 2 || width < 3 {
        bail!("it has {curves} curves of {width} points, and needs 2 of 3 at least");
    }
    let mut skin = Mesh::default();
    skin.positions.clone_from(&ars.points);
    // Each curve is closed and each end capped. Where that was not needed, welding drops the faces again.
    let at = |curve: u32, point: u32| curve * width + point % width;
    for (curve, point) in (0..curves - 1).flat_map(|curve| (0..width).map(move |point| (curve, point))) {
        skin.push_face(&[at(curve, point), at(curve, point + 1), at(curve + 1, point + 1)]);
        skin.push_face(&[at(curve + 1, point), at(curve, point), at(curve + 1, point + 1)]);
    }
    skin.push_face(&(0..width).rev().collect::<Vec<_>>());
    skin.push_face(&(0..width).map(|point| at(curves - 1, point)).collect::<Vec<_>>());
    weld(&mut skin, SAME_POINT.min(1e-4 * Bounds::of(&ars.points).diagonal()));
    triangulate(&mut skin);
    drop_opposed_pairs(&mut skin);
    let mut solid = MeshSolid::new(skin);
    solid.winding = Winding::CounterClockwise;
    if solid.mesh.corners.is_empty() { Ok(Shape::Empty) } else { mesh(solid) }
}

struct Polyhedron {
    mesh: Mesh,
    bounds: Bounds,
    is_open: bool,
    has_overlaps: OnceLock<bool>,
}

impl Form for Polyhedron {
    fn is_curved(&self) -> bool {
        false
    }

    fn bounds(&self, frame: &DAffine3) -> Bounds {
        // The corners of a turned box reach further than the points do, which is worth avoiding while it is cheap.
        let placed = |&point: &Point| frame.transform_point3(DVec3::from(point)).to_array();
        match &self.mesh.positions[..] {
            few if few.len() <= 256 => Bounds::of(few.iter().map(placed)),
            _ => placed_box(self.bounds, frame),
        }
    }

    fn facet(&self, _: &Job) -> Result<Vec<Mesh>> {
        Ok(vec![self.mesh.clone()])
    }

    fn guess_triangles(&self, _: &Job) -> Option<f64> {
        Some(self.mesh.triangles().len() as f64)
    }

    fn is_open(&self) -> bool {
        self.is_open
    }

    fn has_overlaps(&self) -> bool {
        *self.has_overlaps.get_or_init(|| !is_one_solid(&self.mesh))
    }
}
