//! Boundary representations: solids and surfaces that are given by trimmed faces, as Rhino and BRL-CAD store them.

mod archive;
mod build;
mod facet;
mod geometry;
mod topology;

pub use archive::{Archive, Attributes, Block, ColorSource, Content, Layer, Record, Uuid};
pub use facet::{Facets, Settings};
pub use geometry::{Arc, Curve, Extrusion, Interval, Knots, NurbsCurve, NurbsSurface, Plane, PolyCurve};
pub use geometry::{Revolution, Sum, Surface};
pub use topology::{Brep, Edge, Face, Side, Trim};
