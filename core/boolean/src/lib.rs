//! Boolean operations on closed triangle meshes, decided exactly and cleaned of films, cracks and slivers.
//!
//! [`union`], [`difference`] and [`intersection`] combine two meshes. [`evaluate()`] takes a whole [`Formula`] over
//! any number of them in one pass, which is much faster than one operation after another. It also takes a
//! tolerance, and tells where each triangle came from. The same input always gives the same result.
//!
//! ```
//! use cadconv_boolean::{Formula, Mesh, Settings, difference, evaluate};
//! use cadconv_geometry::measure;
//!
//! fn block(low: [f64; 3], high: [f64; 3]) -> Mesh {
//!     let corner = |bits: usize| [0, 1, 2].map(|axis| [low, high][bits >> axis & 1][axis]);
//!     let faces = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
//!     let triangles = faces.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]);
//!     Mesh::from_triangles((0..8).map(corner).collect(), triangles.collect())
//! }
//!
//! // A punch that ends exactly on both faces of a plate makes a clean hole.
//! let plate = block([0.0, 0.0, 0.0], [10.0, 10.0, 1.0]);
//! let punch = block([1.0, 1.0, 0.0], [3.0, 3.0, 1.0]);
//! let holed = measure(difference(&plate, &punch)?.view());
//! assert_eq!((holed.volume, holed.triangles), (96.0, 32));
//!
//! // So does one that stops just short, given a tolerance. Here both are subtracted at once.
//! let short = block([5.0, 5.0, 0.0001], [7.0, 7.0, 1.0]);
//! let formula = Formula::of(0) - Formula::of(1) - Formula::of(2);
//! let outcome = evaluate(&formula, &[plate, punch, short], Settings::new(0.001))?;
//! assert!((measure(outcome.mesh.view()).area - 240.0).abs() < 0.01);
//!
//! // Each triangle names the one that it lies on, by which to carry a colour or a material over.
//! let paints = ["grey", "red", "blue"];
//! let colors = outcome.sources.iter().map(|source| paints[source.operand as usize]);
//! assert_eq!(colors.len(), outcome.mesh.triangles().len());
//! # Ok::<(), cadconv_boolean::Error>(())
//! ```
//!
//! Three whole jobs are built on that: [`unite()`] makes many solids one, [`repair()`] makes any mesh a solid, and
//! [`Solid::overlap`] finds what two solids share. [`self_intersections`] finds where a mesh crosses itself.
//!
//! # How it works
//!
//! 1. `formula` drops the operands whose boxes cannot affect the result.
//! 2. `arrangement` perturbs each operand by its own tiny offset, so that no two share a plane, a line or a point.
//!    It intersects the triangles that the `broad_phase` pairs, with `exact` predicates, and keeps the stretches of
//!    edges and intersection segments where the formula's value changes. They outline the faces of the result.
//! 3. `clean_up` takes those outlines, no longer perturbed, removes what is flat or empty, and triangulates the rest.
//!
//! Only where dozens of operands overlap at one place are intermediate solids built, by `stages`.
//! `docs/booleans.md` has a worked example and the literature.

mod arrangement;
mod broad_phase;
mod clean_up;
mod evaluate;
mod exact;
mod formula;
mod groups;
mod half_edge;
mod normals;
mod operations;
mod overlap;
mod repair;
mod self_intersection;
mod split_mix;
mod stages;
mod unite;

pub use cadconv_core::{Error, Mesh, Result};

pub use crate::evaluate::{Labels, Outcome, Settings, Source, evaluate, evaluate_with_borders};
pub use crate::formula::{Formula, Operator, Pruned, Step, Term};
pub use crate::operations::{difference, intersection, union};
pub use crate::overlap::{Overlap, Solid};
pub use crate::repair::{Precision, Repairs, repair, untangle};
pub use crate::self_intersection::self_intersections;
pub use crate::unite::unite;
