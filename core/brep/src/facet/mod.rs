//! Facets a brep so that its faces meet exactly.
//!
//! A trim lies only near its edge, so faces that are faceted apart cannot be welded afterwards. Instead each edge is
//! cut once, in space, and every face that has it uses those very vertices and adds none of its own on its loops.
//!
//! 1. Each edge is measured for how it bends ([`survey`]).
//! 2. Each face gets a [`chart`]: a plane in which one unit is about one allowed step, whichever way. Its trims are
//!    matched with their edges point by point ([`trace`]).
//! 3. Each edge is [`cut`] as finely as it and the charts of its faces need.
//! 4. Each face's loops become the constraints of a Delaunay triangulation of its chart ([`outline`]). Where
//!    chords cross, as in a thin crescent, their edges are cut further.
//! 5. Curved faces get [`inner`] points: a grid, and more wherever a triangle still strays too far. Then
//!    [`flips`] level the triangles that stand on edge.

mod chart;
mod cut;
mod extent;
mod flips;
mod inner;
mod outline;
mod patch;
mod path;
mod ruler;
mod sheet;
mod survey;
mod trace;

use std::f64::consts::FRAC_PI_8;

use cadconv_core::{Limit, Limits, Mesh, NO_INDEX, Result};
use cadconv_geometry::{align_normals, drop_unused_vertices, edges, measure, reverse, turn_outward};
use cadconv_text::in_order;
use glam::DVec3;

use self::cut::{Cuts, Step};
use self::outline::Outline;
use self::patch::Patch;
use self::path::Path;
use self::sheet::Sheet;
use crate::topology::Brep;

/// Whatever is asked, no step along an edge or across a face turns further, so that small holes stay round.
const GREATEST_TURN: f64 = FRAC_PI_8;
/// A step may come out this much longer than it was planned, where a curve's speed varies.
const SLACK: f64 = 1.1;
/// How often edges are cut further to part chords that cross. Each time quarters their distance from the curve.
const UNTANGLING_ROUNDS: usize = 12;
/// Fewer faces than this do not repay a thread.
const FACES_PER_THREAD: usize = 8;

/// What the facets of a brep must be like.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The greatest distance from a facet to its surface; 0 or infinite for no limit.
    pub distance: f64,
    /// The greatest angle between a facet's normal and its surface's, in radians; 0 or infinite for no limit.
    pub angle: f64,
    /// How many facets there may be.
    pub limits: Limits,
    /// How many threads may be used. It never changes the result.
    pub threads: usize,
}

/// The facets of a brep.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Facets {
    /// Triangles, with the true normal at each corner that has one.
    pub mesh: Mesh,
    /// Whether they enclose a solid. If so, they face out of it.
    pub is_closed: bool,
    /// Whether they only come near the true shape.
    pub is_curved: bool,
    /// How many faces have loops that do not close or that cross, and so may be wrong or missing.
    pub broken_faces: usize,
}

/// The limits on one step, with infinity for what is off.
#[derive(Clone, Copy)]
struct Allowance {
    sag: f64,
    /// Between the directions or normals at its ends.
    turn: f64,
    /// Between a facet's normal and the surface's.
    tilt: f64,
    limits: Limits,
}

impl Allowance {
    fn new(settings: &Settings) -> Self {
        let or_off = |limit: f64| if limit > 0.0 { limit } else { f64::INFINITY };
        let (sag, angle) = (or_off(settings.distance), or_off(settings.angle));
        let turn = GREATEST_TURN.min(2.0 * angle / SLACK);
        Self { sag, turn, tilt: angle.min(GREATEST_TURN), limits: settings.limits }
    }

    /// Refuses too many triangles. The count is real, as an absurd tolerance overflows any integer.
    fn allow(&self, triangles: f64) -> Result<()> {
        let count = if triangles.is_nan() { u64::MAX } else { triangles as u64 };
        self.limits.check(Limit::FacetTriangles, count).map_err(|error| error.about("its facets are"))
    }
}

impl Brep {
    /// Facets it. Faces that share an edge share its vertices, so a solid comes out closed.
    pub fn facet(&self, settings: &Settings) -> Result<Facets> {
        self.check()?;
        let allowance = &Allowance::new(settings);
        let threads = settings.threads.min(self.faces.len() / FACES_PER_THREAD);

        let surveys = map(threads, &self.edges, |edge| Ok(survey::of_path(Path::of_edge(self, edge))))?;
        let sheets = map(threads, &self.faces, |face| Sheet::new(self, face, &surveys, allowance))?;
        allowance.allow(sheets.iter().map(|sheet| sheet.chart.cells()).sum())?;
        let mut cuts = Cuts::new(self, &surveys, &sheets, allowance)?;
        let outlines = untangled(&sheets, &mut cuts, threads, allowance)?;
        let is_curved = sheets.iter().any(|sheet| sheet.chart.grid().is_some())
            || surveys.iter().flatten().any(|stretch| !stretch.is_straight());
        let patches = map(threads, sheets.iter().zip(outlines), |(sheet, outline)| {
            Patch::new(sheet, outline, &cuts.points, allowance)
        })?;

        let broken_faces = patches.iter().filter(|patch| patch.is_broken).count();
        let mut mesh = joined(cuts.points, patches);
        allowance.allow(mesh.triangles().len() as f64)?;
        mesh.view().check()?;
        let is_closed = broken_faces == 0 && !self.has_border() && face_outward(&mut mesh);
        Ok(Facets { mesh, is_closed, is_curved, broken_faces })
    }
}

fn map<Job: Send, Done: Send>(
    threads: usize,
    jobs: impl IntoIterator<Item = Job>,
    work: impl Fn(Job) -> Result<Done> + Sync,
) -> Result<Vec<Done>> {
    // Most edges and faces take less time than handing them to a thread does.
    const BATCH: usize = 4;
    let mut jobs = jobs.into_iter().peekable();
    let batches = std::iter::from_fn(|| jobs.peek().is_some().then(|| jobs.by_ref().take(BATCH).collect()));
    let work = |batch: Vec<Job>| batch.into_iter().map(&work).collect::<Vec<_>>();
    in_order(threads, batches, work, |done| done.flatten().collect())
}

/// The outline of each face, once the edges are cut finely enough for no loops to cross.
fn untangled(
    sheets: &[Sheet],
    cuts: &mut Cuts,
    threads: usize,
    allowance: &Allowance,
) -> Result<Vec<Outline>> {
    let mut outlines = map(threads, sheets, |sheet| Outline::new(sheet, cuts))?;
    for _ in 0..UNTANGLING_ROUNDS {
        let steps: Vec<Step> = outlines.iter().flat_map(|outline| &outline.tangles).copied().collect();
        if steps.is_empty() {
            break;
        }
        let is_changed = cuts.halve(steps);
        allowance.allow(cuts.points.len() as f64)?;
        let stale =
            sheets.iter().zip(&mut outlines).filter(|(sheet, _)| sheet.edges().any(|edge| is_changed[edge]));
        map(threads, stale, |(sheet, outline)| Outline::new(sheet, cuts).map(|new| *outline = new))?;
    }
    Ok(outlines)
}

/// One mesh of all faces, whose own vertices come after those of the edges.
fn joined(shared: Vec<DVec3>, patches: Vec<Patch>) -> Mesh {
    let count = shared.len() as u32;
    let mut mesh = Mesh::from_triangles(shared.into_iter().map(Into::into).collect(), Vec::new());
    for patch in patches {
        let (earlier, normals) = (mesh.positions.len() as u32 - count, mesh.normals.len() as u32);
        let vertex = |&vertex: &u32| if vertex < count { vertex } else { vertex + earlier };
        let normal = |&pick: &u32| if pick == NO_INDEX { pick } else { pick + normals };
        mesh.corners.extend(patch.triangles.as_flattened().iter().map(vertex));
        mesh.corner_normals.extend(patch.corner_normals.as_flattened().iter().map(normal));
        mesh.positions.extend(patch.points.iter().map(DVec3::to_array));
        mesh.normals.extend(patch.normals.iter().map(DVec3::to_array));
    }
    if mesh.corners.is_empty() {
        return Mesh::default();
    }
    drop_unused_vertices(&mut mesh);
    mesh
}

/// Turns a mesh outward and returns true, if it is closed.
fn face_outward(mesh: &mut Mesh) -> bool {
    let found = edges(mesh.view());
    if mesh.corners.is_empty() || !found.open.is_empty() {
        return false;
    } else if !found.is_closed() {
        turn_outward(mesh);
        align_normals(mesh);
        return edges(mesh.view()).is_closed();
    } else if measure(mesh.view()).volume < 0.0 {
        reverse(mesh);
    }
    true
}
