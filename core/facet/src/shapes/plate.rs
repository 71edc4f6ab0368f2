//! Triangles with a thickness, as prisms to be united.
//!
//! Neighbours in one plane make one prism. A finely curved sheet makes one shell where the tolerance allows, since
//! its prisms would leave a hairline groove along every edge, and take many times the triangles.

use cadconv_core::{Mesh, MeshSolid, Point, Result, Winding, bail};
use cadconv_geometry::{Bounds, face_normal, turn_outward, weld};
use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;

use super::Shape;
use super::form::{Form, Job, SAME_POINT, check_finite, placed_box};
use super::meshing::stretches;

/// Neighbours that turn by less than 25 degrees belong to one curved sheet.
const SMOOTH_COSINE: f64 = 0.906;
/// A sheet of fewer faces is taken as folded on purpose.
const LEAST_CURVED_FACES: usize = 24;
/// A vertex whose faces differ from their mean by more radians than this is a corner.
const MOST_SLANT: f64 = 0.5;

/// From a mesh of triangles that run counter-clockwise, if their winding is known.
pub fn plate(solid: MeshSolid) -> Result<Shape> {
    Shape::solid(DAffine3::IDENTITY, Plates::new(solid)?)
}

pub struct Plates {
    mesh: Mesh,
    /// For each face, from where to where along its normal it is solid.
    spans: Vec<[f64; 2]>,
    bounds: Bounds,
}

impl Form for Plates {
    fn is_polyhedron(&self) -> bool {
        false
    }

    fn is_curved(&self) -> bool {
        false
    }

    fn bounds(&self, frame: &DAffine3) -> Bounds {
        placed_box(self.bounds, frame)
    }

    fn facet(&self, job: &Job) -> Result<Vec<Mesh>> {
        let count = self.mesh.triangles().len();
        job.allow(8.0 * count as f64)?;
        let owners = (0..count).flat_map(|face| self.sides(face).map(|side| (side, face))).collect();
        let normals: Vec<DVec3> = (0..count).map(|face| face_normal(self.corners(face)).into()).collect();
        let is_void =
            |face: usize| normals[face] == DVec3::ZERO || self.spans[face][0] == self.spans[face][1];
        let leeway =
            job.accuracy_before_placing(0.5 * self.bounds.diagonal()).distance / stretches(job.linear)[1];

        let (mut pieces, mut is_done) = (Vec::new(), Vec::from_iter((0..count).map(is_void)));
        let is_smooth = |[_, from, next]: [usize; 3]| normals[from].dot(normals[next]) > SMOOTH_COSINE;
        for sheet in self.panels(&owners, is_done.clone(), is_smooth) {
            if let Some(directions) = self.mitres(&sheet, &normals, leeway) {
                pieces.push(self.thicken(&sheet, |vertex| directions[&vertex]));
                sheet.iter().for_each(|&face| is_done[face] = true);
            }
        }
        let is_level = |[seed, _, next]: [usize; 3]| {
            let height = |point| normals[seed].dot(DVec3::from(point) - DVec3::from(self.corners(seed)[0]));
            normals[seed].dot(normals[next]) > 1.0 - 1e-8
                && self.corners(next).into_iter().all(|point| height(point).abs() < SAME_POINT)
        };
        let flat = self.panels(&owners, is_done, is_level);
        pieces.extend(flat.iter().map(|panel| self.thicken(panel, |_| normals[panel[0]])));
        Ok(pieces)
    }
}

impl Plates {
    pub fn new(mut solid: MeshSolid) -> Result<Self> {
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
        let bounds = Bounds::of(&mesh.positions).grown(thickest * (1.0 + MOST_SLANT));
        Ok(Self { mesh, spans, bounds })
    }

    fn corners(&self, face: usize) -> [Point; 3] {
        self.mesh.view().corners_of(self.mesh.triangles()[face])
    }

    fn sides(&self, face: usize) -> [[u32; 2]; 3] {
        let [a, b, c] = self.mesh.triangles()[face];
        [[a, b], [b, c], [c, a]]
    }

    /// Groups the faces not yet taken that have one thickness. `joins` is given a group's first face and two neighbours.
    fn panels(
        &self,
        owners: &FxHashMap<[u32; 2], usize>,
        mut is_taken: Vec<bool>,
        joins: impl Fn([usize; 3]) -> bool,
    ) -> Vec<Vec<usize>> {
        let mut panels = Vec::new();
        for seed in 0..is_taken.len() {
            let mut pending = Vec::from_iter((!std::mem::replace(&mut is_taken[seed], true)).then_some(seed));
            let mut panel = Vec::new();
            while let Some(face) = pending.pop() {
                panel.push(face);
                for next in self.sides(face).into_iter().filter_map(|[a, b]| owners.get(&[b, a]).copied()) {
                    if !is_taken[next] && self.spans[next] == self.spans[seed] && joins([seed, face, next]) {
                        is_taken[next] = true;
                        pending.push(next);
                    }
                }
            }
            panels.extend((!panel.is_empty()).then_some(panel));
        }
        panels
    }

    /// For each vertex of a curved sheet, the way in which it moves to thicken all its faces at once.
    ///
    /// None if that would fold a face, or stray from the face's own prism by more than `leeway`.
    fn mitres(&self, sheet: &[usize], normals: &[DVec3], leeway: f64) -> Option<FxHashMap<u32, DVec3>> {
        let (mut sums, triangles) = (FxHashMap::<u32, (DVec3, f64)>::default(), self.mesh.triangles());
        for (face, vertex) in sheet.iter().flat_map(|&face| triangles[face].map(|vertex| (face, vertex))) {
            let sum = sums.entry(vertex).or_default();
            *sum = (sum.0 + normals[face], sum.1 + 1.0);
        }
        // On average a step along one of these is a step of 1 along the normal of a face.
        let directions: FxHashMap<_, _> = sums
            .into_iter()
            .map(|(vertex, (sum, count))| (vertex, sum * (count / sum.length_squared())))
            .collect();
        let fits = |&face: &usize| {
            let (corners, ways) =
                (self.corners(face).map(DVec3::from), triangles[face].map(|vertex| directions[&vertex]));
            let area = |depth: f64| {
                let [a, b, c] = [0, 1, 2].map(|corner| corners[corner] + ways[corner] * depth);
                (b - a).cross(c - a).dot(normals[face])
            };
            let slant = ways.iter().map(|way| way.distance(normals[face])).fold(0.0, f64::max);
            let keeps_shape = |&depth: &f64| area(depth) > 0.25 * area(0.0) && slant * depth.abs() <= leeway;
            slant < MOST_SLANT && self.spans[face].iter().all(keeps_shape)
        };
        (sheet.len() >= LEAST_CURVED_FACES && sheet.iter().all(fits)).then_some(directions)
    }

    fn thicken(&self, panel: &[usize], direction: impl Fn(u32) -> DVec3) -> Mesh {
        let (mut mesh, mut numbers, mut sides) = (Mesh::default(), FxHashMap::default(), Vec::new());
        for &face in panel {
            let [a, b, c] = self.mesh.triangles()[face].map(|vertex| {
                *numbers.entry(vertex).or_insert_with(|| {
                    let point = DVec3::from(self.mesh.positions[vertex as usize]);
                    self.spans[face].map(|depth| mesh.push_vertex((point + direction(vertex) * depth).into()))
                        [0]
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
