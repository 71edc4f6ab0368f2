//! The materials and texture coordinates of triangles, gathered one triangle at a time.

use cadconv_core::{BString, Material, Mesh, NO_INDEX};
use indexmap::IndexSet;

/// What a reader knows of its triangles besides their vertices and colours. Equal values are stored once.
#[derive(Debug, Default)]
pub struct FaceMaterials {
    materials: IndexSet<(BString, Material)>,
    /// The bits of each pair.
    texcoords: IndexSet<[u64; 2]>,
    faces: Vec<u32>,
    corners: Vec<[u32; 3]>,
}

impl FaceMaterials {
    /// The number of a material, for [`FaceMaterials::push`]. Its name may be empty.
    pub fn number_of(&mut self, name: impl Into<BString>, material: Material) -> u32 {
        self.materials.insert_full((name.into(), material)).0 as u32
    }

    /// Describes the next triangle.
    pub fn push(&mut self, material: Option<u32>, texcoords: Option<[[f64; 2]; 3]>) {
        let mut number = |pair: [f64; 2]| self.texcoords.insert_full(pair.map(f64::to_bits)).0 as u32;
        self.corners.push(texcoords.map_or([NO_INDEX; 3], |pairs| pairs.map(&mut number)));
        self.faces.push(material.unwrap_or(NO_INDEX));
    }

    /// The triangles that were described, for [`Vertices::shell_of`](crate::Vertices::shell_of).
    pub fn into_faces(self, triangles: Vec<[u32; 3]>) -> Mesh {
        let mut faces = Mesh::from_triangles(Vec::new(), triangles);
        if !self.materials.is_empty() {
            (faces.materials, faces.definitions) = self.materials.into_iter().unzip();
            faces.face_materials = self.faces;
        }
        if !self.texcoords.is_empty() {
            faces.texcoords = self.texcoords.into_iter().map(|pair| pair.map(f64::from_bits)).collect();
            faces.corner_texcoords = self.corners.into_flattened();
        }
        faces
    }
}
