//! Parts with their true surfaces, for a writer that has a boundary modeller to evaluate them.
//!
//! Each primitive becomes a [`Solid`] of the simplest [`Shape`] that it has once its matrices are applied. What is
//! round, equal or perpendicular to one part in 100,000 is made exactly so.

mod outline;
mod sweeps;

use std::sync::Arc;

pub use cadconv_boolean::{Operator, Step};
use cadconv_brep::Brep;
use cadconv_core::{BString, Mesh};
use glam::{DAffine3, DMat3, DVec3};

pub use self::outline::{Area, Segment};
pub(crate) use self::sweeps::{cone, lathe, prisms, revolutions, tube};
use crate::matrix::split;

/// Lengths count as equal, and directions as perpendicular, up to this fraction.
pub(crate) const NEARLY: f64 = 1e-5;

/// What a part is made of.
#[derive(Clone, Debug)]
pub enum Exact {
    /// Flat faces alone, so that its mesh is exact.
    Flat,
    /// Curved solids, and the operations that combine them.
    Formula {
        /// The operands, by number.
        solids: Vec<Solid>,
        /// The formula.
        steps: Vec<Step>,
    },
    /// It needs this primitive, which has only facets.
    Lacks(BString),
}

/// A shape in its place.
#[derive(Clone, Debug)]
pub struct Solid {
    /// Its form, in coordinates of its own.
    pub shape: Shape,
    /// What places it. Only that of a [`Shape::Brep`] may mirror, or scale without stretching.
    pub matrix: DAffine3,
    /// Whether the matrix changes angles.
    pub is_stretched: bool,
}

/// The ways to make a solid.
#[derive(Clone, Debug)]
pub enum Shape {
    /// What closed, outward triangles enclose.
    Polyhedron(Box<Mesh>),
    /// An area of the xy plane, moved along a vector.
    Prism(Area, DVec3),
    /// The part of an area of the xy plane that has x above 0, turned about the y axis by so many radians.
    Revolution(Area, f64),
    /// What the straight lines between two ellipses enclose, each given by its centre and two conjugate radii.
    Ruled([[DVec3; 3]; 2]),
    /// What some surfaces of revolution enclose together.
    Tube(Vec<Wall>),
    /// What stored faces enclose.
    Brep(Arc<Brep>),
}

/// A surface of revolution.
#[derive(Clone, Debug)]
pub struct Wall {
    /// A curve in the xy plane.
    pub profile: Segment,
    /// How far it is turned about the y axis, in radians.
    pub angle: f64,
    /// The rigid motion that places it.
    pub matrix: DAffine3,
}

impl Solid {
    /// A stored boundary representation under any matrix.
    pub(crate) fn brep(brep: Arc<Brep>, matrix: &DAffine3) -> Self {
        let (rigid, rest) = split(matrix);
        let is_stretched = rest.matrix3.abs() != DMat3::IDENTITY * rest.x_axis.x;
        Self { shape: Shape::Brep(brep), matrix: rigid * rest, is_stretched }
    }

    /// A shape that is in its place as it is.
    pub(crate) fn in_place(shape: Shape) -> Self {
        Self { shape, matrix: DAffine3::IDENTITY, is_stretched: false }
    }
}
