//! What is done to a mesh on its way in: checking, scaling, welding and repair.

use cadconv_core::{Mesh, MeshSolid, Result, Treatment, Winding, bail};
use cadconv_geometry::{Origins, drop_flat_faces, edges, split_edges_at_vertices, turn_outward, weld};

use crate::content::change_unit;
use crate::settings::Import;

/// Refuses a mesh whose arrays do not fit each other.
pub(super) fn check(solid: &MeshSolid) -> Result<()> {
    solid.mesh.view().check()?;
    let wanted = if solid.mode.is_plate() { solid.mesh.view().face_count() } else { 0 };
    if solid.thicknesses.len() != wanted || ![0, wanted].contains(&solid.behind.len()) {
        bail!("a plate needs one thickness for each face, and any other mesh none");
    }
    Ok(())
}

/// Returns whether anything is left, and how many faces were dropped for having no area.
pub(super) fn treat(solid: &mut MeshSolid, treatment: Treatment, settings: &Import) -> Result<(bool, usize)> {
    let had_faces = !solid.mesh.corners.is_empty();
    if treatment.has(Treatment::SCALE) && settings.unit != 1.0 {
        change_unit(&mut solid.mesh, |value| value * settings.unit)?;
    }
    let tolerance = settings.weld_tolerance;
    let mut dropped = 0;
    if treatment.has(Treatment::WELD) {
        dropped += apply(solid, weld, tolerance);
    }
    // A closed mesh has no crack to close, and may need its thinnest faces to stay closed.
    if treatment.has(Treatment::SPLIT_EDGES) && !edges(solid.mesh.view()).open.is_empty() {
        dropped += apply(solid, drop_flat_faces, tolerance);
        apply(solid, split_edges_at_vertices, tolerance);
    }
    if treatment.has(Treatment::TURN_OUTWARD) {
        turn_outward(&mut solid.mesh);
        solid.winding = Winding::CounterClockwise;
    }
    Ok((!(solid.mesh.positions.is_empty() || had_faces && solid.mesh.view().is_point_cloud()), dropped))
}

/// Runs a step that renumbers the faces, and returns how many fewer there are.
fn apply(solid: &mut MeshSolid, step: fn(&mut Mesh, f64) -> Origins, tolerance: f64) -> usize {
    let before = solid.mesh.view().face_count();
    let origins = step(&mut solid.mesh, tolerance);
    origins.carry(&mut solid.thicknesses);
    origins.carry(&mut solid.behind);
    before.saturating_sub(solid.mesh.view().face_count())
}
