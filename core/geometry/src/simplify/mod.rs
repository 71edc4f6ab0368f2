//! Simplifying by edge collapses, after Garland and Heckbert, *Surface Simplification Using Quadric Error Metrics*, 1997.
//!
//! Their priority queue jumps all over memory. Here each pass finds the error of every edge, and collapses the cheapest
//! share of them in the order in which they are stored, no vertex twice. That share narrows as the goal comes near, so
//! the error ends up as even as with a queue. Several meshes go through the same passes, and so get the same error.

mod borders;
mod deviation;
mod quadric;
mod surface;

use cadconv_core::{Mesh, NO_INDEX};
use glam::DVec3;
use rustc_hash::FxHashMap;

use self::surface::Surface;
use crate::edit::rebuild::{Corner, NewFaces};
use crate::{Bounds, drop_unused_vertices, face_normal};

/// The share of the edges that a pass tries. Most of them lose an end to a neighbour first.
const SHARE: f64 = 0.3;

/// When to stop simplifying.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Goal {
    /// Once there are no more triangles than this.
    pub triangles: usize,
    /// Before the surface moves further than this, whatever the number of triangles.
    pub distance: Option<f64>,
}

impl Goal {
    /// A goal with both limits. 0 triangles means as few as can be.
    pub fn new(triangles: usize, distance: Option<f64>) -> Self {
        Self { triangles, distance }
    }
}

/// Simplifies some triangle meshes together. Each comes with the number of times that its triangles count.
///
/// Faces connect by vertex number, so weld first. The topology stays, and so do the places of open edges, colour
/// borders and texture seams; more triangles than the goal may be left for that. Returns how many are.
pub fn simplify(meshes: &mut [(&mut Mesh, usize)], goal: Goal) -> usize {
    let mut count: usize = meshes.iter().map(|(mesh, copies)| mesh.triangles().len() * copies).sum();
    if count <= goal.triangles {
        return count;
    }
    meshes.iter_mut().for_each(|(mesh, _)| share_equal_values(mesh));
    let middle = |mesh: &Mesh| DVec3::from(Bounds::of(&mesh.positions).center());
    let mut surfaces: Vec<_> =
        meshes.iter().map(|(mesh, _)| Surface::new(mesh, middle(mesh), goal.distance)).collect();
    // Cheap edges that cannot collapse stay cheap, and must not crowd out the others.
    let mut refused = 0;
    while count > goal.triangles {
        let mut edges: Vec<_> = surfaces.iter_mut().map(Surface::start_pass).collect();
        let all: usize = edges.iter().map(Vec::len).sum();
        let stored: usize = surfaces.iter().map(|surface| surface.triangles.len()).sum();
        let needed = ((count - goal.triangles) as f64 * stored as f64 / count as f64 / 2.0).ceil();
        let tried = needed.min(SHARE * all as f64) as usize + 1 + refused + refused / 4;
        let most = nth_error(&edges, tried);
        let before = count;
        refused = 0;
        for ((surface, edges), (mesh, copies)) in surfaces.iter_mut().zip(&mut edges).zip(&*meshes) {
            edges.retain(|edge| edge.0 <= most);
            if tried as f64 > needed {
                edges.sort_by(|a, b| a.0.total_cmp(&b.0));
            }
            let before = count;
            for &(_, edge) in edges.iter() {
                if count > goal.triangles && !surface.is_spent(edge) {
                    let gone = surface.plan(edge, true).map_or(0, |plan| surface.collapse(plan, mesh));
                    refused += usize::from(gone == 0);
                    count -= gone * copies;
                }
            }
            if count < before {
                surface.compact();
            }
        }
        // What is left then takes pass after pass for next to nothing.
        let is_stalled = if goal.triangles == 0 { 500 * (before - count) < count } else { count == before };
        if is_stalled && tried >= all {
            break;
        } else if 50 * (before - count) < tried {
            refused = refused.max(2 * tried).min(all);
        }
    }
    for ((mesh, _), surface) in meshes.iter_mut().zip(surfaces) {
        let middle = middle(mesh);
        take_result(mesh, &surface, middle);
    }
    count
}

/// About the error that so many edges do not exceed.
fn nth_error(edges: &[Vec<(f32, [u32; 2])>], rank: usize) -> f32 {
    let all: usize = edges.iter().map(Vec::len).sum();
    // A sample will do for a large rank. An odd step does not fall in with the rows of a grid.
    let step = (rank / 20_000) | 1;
    let mut sample: Vec<f32> = edges.iter().flatten().step_by(step).map(|edge| edge.0).collect();
    if rank >= all {
        return f32::INFINITY;
    }
    *sample.select_nth_unstable_by(rank.saturating_sub(1) / step, f32::total_cmp).1
}

/// Has corners with equal normals or texture coordinates pick the same, so that the picks show the seams.
fn share_equal_values(mesh: &mut Mesh) {
    fn share<const N: usize>(values: &[[f64; N]], picks: &mut [u32]) {
        let mut firsts = FxHashMap::default();
        for pick in picks.iter_mut().filter(|pick| **pick != NO_INDEX) {
            *pick = *firsts.entry(values[*pick as usize].map(f64::to_bits)).or_insert(*pick);
        }
    }
    share(&mesh.normals, &mut mesh.corner_normals);
    share(&mesh.texcoords, &mut mesh.corner_texcoords);
}

fn take_result(mesh: &mut Mesh, surface: &Surface, middle: DVec3) {
    let mut faces = NewFaces::default();
    for (face, (triangle, &origin)) in surface.triangles.iter().zip(&surface.origins).enumerate() {
        let likes = surface.likes.get(face).copied().unwrap_or([3 * origin; 3]);
        faces.push(
            origin as usize,
            false,
            &[0, 1, 2].map(|at| Corner { vertex: triangle[at], like: likes[at] }),
        );
    }
    faces.put_into(mesh);
    // A vertex that has not moved keeps its digits.
    for (old, &new) in mesh.positions.iter_mut().zip(&surface.positions) {
        if DVec3::from(*old) - middle != new {
            *old = (new + middle).into();
        }
    }
    drop_unused_vertices(mesh);
    refresh_normals(mesh);
    keep_picked(&mut mesh.normals, &mut mesh.corner_normals);
    keep_picked(&mut mesh.texcoords, &mut mesh.corner_texcoords);
}

/// Gives a triangle its own normal at each corner that had one of a face which it no longer resembles.
fn refresh_normals(mesh: &mut Mesh) {
    for corner in 0..mesh.corner_normals.len() {
        let facing = DVec3::from(face_normal(mesh.view().corners_of(mesh.triangles()[corner / 3])));
        let normal = mesh.normals.get(mesh.corner_normals[corner] as usize).copied().map(DVec3::from);
        if facing != DVec3::ZERO && normal.is_some_and(|normal| normal.normalize_or_zero().dot(facing) < 0.5)
        {
            mesh.corner_normals[corner] = mesh.normals.len() as u32;
            mesh.normals.push(facing.into());
        }
    }
}

/// Drops the values that no corner picks any longer.
fn keep_picked<T: Copy>(values: &mut Vec<T>, picks: &mut [u32]) {
    if !picks.is_empty() {
        let (old, mut numbers) = (std::mem::take(values), FxHashMap::default());
        for pick in picks.iter_mut().filter(|pick| **pick != NO_INDEX) {
            *pick = *numbers.entry(*pick).or_insert_with(|| {
                values.push(old[*pick as usize]);
                values.len() as u32 - 1
            });
        }
    }
}
