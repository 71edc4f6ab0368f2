//! The BoT that a section's CTRI, CQUAD and CHEX1 cards make together.

use cadconv_core::log::warn;
use cadconv_core::{Mesh, MeshSolid, Mode, Result};
use cadconv_geometry::{VertexIndex, weld};
use cadconv_text::formats::cards::Cards;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::grids::Grids;
use crate::records::{Facets, Record};
use crate::side_files::plot_triangle;

/// The corners of each triangle, among the grids of an element, counted from 1.
const QUAD: [[usize; 3]; 2] = [[1, 2, 3], [1, 3, 4]];
/// Two triangles in a row make a side.
#[rustfmt::skip]
const HEX: [[usize; 3]; 12] = [
    [1, 2, 5], [2, 6, 5], [2, 3, 6], [3, 7, 6], [3, 4, 7], [4, 8, 7],
    [4, 1, 8], [1, 5, 8], [5, 7, 8], [5, 6, 7], [1, 2, 3], [1, 3, 4],
];

struct Face {
    grids: [i64; 3],
    thickness: f64,
    /// Whether the thickness lies behind the face, as opposed to being centred on it.
    is_behind: bool,
    is_of_hex: bool,
    line: usize,
}

/// The faces of one section so far. Their grids may yet be defined or moved.
#[derive(Default)]
pub struct Sheet {
    pub first_element: Option<i64>,
    faces: Vec<Face>,
}

impl Sheet {
    pub fn take(&mut self, kind: Facets, record: &Record, is_plate: bool) -> Result<()> {
        self.first_element.get_or_insert(record.integer(2)?);
        let (count, triangles, thickness_field) = match kind {
            Facets::Triangle => (3, &QUAD[..1], 8),
            Facets::Quad => (4, &QUAD[..], 8),
            Facets::Hex => (8, &HEX[..], 18),
        };
        let ids: Vec<i64> = record.grid_ids().take(count).collect::<Result<_>>()?;
        let (thickness, position) = match is_plate {
            true => (record.length(thickness_field)?, record.integer(thickness_field + 1)?),
            false => (0.0, 0),
        };
        if !(0..=2).contains(&position) {
            record.skip("its position is not 0, 1 or 2");
        } else if thickness < 0.0 || is_plate && kind == Facets::Hex && thickness == 0.0 {
            record.skip("its thickness is not above 0");
        } else {
            self.faces.extend(triangles.iter().map(|triangle| Face {
                grids: triangle.map(|corner| ids[corner - 1]),
                thickness,
                is_behind: position != 1,
                is_of_hex: kind == Facets::Hex,
                line: record.first.line(),
            }));
        }
        Ok(())
    }

    /// The BoT, with equal points merged and repeated faces dropped; none if no face is left.
    pub fn finish(
        self,
        text: &[u8],
        grids: &Grids,
        is_plate: bool,
        mut plot: Option<&mut Vec<u8>>,
    ) -> Result<Option<MeshSolid>> {
        let (mut triangles, mut vertices) = (Vec::with_capacity(self.faces.len()), VertexIndex::new());
        for face in &self.faces {
            let point = |corner: usize| {
                grids.get(face.grids[corner]).map_err(|error| Cards::new(text).locate(face.line, error))
            };
            let points = [point(0)?, point(1)?, point(2)?];
            if let Some(plot) = plot.as_mut().filter(|_| !face.is_of_hex) {
                plot_triangle(plot, points);
            }
            triangles.push(points.map(|point| vertices.insert(point)));
        }
        if !is_plate {
            collapse_shared_sides(&self.faces, &mut triangles);
        }
        let mut solid = MeshSolid::new(Mesh::default());
        let (mut seen, mut first_without_thickness) = (FxHashSet::default(), None);
        for (face, corners) in self.faces.iter().zip(triangles) {
            let mut key = corners;
            key.sort_unstable();
            if key[0] == key[1]
                || key[1] == key[2]
                || !seen.insert((key, face.thickness.to_bits(), face.is_behind))
            {
                continue;
            }
            solid.mesh.push_face(&corners);
            if is_plate {
                solid.thicknesses.push(face.thickness);
                solid.behind.push(face.is_behind.into());
                first_without_thickness =
                    first_without_thickness.or((face.thickness == 0.0).then_some(face.line));
            }
        }
        if let Some(line) = first_without_thickness {
            warn!("line {line}: this plate has no thickness, and others of its section may have none");
        }
        if solid.mesh.corners.is_empty() {
            self.faces
                .iter()
                .take(1)
                .for_each(|face| warn!("line {}: no face of this section has an area", face.line));
            return Ok(None);
        }
        solid.mesh.positions = vertices.into_positions();
        // All that is left for it to do is to drop the vertices of collapsed faces.
        weld(&mut solid.mesh, 0.0);
        solid.mode = if is_plate { Mode::Plate } else { Mode::Solid };
        Ok(Some(solid))
    }
}

/// Collapses each side at which two CHEX1 blocks meet. As a wall within their solid, it would leave that no inside.
fn collapse_shared_sides(faces: &[Face], triangles: &mut [[u32; 3]]) {
    let of_hexes: Vec<usize> = (0..faces.len()).filter(|&face| faces[face].is_of_hex).collect();
    let vertices = |first: usize, count: usize| {
        let mut vertices = triangles[first..first + count].concat();
        vertices.sort_unstable();
        vertices.dedup();
        vertices.into_boxed_slice()
    };
    let (mut owners, mut shared) = (FxHashMap::default(), Vec::new());
    for &block in of_hexes.iter().step_by(HEX.len()) {
        for side in (block..block + HEX.len()).step_by(2) {
            let (other_block, other_side) = *owners.entry(vertices(side, 2)).or_insert((block, side));
            if other_block != block && vertices(other_block, HEX.len()) != vertices(block, HEX.len()) {
                shared.extend([side, other_side]);
            }
        }
    }
    shared.into_iter().for_each(|side| triangles[side..side + 2].fill([0; 3]));
}
