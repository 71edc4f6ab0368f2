//! Multi-material painting: which filament a slicer prints each part of a triangle with.
//!
//! A painted triangle has a tree of subdivisions, as hexadecimal digits that are read from the last to the first.
//! The low two bits of a node's digit count its halved edges. If there are some, the high two bits name a corner,
//! and the children follow, the last first. If there are none, the node is a leaf and they are its filament; 3 means
//! that further digits give it. Filament 0 is the volume's own.
//!
//! Neighbours are subdivided independently, which leaves T-junctions. So each midpoint is recorded by its edge, and
//! every triangle is afterwards bisected at the midpoints on its edges, which keeps a closed mesh closed.

use cadconv_core::{Limit, Limits, Point, Result};
use rustc_hash::FxHashMap;

/// A slicer's finest brush needs about half as many levels. It bounds the recursion.
const MAX_DEPTH: usize = 64;

/// The slicers agree but for filaments above 16.
#[derive(Clone, Copy)]
pub enum Dialect {
    /// `paint_color`, of Bambu Studio and OrcaSlicer.
    Bambu,
    /// `slic3rpe:mmu_segmentation`.
    Prusa,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Node {
    Leaf { filament: u8 },
    Split { edges: u8, corner: u8 },
}

/// The trees of a mesh's painted triangles.
#[derive(Clone, Default)]
pub struct Painting {
    /// Each tree in pre-order, one after another.
    nodes: Vec<Node>,
    /// Each painted triangle, ascending, and where its tree starts.
    roots: Vec<(usize, usize)>,
    /// How many triangles had a tree that could not be read.
    pub malformed: usize,
}

/// Triangles that each have one filament.
pub struct Painted {
    pub triangles: Vec<[u32; 3]>,
    pub filaments: Vec<u8>,
    /// Where the parts of each original triangle start, and where the last ends.
    pub starts: Vec<usize>,
}

impl Painting {
    /// Notes the tree of a triangle that comes after all those so far.
    pub fn push(&mut self, face: usize, code: &str, dialect: Dialect) {
        let start = self.nodes.len();
        let mut digits = code.chars().rev().map(|digit| digit.to_digit(16).map(|digit| digit as u8));
        if self.parse(&mut || digits.next()?, dialect, 0).is_some() && digits.all(|digit| digit == Some(0)) {
            self.roots.push((face, start));
        } else {
            self.nodes.truncate(start);
            self.malformed += 1;
        }
    }

    fn parse(&mut self, next: &mut impl FnMut() -> Option<u8>, dialect: Dialect, depth: usize) -> Option<()> {
        let digit = next()?;
        match (digit & 3, digit >> 2) {
            (0, 3) => self.nodes.push(Node::Leaf { filament: high_filament(next, dialect)? }),
            (0, filament) => self.nodes.push(Node::Leaf { filament }),
            (edges, corner) if corner < 3 && depth < MAX_DEPTH => {
                self.nodes.push(Node::Split { edges, corner });
                (0..=edges).try_for_each(|_| self.parse(next, dialect, depth + 1))?;
            }
            _ => return None,
        }
        Some(())
    }

    pub fn is_empty(&self) -> bool {
        self.roots.is_empty()
    }

    /// Whether any triangle is painted only in part.
    pub fn has_splits(&self) -> bool {
        self.nodes.len() > self.roots.len()
    }

    /// How much there is to copy.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The triangles as they are, each with the filament that covers most of it.
    pub fn by_majority(&self, triangles: Vec<[u32; 3]>) -> Painted {
        let mut filaments = vec![0; triangles.len()];
        for &(face, start) in &self.roots {
            let mut areas = std::collections::BTreeMap::<u8, f64>::new();
            let (mut nodes, mut pending) = (self.nodes[start..].iter(), vec![1.0]);
            while let (Some(area), Some(&node)) = (pending.pop(), nodes.next()) {
                match node {
                    Node::Leaf { filament } => *areas.entry(filament).or_default() += area,
                    Node::Split { edges: 1, .. } => pending.extend([area / 2.0; 2]),
                    Node::Split { edges: 2, .. } => pending.extend([area / 4.0, area / 4.0, area / 2.0]),
                    Node::Split { .. } => pending.extend([area / 4.0; 4]),
                }
            }
            filaments[face] = areas.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |most| most.0);
        }
        Painted { starts: (0..=triangles.len()).collect(), triangles, filaments }
    }

    /// The triangles subdivided as they are painted. New vertices are added to `positions`.
    pub fn subdivide(
        &self,
        triangles: &[[u32; 3]],
        positions: &mut Vec<Point>,
        limits: &Limits,
    ) -> Result<Painted> {
        let mut midpoints = Midpoints { positions, by_edge: FxHashMap::default() };
        let (mut leaves, mut roots) = (Vec::new(), self.roots.iter().peekable());
        for (face, &triangle) in triangles.iter().enumerate() {
            let [a, b, c] = triangle;
            let root = roots.next_if(|root| root.0 == face).filter(|_| a != b && b != c && c != a);
            let Some(&(_, start)) = root else {
                leaves.push((face, triangle, 0));
                continue;
            };
            let (mut nodes, mut pending) = (self.nodes[start..].iter(), vec![triangle]);
            while let (Some(mut triangle), Some(&node)) = (pending.pop(), nodes.next()) {
                match node {
                    Node::Leaf { filament } => leaves.push((face, triangle, filament)),
                    Node::Split { edges, corner } => {
                        triangle.rotate_left(corner.into());
                        midpoints.split(triangle, edges, &mut pending);
                    }
                }
            }
        }

        let mut painted = Painted { triangles: Vec::new(), filaments: Vec::new(), starts: Vec::new() };
        let mut pending = Vec::new();
        for (face, leaf, filament) in leaves {
            painted.starts.resize(face + 1, painted.triangles.len());
            pending.push(leaf);
            while let Some(triangle) = pending.pop() {
                match midpoints.bisect(triangle) {
                    Some(halves) => pending.extend(halves),
                    None => painted.triangles.push(triangle),
                }
            }
            painted.filaments.resize(painted.triangles.len(), filament);
            limits.check(Limit::Triangles, (painted.triangles.len() - (face + 1)) as u64)?;
        }
        painted.starts.push(painted.triangles.len());
        Ok(painted)
    }
}

/// A filament from 3 up.
fn high_filament(next: &mut impl FnMut() -> Option<u8>, dialect: Dialect) -> Option<u8> {
    let mut filament = 3u8;
    loop {
        match (next()?, dialect) {
            (15, Dialect::Bambu) => filament = filament.checked_add(15)?,
            (14, Dialect::Prusa) => return (next()? | next()? << 4).checked_add(17),
            (digit, _) => return filament.checked_add(digit),
        }
    }
}

/// The vertex in the middle of each edge that has been halved.
struct Midpoints<'a> {
    positions: &'a mut Vec<Point>,
    by_edge: FxHashMap<[u32; 2], u32>,
}

impl Midpoints<'_> {
    fn of(&mut self, a: u32, b: u32) -> u32 {
        *self.by_edge.entry([a.min(b), a.max(b)]).or_insert_with(|| {
            let [a, b] = [a, b].map(|vertex| self.positions[vertex as usize]);
            self.positions.push([0, 1, 2].map(|axis| a[axis].midpoint(b[axis])));
            self.positions.len() as u32 - 1
        })
    }

    /// Appends the children of a triangle. One halved edge is the one opposite `a`, and two are those at `a`.
    fn split(&mut self, [a, b, c]: [u32; 3], edges: u8, children: &mut Vec<[u32; 3]>) {
        if edges == 1 {
            let bc = self.of(b, c);
            return children.extend([[a, b, bc], [bc, c, a]]);
        }
        let (ab, ca) = (self.of(a, b), self.of(c, a));
        if edges == 2 {
            children.extend([[a, ab, ca], [ab, b, ca], [b, c, ca]]);
        } else {
            let bc = self.of(b, c);
            children.extend([[a, ab, ca], [ab, b, bc], [bc, c, ca], [ab, bc, ca]]);
        }
    }

    /// The halves of a triangle that has a midpoint on an edge.
    fn bisect(&self, [a, b, c]: [u32; 3]) -> Option<[[u32; 3]; 2]> {
        [[a, b, c], [b, c, a], [c, a, b]].into_iter().find_map(|[from, to, apex]| {
            let middle = *self.by_edge.get(&[from.min(to), from.max(to)])?;
            Some([[from, middle, apex], [middle, to, apex]])
        })
    }
}

#[cfg(test)]
mod tests {
    use cadconv_core::Mesh;
    use cadconv_geometry::{edges, measure, triangle_area};

    use super::*;

    /// The first face has a right angle at its first corner, and an area of 8.
    const CORNERS: [Point; 4] = [[0.0, 0.0, 0.0], [0.0, 4.0, 0.0], [4.0, 0.0, 0.0], [0.0, 0.0, 3.0]];
    const FACES: [[u32; 3]; 4] = [[0, 1, 2], [0, 2, 3], [2, 1, 3], [1, 0, 3]];

    fn painting(code: &str, dialect: Dialect) -> Painting {
        let mut painting = Painting::default();
        painting.push(0, code, dialect);
        painting
    }

    /// The area and the centroid of what has filament 1, in a mesh that must still be the same closed solid.
    fn painted_patch(code: &str) -> (f64, [f64; 2]) {
        let mut positions = CORNERS.to_vec();
        let painted = painting(code, Dialect::Bambu).subdivide(&FACES, &mut positions, &Limits::default());
        let Painted { triangles, filaments, starts } = painted.unwrap();
        assert_eq!((starts.len(), starts[4]), (5, triangles.len()));
        let mesh = Mesh::from_triangles(positions, triangles);
        assert!(edges(mesh.view()).is_closed());
        assert!((measure(mesh.view()).volume - 8.0).abs() < 1e-12);
        let (mut area, mut moment) = (0.0, [0.0; 2]);
        for (&triangle, _) in mesh.triangles().iter().zip(filaments).filter(|(_, filament)| *filament == 1) {
            let [a, b, c] = mesh.view().corners_of(triangle);
            area += triangle_area([a, b, c]);
            moment = [0, 1].map(|at| moment[at] + triangle_area([a, b, c]) * (a[at] + b[at] + c[at]));
        }
        (area, moment.map(|sum| sum / area / 3.0))
    }

    #[test]
    fn filaments_are_numbered_as_each_slicer_does() {
        let filament = |code, dialect| painting(code, dialect).by_majority(FACES.to_vec()).filaments[0];
        let codes = ["0", "4", "8", "0C", "1c", "DC", "EC", "0FC", "2FFC"];
        assert_eq!(codes.map(|code| filament(code, Dialect::Bambu)), [0, 1, 2, 3, 4, 16, 17, 18, 35]);
        assert_eq!(["DC", "00EC", "12EC"].map(|code| filament(code, Dialect::Prusa)), [16, 17, 35]);
    }

    #[test]
    fn each_kind_of_split_paints_its_own_part() {
        assert_eq!(painted_patch("401"), (4.0, [2.0 / 3.0, 2.0]));
        assert_eq!(painted_patch("405"), (4.0, [2.0, 4.0 / 3.0]));
        assert_eq!(painted_patch("0042"), (4.0, [2.0, 4.0 / 3.0]));
        assert_eq!(painted_patch("40003"), (2.0, [2.0 / 3.0, 2.0 / 3.0]));
        assert_eq!(painted_patch("400030003"), (0.5, [1.0 / 3.0, 1.0 / 3.0]));
    }

    #[test]
    fn the_majority_goes_by_area_and_not_by_count() {
        assert_eq!(painting("4448381", Dialect::Bambu).by_majority(FACES.to_vec()).filaments, [2, 0, 0, 0]);
        assert_eq!(painting("0482", Dialect::Bambu).by_majority(FACES.to_vec()).filaments[0], 2);
    }

    #[test]
    fn a_malformed_tree_is_counted_and_dropped() {
        for code in ["41", "C", "4G", "44", "44D", &("4".repeat(100) + &"1".repeat(99))] {
            let painting = painting(code, Dialect::Prusa);
            assert_eq!((painting.malformed, painting.size()), (1, 0), "{code}");
        }
    }
}
