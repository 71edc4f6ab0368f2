//! Carries the colours, materials and texture coordinates of a reader's meshes through the booleans.

use cadconv_boolean::Source;
use cadconv_core::Mesh;
use cadconv_geometry::{appearance_labels, append, replace_surface};

/// All operands as one mesh, from whose triangles those of the result take their appearance.
pub(super) struct Appearance {
    all: Mesh,
    /// The number there of each operand's first triangle.
    firsts: Vec<u32>,
    labels: Vec<u32>,
}

/// Whether a mesh has anything on its faces or corners besides normals.
pub(super) fn has_appearance(mesh: &Mesh) -> bool {
    let has_colors = !mesh.vertex_colors.is_empty() || !mesh.face_colors.is_empty();
    has_colors || !mesh.face_materials.is_empty() || !mesh.texcoords.is_empty()
}

impl Appearance {
    /// None if no operand has any.
    pub fn of(operands: &[Mesh]) -> Option<Self> {
        operands.iter().any(has_appearance).then(|| {
            let (mut all, mut firsts) = (Mesh::default(), Vec::new());
            for operand in operands {
                firsts.push(all.triangles().len() as u32);
                append(&mut all, operand.view());
            }
            Self { labels: appearance_labels(all.view()), all, firsts }
        })
    }

    fn face(&self, source: Source) -> u32 {
        self.firsts[source.operand as usize] + source.triangle
    }

    /// A number that is the same for the triangles which may be merged.
    pub fn label(&self, source: Source) -> u32 {
        self.labels.get(self.face(source) as usize).copied().unwrap_or(0)
    }

    /// The result of a boolean, with what each triangle's source had.
    pub fn apply(mut self, result: Mesh, sources: &[Source]) -> Mesh {
        let faces: Vec<u32> = sources.iter().map(|&source| self.face(source)).collect();
        replace_surface(&mut self.all, result, &faces);
        self.all
    }
}
