//! Triangles with a thickness, as prisms to be united.

use cadconv_core::{Mesh, MeshSolid, Result, Winding, bail};
use cadconv_geometry::{Bounds, face_normal, turn_outward, weld};
use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;

use super::Shape;
use super::form::{Form, Job, SAME_POINT, check_finite, placed_box};

/// From a mesh of triangles that run counter-clockwise, if their winding is known.
pub fn plate(mut solid: MeshSolid) -> Result<Shape> {
    let faces = solid.mesh.triangles().len();
    check_finite(&solid.thicknesses)?;
    if let Some(face) = solid.thicknesses.iter().position(|&thickness| thickness < 0.0) {
        bail!("face {face} has a thickness of {}", solid.thicknesses[face]);
    }
    solid.behind.resize(faces, 0);
    let span = |(&thickness, &behind): (&f64, &u8)| match behind {
        1.. if solid.winding != Winding::Unknown => [-thickness, 0.0],
        _ => [-0.5 * thickness, 0.5 * thickness],
    };
    let mut spans: Vec<[f64; 2]> = solid.thicknesses.iter().zip(&solid.behind).map(span).collect();
    let mut mesh = Mesh::from_triangles(solid.mesh.positions, solid.mesh.corners.as_chunks().0.to_vec());
    weld(&mut mesh, 0.0).carry(&mut spans);
    if solid.winding == Winding::Unknown {
        turn_outward(&mut mesh);
    }
    let thickest = solid.thicknesses.iter().copied().fold(0.0, f64::max);
    let bounds = Bounds::of(&mesh.positions).grown(thickest);
    Shape::solid(DAffine3::IDENTITY, Plates { mesh, spans, bounds })
}

struct Plates {
    mesh: Mesh,
    /// For each face, from where to where along its normal it is solid.
    spans: Vec<[f64; 2]>,
    bounds: Bounds,
}

impl Form for Plates {
    fn bounds(&self, frame: &DAffine3) -> Bounds {
        placed_box(self.bounds, frame)
    }

    /// Neighbours in one plane make one prism, which spares most of the unions and all seams between them.
    fn facet(&self, job: &Job) -> Result<Vec<Mesh>> {
        let triangles = self.mesh.triangles();
        job.allow(8.0 * triangles.len() as f64)?;
        let sides = |face: usize| [0, 1, 2].map(|at| [triangles[face][at], triangles[face][(at + 1) % 3]]);
        let owners: FxHashMap<[u32; 2], usize> =
            (0..triangles.len()).flat_map(|face| sides(face).map(|side| (side, face))).collect();
        let corners = |face: usize| self.mesh.view().corners_of(triangles[face]);
        let (mut pieces, mut taken) = (Vec::new(), vec![false; triangles.len()]);
        for seed in 0..triangles.len() {
            let (normal, [low, high]) = (DVec3::from(face_normal(corners(seed))), self.spans[seed]);
            if std::mem::replace(&mut taken[seed], true) || normal == DVec3::ZERO || low == high {
                continue;
            }
            let height = |point| normal.dot(DVec3::from(point) - DVec3::from(corners(seed)[0])).abs();
            let belongs = |face: usize| {
                self.spans[face] == self.spans[seed]
                    && normal.dot(face_normal(corners(face)).into()) > 1.0 - 1e-8
                    && corners(face).into_iter().all(|point| height(point) < SAME_POINT)
            };
            let (mut panel, mut pending) = (Vec::new(), vec![seed]);
            while let Some(face) = pending.pop() {
                panel.push(triangles[face]);
                let neighbours = sides(face).into_iter().filter_map(|[a, b]| owners.get(&[b, a]).copied());
                pending.extend(
                    neighbours.filter(|&next| belongs(next) && !std::mem::replace(&mut taken[next], true)),
                );
            }
            pieces.push(self.thicken(&panel, [normal * low, normal * high]));
        }
        Ok(pieces)
    }
}

impl Plates {
    fn thicken(&self, panel: &[[u32; 3]], offsets: [DVec3; 2]) -> Mesh {
        let (mut mesh, mut numbers, mut sides) = (Mesh::default(), FxHashMap::default(), Vec::new());
        for triangle in panel {
            let [a, b, c] = triangle.map(|vertex| {
                *numbers.entry(vertex).or_insert_with(|| {
                    let point = DVec3::from(self.mesh.positions[vertex as usize]);
                    offsets.map(|offset| mesh.push_vertex((point + offset).into()))[0]
                })
            });
            mesh.corners.extend([a, c, b, a + 1, b + 1, c + 1]);
            sides.extend([[a, b], [b, c], [c, a]]);
        }
        let key = |&[a, b]: &[u32; 2]| [a.min(b), a.max(b)];
        sides.sort_unstable_by_key(key);
        for edge in sides.chunk_by(|a, b| key(a) == key(b)) {
            let ([low, high], rising) = (key(&edge[0]), edge.iter().filter(|[a, b]| a < b).count());
            let [a, b] = if 2 * rising > edge.len() { [low, high] } else { [high, low] };
            mesh.corners.extend([a, b, b + 1, a, b + 1, a + 1].repeat((2 * rising).abs_diff(edge.len())));
        }
        mesh
    }
}
