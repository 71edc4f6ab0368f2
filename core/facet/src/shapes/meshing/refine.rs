//! Splits the triangles of a mesh on an implicit surface until they follow it closely enough.

use cadconv_core::{Mesh, Point, Result};
use cadconv_geometry::{drop_thin_shells, mesh_of};
use glam::DVec3;
use rustc_hash::FxHashMap;

use super::{Accuracy, Field};
use crate::shapes::form::Job;

/// Two rounds halve a triangle's size. What is still bad after these lies on a pinch of the surface.
const ROUNDS: usize = 26;

/// Triangles are split at their longest sides first (Rivara's way), so their angles stay within bounds.
///
/// Shells that end up no thicker than `thinnest` are dropped.
pub fn refine(
    mut mesh: Mesh,
    field: &impl Field,
    job: &Job,
    accuracy: Accuracy,
    thinnest: f64,
) -> Result<Mesh> {
    let mut triangles: Vec<([u32; 3], bool)> =
        mesh.triangles().iter().map(|&corners| (corners, false)).collect();
    for _ in 0..ROUNDS {
        let mut middles = FxHashMap::default();
        for (corners, has_passed) in triangles.iter_mut().filter(|(_, has_passed)| !has_passed) {
            let place = |corner: u32| DVec3::from(mesh.positions[corner as usize]);
            let length =
                |at: &usize| (job.linear * (place(corners[*at]) - place(corners[(at + 1) % 3]))).length();
            let longest = (0..3).max_by(|a, b| length(a).total_cmp(&length(b))).unwrap_or(0);
            corners.rotate_left(longest);
            *has_passed = passes(corners.map(place), field, job, accuracy);
        }
        let mut is_settled = false;
        while !std::mem::replace(&mut is_settled, true) {
            for &([a, b, c], has_passed) in &triangles {
                let is_split = |from: u32, to: u32| middles.contains_key(&side(from, to));
                if !is_split(a, b) && (!has_passed || is_split(b, c) || is_split(c, a)) {
                    let [from, to] = [a, b].map(|corner| DVec3::from(mesh.positions[corner as usize]));
                    let middle = field.project(from.midpoint(to), 0.2 * from.distance(to));
                    middles.insert(side(a, b), mesh.push_vertex(middle.into()));
                    is_settled = false;
                }
            }
        }
        if middles.is_empty() {
            break;
        }
        job.allow((triangles.len() + 2 * middles.len()) as f64)?;
        let halves =
            |[a, b, c]: [u32; 3]| middles.get(&side(a, b)).map(|&middle| [[c, a, middle], [b, c, middle]]);
        for (corners, has_passed) in std::mem::take(&mut triangles) {
            triangles.extend(halves(corners).is_none().then_some((corners, has_passed)));
            for half in halves(corners).into_iter().flatten() {
                match halves(half) {
                    Some(quarters) => triangles.extend(quarters.map(|quarter| (quarter, false))),
                    None => triangles.push((half, false)),
                }
            }
        }
    }
    let triangles = triangles.into_iter().map(|(corners, _)| corners);
    let mut mesh = without_flat_shells(&mesh.positions, triangles, thinnest);
    if job.normals {
        mesh.normals =
            mesh.positions.iter().map(|&point| field.at(point.into()).1.normalize_or_zero().into()).collect();
    }
    Ok(mesh)
}

/// A lattice sees a void round a lone node in a narrow crease. On the true surface that is pressed flat.
fn without_flat_shells(
    positions: &[Point],
    triangles: impl Iterator<Item = [u32; 3]>,
    thinnest: f64,
) -> Mesh {
    // Such a shell may touch the rest at a vertex, so only edges connect.
    let mut edges = FxHashMap::default();
    let mut number = |from, to| {
        let next = edges.len() as u32;
        *edges.entry(side(from, to)).or_insert(next)
    };
    let mut triangles =
        Vec::from_iter(triangles.map(|[a, b, c]| ([a, b, c], [number(a, b), number(b, c), number(c, a)])));
    let points = |(corners, _): &([u32; 3], _)| corners.map(|corner| positions[corner as usize]);
    drop_thin_shells(&mut triangles, (edges.len(), |&(_, edges)| edges), points, thinnest);
    mesh_of(positions, triangles.into_iter().flat_map(|(corners, _)| corners))
}

fn side(from: u32, to: u32) -> [u32; 2] {
    [from.min(to), from.max(to)]
}

fn passes([a, b, c]: [DVec3; 3], field: &impl Field, job: &Job, accuracy: Accuracy) -> bool {
    let for_normals = job.linear.inverse().transpose();
    let facing = (for_normals * (b - a).cross(c - a)).normalize();
    let is_near = |probe: DVec3| {
        let (value, gradient) = field.at(probe);
        value.abs() <= accuracy.distance * (for_normals * gradient).length()
    };
    // Written so that a triangle with no area passes, as halving it gains nothing.
    let is_askew =
        |corner| (for_normals * field.at(corner).1).normalize().dot(facing).abs() < accuracy.angle.cos();
    (accuracy.distance.is_infinite()
        || [a.midpoint(b), b.midpoint(c), c.midpoint(a), (a + b + c) / 3.0].into_iter().all(is_near))
        && (accuracy.angle.is_infinite() || ![a, b, c].into_iter().any(is_askew))
}
