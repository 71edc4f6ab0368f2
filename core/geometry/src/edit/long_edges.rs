//! Halving edges until none is too long.

use std::collections::HashMap;

use cadconv_core::{Color, Limit, Limits, Mesh, NO_INDEX, Result};
use glam::DVec3;

use crate::edit::rebuild::pick;

/// A corner's vertex, normal and texture coordinates.
type Corner = [u32; 3];

/// Splits the triangles of a mesh until no edge is longer than `longest`. The surface stays where it is.
///
/// How an edge is halved depends on that edge alone, so a closed mesh stays closed. Colours, normals and
/// texture coordinates are interpolated.
pub fn split_long_edges(mesh: &mut Mesh, longest: f64, limits: &Limits) -> Result<()> {
    let picks = |own: &[u32], count: usize| {
        if own.is_empty() && count > 0 { mesh.corners.clone() } else { own.to_vec() }
    };
    let old = [
        mesh.corners.clone(),
        picks(&mesh.corner_normals, mesh.normals.len()),
        picks(&mesh.corner_texcoords, mesh.texcoords.len()),
    ];
    let (mut new, mut old_faces): ([Vec<u32>; 3], Vec<u32>) = Default::default();
    let (mut midpoints, mut pending) = (Midpoints::default(), Vec::new());
    for face in 0..old[0].len() / 3 {
        pending.push([0, 1, 2].map(|corner| {
            old.each_ref().map(|picks| picks.get(3 * face + corner).copied().unwrap_or(NO_INDEX))
        }));
        while let Some(mut triangle) = pending.pop() {
            let at = |corner: usize| DVec3::from(mesh.positions[triangle[corner % 3][0] as usize]);
            let sides = (0..3).map(|side| (at(side).distance(at(side + 1)), side));
            match sides.filter(|&(length, _)| length > longest).max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((_, side)) => {
                    triangle.rotate_left(side);
                    let [a, b, c] = triangle;
                    let middle = midpoints.between(a, b, mesh);
                    pending.extend([[a, middle, c], [middle, b, c]]);
                }
                None => {
                    (0..3)
                        .filter(|&array| !old[array].is_empty())
                        .for_each(|array| new[array].extend(triangle.map(|corner| corner[array])));
                    old_faces.push(face as u32);
                    limits.check(Limit::FacetTriangles, old_faces.len() as u64)?;
                }
            }
        }
    }
    [mesh.corners, mesh.corner_normals, mesh.corner_texcoords] = new;
    pick(&mut mesh.face_colors, &old_faces);
    pick(&mut mesh.face_materials, &old_faces);
    Ok(())
}

/// For each array of a corner, the entry that was made between two others.
#[derive(Default)]
struct Midpoints([HashMap<[u32; 2], u32>; 3]);

impl Midpoints {
    fn between(&mut self, a: Corner, b: Corner, mesh: &mut Mesh) -> Corner {
        [0, 1, 2].map(|array| match [a[array].min(b[array]), a[array].max(b[array])] {
            [low, high] if low == high || high == NO_INDEX => high,
            ends => *self.0[array].entry(ends).or_insert_with(|| match array {
                0 => {
                    if !mesh.vertex_colors.is_empty() {
                        let [a, b] = ends.map(|end| mesh.vertex_colors[end as usize]);
                        mesh.vertex_colors.push(Color {
                            r: a.r.midpoint(b.r),
                            g: a.g.midpoint(b.g),
                            b: a.b.midpoint(b.b),
                            a: a.a.min(b.a),
                        });
                    }
                    push_middle(&mut mesh.positions, ends, |point| point)
                }
                1 => push_middle(&mut mesh.normals, ends, |normal| {
                    DVec3::from(normal).normalize_or_zero().into()
                }),
                _ => push_middle(&mut mesh.texcoords, ends, |pair| pair),
            }),
        })
    }
}

fn push_middle<const N: usize>(
    values: &mut Vec<[f64; N]>,
    ends: [u32; 2],
    finish: fn([f64; N]) -> [f64; N],
) -> u32 {
    let [a, b] = ends.map(|end| values[end as usize]);
    values.push(finish(std::array::from_fn(|axis| a[axis].midpoint(b[axis]))));
    values.len() as u32 - 1
}
