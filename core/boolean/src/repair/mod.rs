//! Makes any triangle mesh a solid that does not cross itself.

mod contacts;

use cadconv_core::{Mesh, Result, bail};
use cadconv_geometry::{
    Bounds, Closing, DisjointSets, appearance_labels, append, close_surface, count_components,
    drop_opposed_pairs, drop_thin_shells, drop_unused_vertices, measure, mesh_of, replace_surface,
    round_to_single, separate_edges, turn_bodies_outward, turn_outward,
};
use glam::DVec3;

pub(crate) use self::contacts::part_edges;
use self::contacts::pull_apart;
use crate::clean_up::{Cleaned, Tolerances, clean_up};
use crate::self_intersection::{for_each_crossing, outer_outlines};
use crate::self_intersections;

/// The perturbation of each vertex, as a fraction of the mesh's size.
const PERTURBATION: f64 = 1e-9;
/// Rounding spoils about one attempt in a million crossings.
const SEEDS: u64 = 4;
/// The clean-up leaves slivers that cross by about its distance. They are cleaned up again, at these multiples of it.
const WIDENINGS: [f64; 4] = [2.0, 6.0, 20.0, 60.0];
/// A shell that was made by filling holes encloses nothing if it is thinner than this fraction of the mesh's size.
const SHEET: f64 = 1e-5;

/// The numbers in which a mesh is to be stored, and so must be sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// `f32`. A mesh that is changed is rounded to it.
    Single,
    /// `f64`.
    Double,
}

/// What [`repair`] did. The default is nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repairs {
    /// What it took to close the surface.
    pub closing: Closing,
    /// The edges with more than two faces that were parted.
    pub parted_edges: usize,
    /// The faces that were turned over with their whole shells.
    pub turned_outward: usize,
    /// The flat sheets that were dropped from beside the solid.
    pub sheets: usize,
    /// The triangles that crossed others.
    pub crossings: usize,
    /// Those that still do.
    pub crossings_left: usize,
}

/// Makes a triangle mesh a solid: closed, outward, with two faces at each edge, and nowhere crossing itself.
///
/// A mesh that is all that already is left as it is. Faces keep their colours, materials and texture coordinates.
///
/// # Errors
///
/// If it encloses nothing even with its holes filled, as a flat sheet does. The mesh is then unchanged.
pub fn repair(mesh: &mut Mesh, precision: Precision) -> Result<Repairs> {
    let mut solid = mesh.clone();
    (solid.lines, solid.points) = Default::default();
    let mut done = Repairs { closing: close_surface(&mut solid), ..Repairs::default() };
    if done.closing.holes > 0 {
        done.sheets = drop_sheets(&mut solid);
    }
    done.parted_edges = part_edges(&mut solid);
    let mut crossings = Vec::new();
    for_each_crossing(solid.view(), |pair| crossings.push(pair));
    done.turned_outward = orient(&mut solid, &crossings);
    if !crossings.is_empty() {
        let mut faces = crossings.into_flattened();
        faces.sort_unstable();
        faces.dedup();
        done.crossings = faces.len();
        resolve(&mut solid, 1.0)?;
    }
    if solid.corners.is_empty() || measure(solid.view()).volume <= 0.0 {
        bail!("it cannot be made a solid, as it encloses nothing: it is a flat sheet, or has no thickness");
    } else if done == Repairs::default() {
        return Ok(done);
    }
    let needs_rounding = precision == Precision::Single
        && solid.positions.as_flattened().iter().any(|&value| f64::from(value as f32) != value);
    if done.crossings > 0 || needs_rounding {
        done.crossings_left = untangle(&mut solid, precision);
    }
    if !mesh.lines.is_empty() || !mesh.points.is_empty() {
        let mut rest = Mesh::default();
        (rest.positions, rest.vertex_colors) = (mesh.positions.clone(), mesh.vertex_colors.clone());
        (rest.lines, rest.points) = (mesh.lines.clone(), mesh.points.clone());
        drop_unused_vertices(&mut rest);
        append(&mut solid, rest.view());
    }
    *mesh = solid;
    Ok(done)
}

/// Removes the last places where a closed, outward mesh crosses or touches itself, as booleans and rounding leave them.
///
/// Vertices move by a few millionths of the mesh's size, and at most a ten-thousandth. Returns how many triangles
/// still cross.
pub fn untangle(mesh: &mut Mesh, precision: Precision) -> usize {
    let settle = |mesh: &mut Mesh| {
        let is_single = precision == Precision::Single && Bounds::of(&mesh.positions).suits_single();
        if is_single {
            round_to_single(mesh);
        }
        pull_apart(mesh, &self_intersections(mesh.view()), is_single)
    };
    let mut left = settle(mesh);
    let mut attempt = None;
    for widening in WIDENINGS {
        if left == 0 || !mesh.lines.is_empty() || !mesh.points.is_empty() {
            break;
        }
        let attempt = attempt.get_or_insert_with(|| mesh.clone());
        if resolve(attempt, widening).is_err() || attempt.corners.is_empty() {
            break;
        }
        let found = settle(attempt);
        if found < left {
            (*mesh, left) = (attempt.clone(), found);
        }
    }
    left
}

/// A distance that rounding to single precision cannot undo, and that no one would call a feature.
fn grain(mesh: &Mesh) -> f64 {
    let bounds = Bounds::of(&mesh.positions);
    let farthest = DVec3::from(bounds.min).abs().max(DVec3::from(bounds.max).abs()).max_element();
    5e-7 * farthest.clamp(bounds.diagonal(), 20.0 * bounds.diagonal())
}

/// Replaces a closed mesh by the boundary of all that it winds around, cleaned up within a multiple of its grain.
fn resolve(mesh: &mut Mesh, widening: f64) -> Result<()> {
    // Two triangles on the same vertices would be crossed at the same points, in no order.
    drop_opposed_pairs(mesh);
    separate_edges(mesh);
    let perturbation = PERTURBATION * Bounds::of(&mesh.positions).diagonal();
    let Some(outlines) = (0..SEEDS).find_map(|seed| outer_outlines(mesh, perturbation, seed)) else {
        bail!("it crosses itself too intricately to be made a solid");
    };
    let corners = |face: usize| mesh.view().corners_of(mesh.triangles()[face]).map(DVec3::from);
    let tolerances = Tolerances { distance: widening * grain(mesh), flatness: grain(mesh) };
    let Cleaned { mesh: surface, facets, .. } =
        clean_up(&outlines, mesh.triangles().len(), corners, &appearance_labels(mesh.view()), tolerances)?;
    replace_surface(mesh, surface, &Vec::from_iter(facets.into_iter().step_by(3)));
    part_edges(mesh);
    Ok(())
}

/// Turns a closed mesh outward, and returns how many faces that turned.
///
/// Where shells cross each other the mesh is an assembly, and a shell within another is a part of it and no cavity.
fn orient(mesh: &mut Mesh, crossings: &[[u32; 2]]) -> usize {
    let (before, mut shells) = (mesh.triangles().to_vec(), DisjointSets::new(mesh.positions.len()));
    for &[a, b, c] in before.iter().filter(|_| !crossings.is_empty()) {
        [b, c].into_iter().for_each(|other| shells.join(a, other));
    }
    let mut shell = |face: u32| shells.find(before[face as usize][0]);
    if crossings.iter().any(|&[a, b]| shell(a) != shell(b)) {
        turn_bodies_outward(mesh);
    } else {
        turn_outward(mesh);
    }
    before.iter().zip(mesh.triangles()).filter(|(old, new)| old != new).count()
}

/// Drops the shells that enclose nothing, and returns their number.
fn drop_sheets(mesh: &mut Mesh) -> usize {
    let (count, least) = (mesh.triangles().len(), SHEET * Bounds::of(&mesh.positions).diagonal());
    let mut kept: Vec<u32> = (0..count as u32).collect();
    let vertices = |&face: &u32| mesh.triangles()[face as usize];
    drop_thin_shells(
        &mut kept,
        (mesh.positions.len(), vertices),
        |face| mesh.view().corners_of(vertices(face)),
        least,
    );
    if kept.len() == count {
        return 0;
    }
    let before = count_components(mesh.view());
    let corners = kept.iter().flat_map(vertices);
    let surface = mesh_of(&mesh.positions, corners);
    replace_surface(mesh, surface, &kept);
    before - count_components(mesh.view())
}
