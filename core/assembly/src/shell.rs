//! Coloured triangles that share their vertices, with what is known of their topology.

use cadconv_core::log::warn;
use cadconv_core::{Mesh, MeshView, NO_INDEX, Point};
use cadconv_geometry::{
    VertexIndex, edges, has_branching_edges, measure, reverse, separate_edges, transform, turn_outward,
};
use glam::DAffine3;

use crate::tree::to_matrix;
use crate::{Paint, mean_color};

/// A mesh in which every vertex is used, and no triangle has one twice.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Shell {
    /// Its vertices and triangles, and any materials and texture coordinates.
    pub mesh: Mesh,
    /// Its colours.
    pub paint: Paint,
    /// Whether no edge has only one triangle.
    pub is_closed: bool,
    /// Whether the triangles at every edge agree on which side is out.
    pub is_consistent: bool,
    /// How many triangles were dropped for having a vertex twice.
    pub dropped: usize,
}

/// The vertices of an object, from which any number of shells are cut, each in time that fits its own size.
pub struct Vertices<'a> {
    positions: &'a [Point],
    /// Each vertex's number in the shell that is being cut.
    numbers: Vec<u32>,
}

impl<'a> Vertices<'a> {
    /// Gets ready to cut shells.
    pub fn new(positions: &'a [Point]) -> Self {
        Self { positions, numbers: vec![NO_INDEX; positions.len()] }
    }

    /// The shell of some triangles. If they are not closed as they stand, equal points become one vertex.
    pub fn shell(&mut self, triangles: Vec<[u32; 3]>, paint: Paint) -> Shell {
        self.shell_of(Mesh::from_triangles(Vec::new(), triangles), paint)
    }

    /// The same for triangles that may have materials, and texture coordinates at their corners.
    ///
    /// They come as a mesh that has nothing else, not even positions.
    pub fn shell_of(&mut self, faces: Mesh, paint: Paint) -> Shell {
        let shell = self.cut(faces, paint);
        if shell.is_closed { shell } else { shell.welded() }
    }

    fn cut(&mut self, mut mesh: Mesh, mut paint: Paint) -> Shell {
        let is_sound: Vec<bool> =
            mesh.triangles().iter().map(|[a, b, c]| a != b && b != c && c != a).collect();
        let dropped = is_sound.iter().filter(|&&is_sound| !is_sound).count();
        if dropped > 0 {
            keep_faces(&mut paint.0, &is_sound, 1);
            keep_faces(&mut mesh.face_materials, &is_sound, 1);
            keep_faces(&mut mesh.corners, &is_sound, 3);
            keep_faces(&mut mesh.corner_texcoords, &is_sound, 3);
        }

        let mut used = Vec::new();
        for &vertex in &mesh.corners {
            if std::mem::replace(&mut self.numbers[vertex as usize], 0) == NO_INDEX {
                used.push(vertex as usize);
            }
        }
        used.sort_unstable();
        (0..).zip(&used).for_each(|(number, &vertex)| self.numbers[vertex] = number);
        mesh.corners.iter_mut().for_each(|vertex| *vertex = self.numbers[*vertex as usize]);
        used.iter().for_each(|&vertex| self.numbers[vertex] = NO_INDEX);

        mesh.positions = used.iter().map(|&vertex| self.positions[vertex]).collect();
        let found = edges(mesh.view());
        Shell {
            mesh,
            paint,
            is_closed: found.open.is_empty(),
            is_consistent: found.inconsistent == 0,
            dropped,
        }
    }
}

/// Keeps the values of the faces that stay, of which each has so many.
fn keep_faces<T>(values: &mut Vec<T>, stays: &[bool], per_face: usize) {
    let mut places = 0..;
    values.retain(|_| places.next().is_some_and(|at| stays[at / per_face]));
}

impl Shell {
    /// The triangles of a mesh as [`Vertices::shell_of`] takes them.
    pub fn faces_of(mesh: MeshView) -> Mesh {
        let mut faces = Mesh::default();
        faces.corners = mesh.corners.to_vec();
        (faces.materials, faces.definitions) = (mesh.materials.to_vec(), mesh.definitions.to_vec());
        faces.face_materials = mesh.face_materials.to_vec();
        if !mesh.texcoords.is_empty() {
            let picks = if mesh.corner_texcoords.is_empty() { mesh.corners } else { mesh.corner_texcoords };
            (faces.texcoords, faces.corner_texcoords) = (mesh.texcoords.to_vec(), picks.to_vec());
        }
        faces
    }

    /// The number of its triangles.
    pub fn size(&self) -> u64 {
        self.mesh.triangles().len() as u64
    }

    /// The shell with its equal points made one vertex, less the triangles that this collapses.
    pub fn welded(mut self) -> Self {
        let mut index = VertexIndex::with_capacity(self.mesh.positions.len());
        let numbers = index.insert_all(&self.mesh.positions);
        if index.positions().len() == numbers.len() {
            return self;
        }
        self.mesh.corners.iter_mut().for_each(|vertex| *vertex = numbers[*vertex as usize]);
        let welded = Vertices::new(index.positions()).cut(self.mesh, self.paint);
        Self { dropped: self.dropped + welded.dropped, ..welded }
    }

    /// Moves it. Under a mirror it still faces outward.
    pub fn transform(&mut self, matrix: DAffine3) {
        if matrix != DAffine3::IDENTITY {
            self.turn(|mesh| transform(mesh, &to_matrix(matrix)));
        }
    }

    /// Makes a closed shell face outward, and returns whether it did not.
    pub fn turn_outward(&mut self) -> bool {
        match (self.is_closed, self.is_consistent) {
            (true, false) => {
                let before = self.mesh.corners.clone();
                self.turn(turn_outward);
                return self.mesh.corners != before;
            }
            (true, true) if measure(self.mesh.view()).volume < 0.0 => self.turn(reverse),
            _ => return false,
        }
        true
    }

    /// Gives each edge of a closed shell two triangles, as [`separate_edges`] does. Returns whether one had more.
    ///
    /// A shell that is only triangles lying back to back would vanish, and so stays as it is.
    pub fn separate_edges(&mut self) -> bool {
        if !self.is_closed || !has_branching_edges(self.mesh.view()) {
            return false;
        }
        // The faces' own numbers stand in for their materials, and so tell where each new face came from.
        let mut mesh = self.mesh.clone();
        mesh.face_materials = (0..mesh.triangles().len() as u32).collect();
        if !separate_edges(&mut mesh) || mesh.corners.is_empty() {
            return false;
        }
        let origins = std::mem::take(&mut mesh.face_materials);
        let colors = |(triangle, &origin): (&[u32; 3], &u32)| {
            let (before, colors) =
                (self.mesh.triangles()[origin as usize], *self.paint.0.get(origin as usize)?);
            let corner = |vertex| before.iter().position(|&old| old == vertex);
            Some(triangle.map(|vertex| corner(vertex).map_or_else(|| mean_color(colors), |at| colors[at])))
        };
        self.paint = Paint(mesh.triangles().iter().zip(&origins).filter_map(colors).collect());
        mesh.face_materials = origins
            .iter()
            .filter_map(|&origin| self.mesh.face_materials.get(origin as usize).copied())
            .collect();
        self.mesh = mesh;
        true
    }

    /// Runs a step that may turn triangles over, and keeps each colour at its vertex.
    fn turn(&mut self, step: impl FnOnce(&mut Mesh)) {
        let before = self.mesh.triangles()[..self.paint.0.len()].to_vec();
        step(&mut self.mesh);
        for ((colors, before), after) in self.paint.0.iter_mut().zip(before).zip(self.mesh.triangles()) {
            if before != *after {
                colors.swap(1, 2);
            }
        }
    }

    /// Warns, under a name, of the triangles that were dropped, if any were.
    pub fn warn_of_dropped(&self, name: impl std::fmt::Display) {
        if self.dropped > 0 {
            warn!("{name}: dropping {} triangles that have a vertex twice", self.dropped);
        }
    }
}
