//! The area that some plane polylines enclose by the even-odd rule, as triangles and a border.
//!
//! The lines may touch, overlap or cross, as those of lettering often do, and as two close curves may once cut.

use cadconv_core::{Error, Result};
use cadconv_geometry::{Bounds, BoxTree, VertexIndex};
use glam::DVec2;
use rustc_hash::FxHashMap;
use spade::handles::{FixedFaceHandle, InnerTag};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::Curve;

type Delaunay = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// A chord of a curve: at each end, the point and the curve's normal to the right.
pub type Chord = [[DVec2; 2]; 2];

/// The chords between the cuts of a curve.
pub fn chords<'a>(curve: &'a Curve, cuts: &'a [f64]) -> impl Iterator<Item = Chord> + 'a {
    cuts.windows(2).map(|step| [curve.at(step[0]), curve.at(step[1])])
}

#[derive(Default)]
pub struct Area {
    pub points: Vec<DVec2>,
    /// Counter-clockwise.
    pub triangles: Vec<[u32; 3]>,
    /// Each side with the area on its left, and the outward normals at its ends, or zeros if they are not known.
    pub border: Vec<([u32; 2], [DVec2; 2])>,
}

impl Area {
    /// A point is inside if an odd number of chords lie towards greater x, so those along the y axis may be left out.
    pub fn new(chords: &[Chord]) -> Result<Self> {
        let mut index = VertexIndex::new();
        let mut number = |[point, _]: [DVec2; 2]| {
            let point = spade::mitigate_underflow(Point2::new(point.x, point.y));
            index.insert([point.x, point.y, 0.0]) as usize
        };
        let ends: Vec<[usize; 2]> = chords.iter().map(|chord| chord.map(&mut number)).collect();
        let points = index.positions().iter().map(|&[x, y, _]| Point2::new(x, y)).collect();
        let mut crossing = Vec::new();
        let sides = ends.iter().copied().filter(|[from, to]| from != to).collect();
        let mut delaunay = Delaunay::try_bulk_load_cdt(points, sides, |side| crossing.push(side))
            .map_err(|_| Error::new("a point of its outline is too far out"))?;
        for [from, to] in crossing {
            let [from, to] = [from, to].map(spade::handles::FixedVertexHandle::from_index);
            delaunay.add_constraint_and_split(from, to, |point| point);
        }
        let mut normals = FxHashMap::default();
        for (&[from, to], [[_, start], [_, end]]) in ends.iter().zip(chords) {
            normals.extend([([from, to], [*start, *end]), ([to, from], [-*end, -*start])]);
        }
        let inside = classify(&delaunay, chords);
        let mut area = Self::default();
        let mut numbers = vec![None; delaunay.num_vertices()];
        for face in delaunay.inner_faces().filter(|face| inside[face.index()]) {
            let mut number = |vertex: spade::handles::VertexHandle<_, _, _, _>| {
                *numbers[vertex.index()].get_or_insert_with(|| {
                    area.points.push(point(vertex.position()));
                    area.points.len() as u32 - 1
                })
            };
            area.triangles.push(face.vertices().map(&mut number));
            for side in face.adjacent_edges().into_iter().filter(|side| !inside[side.rev().face().index()]) {
                let known = normals.get(&side.vertices().map(|vertex| vertex.index()));
                area.border.push((side.vertices().map(&mut number), known.copied().unwrap_or_default()));
            }
        }
        Ok(area)
    }
}

fn point(point: Point2<f64>) -> DVec2 {
    DVec2::new(point.x, point.y)
}

/// Whether each face is inside. Faces that no chord divides are decided together, from the largest of them.
fn classify(delaunay: &Delaunay, chords: &[Chord]) -> Vec<bool> {
    let tree =
        BoxTree::new(chords.iter().map(|chord| Bounds::of(chord.map(|end| end[0].extend(0.0).to_array()))));
    let is_inside = |probe: DVec2| {
        let mut inside = false;
        tree.overlapping(
            Bounds { min: [probe.x, probe.y, 0.0], max: [f64::INFINITY, probe.y, 0.0] },
            |chord| {
                let [a, b] = chords[chord].map(|end| end[0] - probe);
                inside ^= (a.y > 0.0) != (b.y > 0.0) && (a.perp_dot(b) > 0.0) == (b.y > 0.0);
            },
        );
        inside
    };
    let (mut inside, mut seen) =
        (vec![false; delaunay.num_all_faces()], vec![false; delaunay.num_all_faces()]);
    for first in delaunay.fixed_inner_faces() {
        let mut region: Vec<FixedFaceHandle<InnerTag>> = Vec::new();
        let mut pending = vec![first];
        while let Some(face) = pending.pop() {
            if !std::mem::replace(&mut seen[face.index()], true) {
                region.push(face);
                let open = delaunay
                    .face(face)
                    .adjacent_edges()
                    .into_iter()
                    .filter(|side| !side.is_constraint_edge());
                pending.extend(open.filter_map(|side| side.rev().face().as_inner()).map(|face| face.fix()));
            }
        }
        let largest =
            region.iter().map(|&face| delaunay.face(face)).max_by(|a, b| a.area().total_cmp(&b.area()));
        if largest.is_some_and(|face| is_inside(point(face.center()))) {
            region.iter().for_each(|face| inside[face.index()] = true);
        }
    }
    inside
}
