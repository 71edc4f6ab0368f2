//! Splits a mesh into primitives, each of one material and with all its attributes under one index.

use cadconv_core::{AlphaMode, BStr, Color, Material, MeshView, NO_INDEX};
use cadconv_geometry::face_normal;
use glam::DVec3;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::schema::Mode;

/// Faces with more colours than this, beyond one for each material, get them through their vertices.
const MOST_EXTRA_MATERIALS: usize = 64;
/// A normal that is this near to its triangle's says nothing more, in radians.
const FLAT: f64 = 1e-4;

/// Triangles, lines or points of one material.
pub struct Primitive<'a> {
    pub mode: Mode,
    pub material: (&'a BStr, Material),
    pub vertices: Vertices,
    pub indices: Vec<u32>,
}

/// Each array is empty or has an entry for each vertex.
#[derive(Default)]
pub struct Vertices {
    pub positions: Vec<[f32; 3]>,
    pub normals: Vec<[f32; 3]>,
    /// With v running down, as in glTF.
    pub texcoords: Vec<[f32; 2]>,
    pub colors: Vec<Color>,
}

/// What may differ among the corners at one vertex.
#[derive(Clone, Copy, Default)]
struct Corner {
    vertex: u32,
    normal: Option<[f32; 3]>,
    texcoord: Option<[f32; 2]>,
    color: Option<Color>,
}

/// A part's mesh, and how it is to be written.
pub struct Source<'a> {
    pub mesh: MeshView<'a>,
    /// The part's material.
    pub whole: &'a Material,
    /// What is subtracted from each position.
    pub origin: DVec3,
    /// Whether normals are written even if they are only those of the triangles, which viewers work out.
    pub keeps_flat_normals: bool,
}

impl<'a> Source<'a> {
    pub fn primitives(&self) -> Vec<Primitive<'a>> {
        let mesh = self.mesh;
        let cloud = Vec::from_iter(0..if mesh.is_point_cloud() { mesh.positions.len() as u32 } else { 0 });
        let strokes =
            [(Mode::Lines, mesh.lines.as_flattened()), (Mode::Points, mesh.points), (Mode::Points, &cloud)];
        let mut primitives = self.surfaces();
        primitives.extend(
            strokes.into_iter().filter(|it| !it.1.is_empty()).map(|(mode, ends)| self.strokes(mode, ends)),
        );
        primitives
    }

    fn surfaces(&self) -> Vec<Primitive<'a>> {
        let mesh = self.mesh;
        let by_color = mesh.vertex_colors.is_empty().then(|| self.faces_by_material(true)).flatten();
        let has_colors = by_color.is_none();
        let groups = by_color.or_else(|| self.faces_by_material(false)).unwrap_or_default();
        let has_normals = !mesh.normals.is_empty() && (self.keeps_flat_normals || !is_flat(mesh));
        if let ([_], false, false, []) = (&groups[..], has_colors, has_normals, mesh.texcoords) {
            let positions = (0..mesh.positions.len() as u32).map(|vertex| self.position(vertex)).collect();
            let (vertices, material) =
                (Vertices { positions, ..Vertices::default() }, mesh.material_of(0, self.whole));
            return vec![Primitive {
                mode: Mode::Triangles,
                material,
                vertices,
                indices: mesh.corners.to_vec(),
            }];
        }
        let primitive = |faces: Vec<u32>| {
            let corners =
                faces.iter().flat_map(|&face| 3 * face as usize..3 * face as usize + 3).map(|at| Corner {
                    vertex: mesh.corners[at],
                    normal: has_normals.then(|| unit_normal(mesh, at).as_vec3().into()),
                    texcoord: (!mesh.texcoords.is_empty()).then(|| {
                        mesh.texcoord_at(at).map_or([0.0; 2], |[u, v]| [u as f32, (1.0 - v) as f32])
                    }),
                    color: has_colors.then(|| self.corner_color(at)),
                });
            self.gather(Mode::Triangles, mesh.material_of(faces[0] as usize, self.whole), corners)
        };
        groups.into_iter().map(primitive).collect()
    }

    /// The faces of each material, and if asked of each colour within it; none if that makes too many.
    fn faces_by_material(&self, by_color: bool) -> Option<Vec<Vec<u32>>> {
        let (mesh, mut groups) = (self.mesh, IndexMap::<_, Vec<u32>, FxBuildHasher>::default());
        let key = |face: u32| {
            let color = mesh.face_colors.get(face as usize).filter(|_| by_color);
            (mesh.face_materials.get(face as usize).unwrap_or(&NO_INDEX), color)
        };
        for run in Vec::from_iter(0..mesh.triangles().len() as u32).chunk_by(|&a, &b| key(a) == key(b)) {
            groups.entry(key(run[0])).or_default().extend(run);
            if groups.len() > mesh.materials.len() + MOST_EXTRA_MATERIALS {
                return None;
            }
        }
        Some(groups.into_values().collect())
    }

    fn strokes(&self, mode: Mode, ends: &[u32]) -> Primitive<'a> {
        let corners = ends.iter().map(|&vertex| {
            let own = self.mesh.vertex_colors.get(vertex as usize);
            let color = own.map(|&own| self.whole.in_color(own).rgba().get().unwrap_or(Color::WHITE));
            Corner { vertex, color, ..Corner::default() }
        });
        self.gather(mode, (Default::default(), *self.whole), corners)
    }

    /// A face's colour hides those of its vertices, which hide the material's and the part's.
    fn corner_color(&self, corner: usize) -> Color {
        let (mesh, face) = (self.mesh, corner / 3);
        let of_vertex = || mesh.vertex_colors.get(mesh.corners[corner] as usize)?.get();
        let own = mesh.face_colors.get(face).and_then(|color| color.get()).or_else(of_vertex);
        let material = mesh.material_of(face, self.whole).1.in_color(own.unwrap_or_default());
        material.rgba().get().or(self.whole.color).unwrap_or(Color::WHITE)
    }

    fn position(&self, vertex: u32) -> [f32; 3] {
        (DVec3::from(self.mesh.positions[vertex as usize]) - self.origin).as_vec3().into()
    }

    /// Makes one vertex of the corners that agree in everything.
    fn gather(
        &self,
        mode: Mode,
        (name, mut material): (&'a BStr, Material),
        corners: impl Iterator<Item = Corner>,
    ) -> Primitive<'a> {
        let (mut vertices, mut known) = (Vertices::default(), IndexSet::<_, FxBuildHasher>::default());
        let number = |Corner { vertex, normal, texcoord, color }| {
            let bits = |value: f32| (value + 0.0).to_bits();
            let key =
                (vertex, normal.unwrap_or_default().map(bits), texcoord.unwrap_or_default().map(bits), color);
            let (number, is_new) = known.insert_full(key);
            if is_new {
                vertices.positions.push(self.position(vertex));
                vertices.normals.extend(normal);
                vertices.texcoords.extend(texcoord);
                vertices.colors.extend(color);
            }
            number as u32
        };
        let indices = corners.map(number).collect();
        if !vertices.colors.is_empty() {
            // The colours of vertices multiply the material's, and have it in them already.
            (material.color, material.opacity) = (None, 1.0);
            if material.alpha_mode == AlphaMode::Ignore
                && vertices.colors.iter().any(|color| color.a < u8::MAX)
            {
                material.alpha_mode = AlphaMode::Blend;
            }
        }
        Primitive { mode, material: (name, material), vertices, indices }
    }
}

/// Whether every corner has the normal of its triangle.
fn is_flat(mesh: MeshView) -> bool {
    mesh.triangles().iter().enumerate().all(|(face, &triangle)| {
        let flat = DVec3::from(face_normal(mesh.corners_of(triangle)));
        flat == DVec3::ZERO
            || (3 * face..3 * face + 3).all(|corner| unit_normal(mesh, corner).abs_diff_eq(flat, FLAT))
    })
}

/// glTF insists on a unit normal at every corner, so one that has none takes its face's.
fn unit_normal(mesh: MeshView, corner: usize) -> DVec3 {
    let own = mesh.normal_at(corner).and_then(|normal| DVec3::from(normal).try_normalize());
    own.unwrap_or_else(|| {
        DVec3::from(face_normal(mesh.corners_of(mesh.triangles()[corner / 3]))).normalize_or(DVec3::Z)
    })
}

#[cfg(test)]
mod tests {
    use cadconv_core::Mesh;

    use super::*;

    const RED: Color = Color::rgb(255, 0, 0);

    fn square() -> Mesh {
        let corners = vec![[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 3.0, 0.0], [0.0, 3.0, 0.0]];
        Mesh::from_triangles(corners, vec![[0, 1, 2], [0, 2, 3]])
    }

    fn primitives<'a>(mesh: &'a Mesh, whole: &'a Material) -> Vec<Primitive<'a>> {
        Source { mesh: mesh.view(), whole, origin: DVec3::ZERO, keeps_flat_normals: false }.primitives()
    }

    #[test]
    fn a_few_colours_of_faces_are_materials() {
        let (mut mesh, white) = (square(), Material::of_color(Color::WHITE));
        mesh.face_colors = vec![RED, Color::NONE];
        let colors: Vec<_> = primitives(&mesh, &white).iter().map(|it| it.material.1.color).collect();
        assert_eq!(colors, [Some(RED), Some(Color::WHITE)]);
    }

    #[test]
    fn vertices_are_split_only_where_colours_differ() {
        let (mut mesh, whole) = (square(), Material::of_color(RED));
        mesh.vertex_colors = vec![Color::NONE; 4];
        assert_eq!(primitives(&mesh, &whole)[0].indices, [0, 1, 2, 0, 2, 3]);
        mesh.face_colors = vec![Color::WHITE, Color::NONE];
        let split = primitives(&mesh, &whole).remove(0);
        assert_eq!(
            (split.indices, &split.vertices.colors[2..4]),
            (vec![0, 1, 2, 3, 4, 5], &[Color::WHITE, RED][..])
        );
        assert_eq!(split.material.1.color, None);
    }

    #[test]
    fn every_corner_gets_a_unit_normal_unless_all_are_flat() {
        let (mut mesh, whole) = (square(), Material::default());
        mesh.normals = vec![[0.0, 5.0, 0.0], [0.0; 3], [0.0; 3], [0.0; 3]];
        assert_eq!(primitives(&mesh, &whole)[0].vertices.normals[..2], [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);
        mesh.normals[0] = [0.0, 0.0, 2.0];
        assert!(primitives(&mesh, &whole)[0].vertices.normals.is_empty());
    }
}
