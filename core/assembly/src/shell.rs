//! Coloured triangles that share their vertices, with what is known of their topology.

use cadconv_core::log::warn;
use cadconv_core::{Mesh, NO_INDEX, Point};
use cadconv_geometry::{VertexIndex, edges, measure, reverse, transform, turn_outward};
use glam::DAffine3;

use crate::Paint;
use crate::tree::to_matrix;

/// A mesh in which every vertex is used, and no triangle has one twice.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Shell {
    /// Its vertices and triangles, and nothing else.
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
        let shell = self.cut(triangles, paint);
        if shell.is_closed { shell } else { shell.welded() }
    }

    fn cut(&mut self, mut triangles: Vec<[u32; 3]>, mut paint: Paint) -> Shell {
        let (count, is_sound) = (triangles.len(), |[a, b, c]: &[u32; 3]| a != b && b != c && c != a);
        let mut stays = triangles.iter().map(is_sound);
        paint.0.retain(|_| stays.next() == Some(true));
        triangles.retain(is_sound);
        let dropped = count - triangles.len();

        let mut used = Vec::new();
        for &vertex in triangles.as_flattened() {
            if std::mem::replace(&mut self.numbers[vertex as usize], 0) == NO_INDEX {
                used.push(vertex as usize);
            }
        }
        used.sort_unstable();
        (0..).zip(&used).for_each(|(number, &vertex)| self.numbers[vertex] = number);
        triangles.as_flattened_mut().iter_mut().for_each(|vertex| *vertex = self.numbers[*vertex as usize]);
        used.iter().for_each(|&vertex| self.numbers[vertex] = NO_INDEX);

        let mesh =
            Mesh::from_triangles(used.iter().map(|&vertex| self.positions[vertex]).collect(), triangles);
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

impl Shell {
    /// The number of its triangles.
    pub fn size(&self) -> u64 {
        self.mesh.triangles().len() as u64
    }

    /// The shell with its equal points made one vertex, less the triangles that this collapses.
    pub fn welded(self) -> Self {
        let mut index = VertexIndex::with_capacity(self.mesh.positions.len());
        let numbers = index.insert_all(&self.mesh.positions);
        if index.positions().len() == numbers.len() {
            return self;
        }
        let triangles = self.mesh.triangles().iter().map(|triangle| triangle.map(|at| numbers[at as usize]));
        let welded = Vertices::new(index.positions()).cut(triangles.collect(), self.paint);
        Self { dropped: self.dropped + welded.dropped, ..welded }
    }

    /// Moves it. Under a mirror it still faces outward.
    pub fn transform(&mut self, matrix: DAffine3) {
        self.turn(|mesh| transform(mesh, &to_matrix(matrix)));
    }

    /// Makes a closed shell face outward, and returns whether it did not.
    pub(crate) fn turn_outward(&mut self) -> bool {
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
