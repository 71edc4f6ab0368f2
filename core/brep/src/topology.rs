//! Faces, and the edges and vertices at which they meet.

use cadconv_core::{Result, bail};
use glam::DVec3;

use crate::geometry::{Curve, Interval, Surface};

/// A boundary representation: trimmed surfaces that are joined along shared edges.
///
/// Items refer to each other by their places in these lists.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Brep {
    /// The curves of the edges, in space, and those of the trims, in the parameters of surfaces.
    pub curves: Vec<Curve>,
    /// The surfaces of the faces.
    pub surfaces: Vec<Surface>,
    /// Where edges end.
    pub vertices: Vec<DVec3>,
    /// Where faces end.
    pub edges: Vec<Edge>,
    /// Its faces.
    pub faces: Vec<Face>,
}

/// A stretch of a curve in space, between two vertices.
#[derive(Clone, Debug, PartialEq)]
pub struct Edge {
    /// One of [`Brep::curves`].
    pub curve: usize,
    /// The curve's parameters at its first and its second vertex. They fall if it runs against the curve.
    pub range: Interval,
    /// Two of [`Brep::vertices`], which are one if it is closed.
    pub vertices: [usize; 2],
}

/// The part of a surface that lies within some loops.
#[derive(Clone, Debug, PartialEq)]
pub struct Face {
    /// One of [`Brep::surfaces`].
    pub surface: usize,
    /// Whether it faces against its surface.
    pub is_reversed: bool,
    /// Its outline, and then its holes. In (u, v), the outline runs counter-clockwise and the holes clockwise.
    pub loops: Vec<Vec<Trim>>,
}

/// One side of a loop: a stretch of a curve in the parameters of the face's surface.
///
/// It lies only near its edge, and their parameters are not in step.
#[derive(Clone, Debug, PartialEq)]
pub struct Trim {
    /// One of [`Brep::curves`].
    pub curve: usize,
    /// The curve's parameters at its start and its end. They fall if it runs against the curve.
    pub range: Interval,
    /// What it is in space.
    pub side: Side,
}

/// What a trim is in space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// An edge. A seam is one that is twice in a loop.
    Edge {
        /// One of [`Brep::edges`].
        edge: usize,
        /// Whether the trim runs from the edge's second vertex to its first.
        is_reversed: bool,
    },
    /// One of [`Brep::vertices`], such as the pole of a sphere.
    Singular(usize),
}

impl Face {
    /// The trims of all its loops.
    pub fn trims(&self) -> impl Iterator<Item = &Trim> {
        self.loops.iter().flatten()
    }
}

impl Brep {
    /// Refuses an item that refers to one that is not there.
    pub fn check(&self) -> Result<()> {
        for edge in &self.edges {
            check_index("curve", edge.curve, self.curves.len())?;
            edge.vertices
                .iter()
                .try_for_each(|&vertex| check_index("vertex", vertex, self.vertices.len()))?;
        }
        for face in &self.faces {
            check_index("surface", face.surface, self.surfaces.len())?;
            for trim in face.trims() {
                check_index("curve", trim.curve, self.curves.len())?;
                match trim.side {
                    Side::Edge { edge, .. } => check_index("edge", edge, self.edges.len())?,
                    Side::Singular(vertex) => check_index("vertex", vertex, self.vertices.len())?,
                }
            }
        }
        Ok(())
    }

    /// Whether some edge has only one trim, so that it is a surface and not meant to enclose anything.
    pub fn has_border(&self) -> bool {
        let mut uses = vec![0u32; self.edges.len()];
        for trim in self.faces.iter().flat_map(Face::trims) {
            if let Side::Edge { edge, .. } = trim.side {
                uses[edge] += 1;
            }
        }
        uses.contains(&1)
    }
}

fn check_index(what: &str, index: usize, count: usize) -> Result<()> {
    if index >= count {
        bail!("{what} {index} is out of range: there are {count}");
    }
    Ok(())
}
