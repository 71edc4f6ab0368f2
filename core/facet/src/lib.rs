//! Turns the boolean trees of a model into closed meshes.
//!
//! A [`Scene`] walks the trees down to the parts, and spells each out as a formula (`tree`). To evaluate one
//! (`part`), it facets the primitives that can matter (`shapes`), and combines them. A writer of exact solids takes
//! the trees as [`Product`]s instead, and each part as its true shapes ([`exact`]).

pub mod exact;
mod instances;
mod matrix;
mod part;
mod scene;
mod shapes;
mod tolerance;
mod tree;

pub use instances::{Instance, Shapes};
pub use scene::{Scene, Settings};
pub use tolerance::Tolerance;
pub use tree::products::Product;
pub use tree::walk::Placement;
