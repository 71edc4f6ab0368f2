//! Indexed meshes in flat arrays, owned ([`Mesh`]) and borrowed ([`MeshView`]).

use bstr::{BStr, BString};

use super::{Color, Material, Texture};
use crate::{Result, bail};

/// A point or a direction: x, y, z.
pub type Point = [f64; 3];

/// Stands for "none" in an array of normal, texture or material indices.
pub const NO_INDEX: u32 = u32::MAX;

/// Faces, lines and points over shared vertices. Every array after `corners` may be left empty.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// The vertices. With no face, line or point, they are a point cloud.
    pub positions: Vec<Point>,
    /// The vertex at each corner of each face, counter-clockwise seen from outside.
    pub corners: Vec<u32>,
    /// The number of corners of each face. Empty when all are triangles, as in every part a writer gets.
    pub face_sizes: Vec<u32>,
    /// Ascending numbers of the faces that are holes, each in the nearest earlier face that is not one.
    pub holes: Vec<u32>,
    /// Line segments, as pairs of vertices.
    pub lines: Vec<[u32; 2]>,
    /// Vertices that stand as points of their own.
    pub points: Vec<u32>,
    /// Normals: one for each vertex, unless `corner_normals` picks from them.
    pub normals: Vec<Point>,
    /// For each corner its normal, or [`NO_INDEX`].
    pub corner_normals: Vec<u32>,
    /// Texture coordinates: one pair for each vertex, unless `corner_texcoords` picks from them.
    pub texcoords: Vec<[f64; 2]>,
    /// For each corner its texture coordinates, or [`NO_INDEX`].
    pub corner_texcoords: Vec<u32>,
    /// The colour of each vertex.
    pub vertex_colors: Vec<Color>,
    /// The colour of each face, its material's included.
    pub face_colors: Vec<Color>,
    /// For each face its entry in `materials`, or [`NO_INDEX`].
    pub face_materials: Vec<u32>,
    /// The names of the materials.
    pub materials: Vec<BString>,
    /// What each of those names stands for. A material may have an empty name.
    pub definitions: Vec<Material>,
}

/// A [`Mesh`] in someone else's memory. The fields mean the same.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshView<'a> {
    /// See [`Mesh::positions`].
    pub positions: &'a [Point],
    /// See [`Mesh::corners`].
    pub corners: &'a [u32],
    /// See [`Mesh::face_sizes`].
    pub face_sizes: &'a [u32],
    /// See [`Mesh::holes`].
    pub holes: &'a [u32],
    /// See [`Mesh::lines`].
    pub lines: &'a [[u32; 2]],
    /// See [`Mesh::points`].
    pub points: &'a [u32],
    /// See [`Mesh::normals`].
    pub normals: &'a [Point],
    /// See [`Mesh::corner_normals`].
    pub corner_normals: &'a [u32],
    /// See [`Mesh::texcoords`].
    pub texcoords: &'a [[f64; 2]],
    /// See [`Mesh::corner_texcoords`].
    pub corner_texcoords: &'a [u32],
    /// See [`Mesh::vertex_colors`].
    pub vertex_colors: &'a [Color],
    /// See [`Mesh::face_colors`].
    pub face_colors: &'a [Color],
    /// See [`Mesh::face_materials`].
    pub face_materials: &'a [u32],
    /// See [`Mesh::materials`].
    pub materials: &'a [BString],
    /// See [`Mesh::definitions`].
    pub definitions: &'a [Material],
}

/// Builds one of the mesh types from another, converting each array with `$convert`.
macro_rules! map_arrays {
    ($target:ident from $source:expr, $convert:expr, materials: $materials:expr) => {
        $target {
            positions: $convert(&$source.positions),
            corners: $convert(&$source.corners),
            face_sizes: $convert(&$source.face_sizes),
            holes: $convert(&$source.holes),
            lines: $convert(&$source.lines),
            points: $convert(&$source.points),
            normals: $convert(&$source.normals),
            corner_normals: $convert(&$source.corner_normals),
            texcoords: $convert(&$source.texcoords),
            corner_texcoords: $convert(&$source.corner_texcoords),
            vertex_colors: $convert(&$source.vertex_colors),
            face_colors: $convert(&$source.face_colors),
            face_materials: $convert(&$source.face_materials),
            materials: $materials,
            definitions: $convert(&$source.definitions),
        }
    };
}

impl Mesh {
    /// A mesh of triangles and nothing else.
    pub fn from_triangles(positions: Vec<Point>, triangles: Vec<[u32; 3]>) -> Self {
        Self { positions, corners: triangles.into_flattened(), ..Self::default() }
    }

    /// Adds a vertex and returns its number.
    #[inline]
    pub fn push_vertex(&mut self, position: Point) -> u32 {
        self.positions.push(position);
        (self.positions.len() - 1) as u32
    }

    /// Adds a face of any size; `face_sizes` is filled in only once some face is no triangle.
    #[inline]
    pub fn push_face(&mut self, corners: &[u32]) {
        if corners.len() != 3 && self.face_sizes.is_empty() {
            self.face_sizes = vec![3; self.corners.len() / 3];
        }
        if corners.len() != 3 || !self.face_sizes.is_empty() {
            self.face_sizes.push(corners.len() as u32);
        }
        self.corners.extend_from_slice(corners);
    }

    /// Adds a material, and returns its number for `face_materials`.
    pub fn push_material(&mut self, name: impl Into<BString>, definition: Material) -> u32 {
        self.definitions.resize(self.materials.len(), Material::default());
        self.materials.push(name.into());
        self.definitions.push(definition);
        (self.materials.len() - 1) as u32
    }

    /// The faces of a mesh whose `face_sizes` is empty.
    #[inline]
    pub fn triangles(&self) -> &[[u32; 3]] {
        self.corners.as_chunks().0
    }

    /// Borrows every array.
    pub fn view(&self) -> MeshView<'_> {
        map_arrays!(MeshView from self, Vec::as_slice, materials: &self.materials)
    }
}

impl<'a> MeshView<'a> {
    /// Copies every array.
    pub fn to_mesh(&self) -> Mesh {
        map_arrays!(Mesh from self, <[_]>::to_vec, materials: self.materials.to_vec())
    }

    /// The faces of a mesh whose `face_sizes` is empty.
    #[inline]
    pub fn triangles(&self) -> &'a [[u32; 3]] {
        self.corners.as_chunks().0
    }

    /// Where the corners of a triangle are.
    #[inline]
    pub fn corners_of(&self, triangle: [u32; 3]) -> [Point; 3] {
        triangle.map(|vertex| self.positions[vertex as usize])
    }

    /// The number of faces, holes included.
    pub fn face_count(&self) -> usize {
        if self.face_sizes.is_empty() { self.corners.len() / 3 } else { self.face_sizes.len() }
    }

    /// The corners of each face, holes included.
    pub fn faces(&self) -> impl ExactSizeIterator<Item = &'a [u32]> + use<'a> {
        let (mut rest, sizes) = (self.corners, self.face_sizes);
        (0..self.face_count()).map(move |face| {
            let corners;
            (corners, rest) = rest.split_at(sizes.get(face).map_or(3, |&size| size as usize));
            corners
        })
    }

    /// The normal at a corner, if it has one.
    #[inline]
    pub fn normal_at(&self, corner: usize) -> Option<Point> {
        self.normals.get(*self.corner_normals.get(corner).unwrap_or(&self.corners[corner]) as usize).copied()
    }

    /// The texture coordinates at a corner, if it has any.
    #[inline]
    pub fn texcoord_at(&self, corner: usize) -> Option<[f64; 2]> {
        self.texcoords
            .get(*self.corner_texcoords.get(corner).unwrap_or(&self.corners[corner]) as usize)
            .copied()
    }

    /// The name of a face's material, which may be empty, and how the face looks.
    ///
    /// `whole` is the material of the part. It serves a face that has none, and its colour any that has no colour.
    /// Colours of vertices are not in the result, and take the place of its colour.
    pub fn material_of(&self, face: usize, whole: &Material) -> (&'a BStr, Material) {
        let number = self.face_materials.get(face).map_or(usize::MAX, |&number| number as usize);
        let name = self.materials.get(number).map_or_else(Default::default, BStr::new);
        let mut material = *self.definitions.get(number).unwrap_or(whole);
        match self.face_colors.get(face).and_then(|color| color.get()) {
            Some(color) => material = material.in_color(color),
            None if self.vertex_colors.is_empty() => material = material.in_color(whole.rgba()),
            None => {}
        }
        (name, material)
    }

    /// The texture of each material that has one and that some face uses.
    pub fn textures(&self) -> impl Iterator<Item = Texture> + use<'a> {
        let mut is_used = vec![false; self.definitions.len()];
        for &number in self.face_materials {
            is_used.get_mut(number as usize).into_iter().for_each(|is_used| *is_used = true);
        }
        self.definitions
            .iter()
            .zip(is_used)
            .filter_map(|(material, is_used)| material.texture.filter(|_| is_used))
    }

    /// Whether there are vertices and nothing that uses them.
    pub fn is_point_cloud(&self) -> bool {
        !self.positions.is_empty()
            && self.corners.is_empty()
            && self.lines.is_empty()
            && self.points.is_empty()
    }

    /// Refuses a mesh whose arrays do not fit each other, so that code after it may index freely.
    pub fn check(&self) -> Result<()> {
        let (vertices, corners, faces) = (self.positions.len(), self.corners.len(), self.face_count());
        let sized: u64 = self.face_sizes.iter().map(|&size| u64::from(size)).sum();
        if corners as u64 != if self.face_sizes.is_empty() { 3 * faces as u64 } else { sized } {
            bail!("the {corners} corners of a mesh do not add up to its faces");
        }
        if !self.positions.as_flattened().iter().fold(true, |finite, value| finite & value.is_finite()) {
            bail!("a coordinate is not finite");
        }
        for indices in [self.corners, self.lines.as_flattened(), self.points] {
            check_indices("vertex", indices, vertices)?;
        }
        check_indices("face", self.holes, faces)?;
        if self.holes.first() == Some(&0) || !self.holes.is_sorted_by(|a, b| a < b) {
            bail!("the holes of a mesh must ascend, and follow a face");
        }
        for (what, count, picks, owners) in [
            ("normal", self.normals.len(), self.corner_normals, corners),
            ("texture coordinate", self.texcoords.len(), self.corner_texcoords, corners),
        ] {
            check_length(what, if picks.is_empty() { (count, vertices) } else { (picks.len(), owners) })?;
            check_indices(what, picks.iter().filter(|&&pick| pick != NO_INDEX), count)?;
        }
        check_length("vertex colour", (self.vertex_colors.len(), vertices))?;
        check_length("face colour", (self.face_colors.len(), faces))?;
        check_length("material", (self.face_materials.len(), faces))?;
        check_length("material definition", (self.definitions.len(), self.materials.len()))?;
        self.definitions.iter().try_for_each(Material::check)?;
        let materials = self.face_materials.iter().filter(|&&pick| pick != NO_INDEX);
        check_indices("material", materials, self.materials.len())
    }
}

/// Refuses an index that is not below `count`. `what` names the things that are counted.
pub fn check_indices<'a>(what: &str, indices: impl IntoIterator<Item = &'a u32>, count: usize) -> Result<()> {
    match indices.into_iter().copied().max() {
        Some(index) if index as usize >= count => bail!("{what} {index} is out of range: there are {count}"),
        _ => Ok(()),
    }
}

fn check_length(what: &str, (length, wanted): (usize, usize)) -> Result<()> {
    if length != 0 && length != wanted {
        bail!("a mesh has {length} {what} entries where it needs {wanted}");
    }
    Ok(())
}
