//! Boundary representations: solids and surfaces that are given by trimmed faces, as Rhino and BRL-CAD store them.
//!
//! | to | start with |
//! | --- | --- |
//! | read a `.3dm` file | [`Archive::read`], [`Record::content`] |
//! | read a `brep` primitive | [`Brep::read`] |
//! | make one | [`Brep::of_surface`], [`Brep::of_extrusion`], or the fields of [`Brep`] |
//! | get triangles | [`Brep::facet`] |
//! | hand its geometry on | [`Curve::to_nurbs`], [`Surface::to_nurbs`] |
//!
//! ```
//! use std::f64::consts::{PI, TAU};
//!
//! use cadconv_brep::{Arc, Brep, Curve, Settings};
//! use glam::{DAffine3, DVec3};
//!
//! let (axes, turn) = ([DVec3::X, DVec3::Y], [0.0, TAU]);
//! let circle = Curve::Arc(Arc { center: DVec3::ZERO, axes, angles: turn, domain: turn });
//! let ends = [DAffine3::IDENTITY, DAffine3::from_translation(DVec3::Z)];
//! let cylinder = Brep::of_extrusion(vec![circle], ends, [true; 2])?;
//!
//! let mut settings = Settings::default();
//! settings.distance = 0.001;
//! let facets = cylinder.facet(&settings)?;
//! assert!(facets.is_closed);
//! assert!((cadconv_geometry::measure(facets.mesh.view()).volume - PI).abs() < 0.005);
//! # Ok::<(), cadconv_core::Error>(())
//! ```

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
