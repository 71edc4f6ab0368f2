//! Turns the boolean trees of a model into closed meshes.
//!
//! A [`Scene`] walks the trees down to the parts, and spells each out as a formula (`tree`). To evaluate one
//! (`part`), it facets the primitives that can matter (`shapes`), and combines them.

mod boolean;
mod formula;
mod groups;
mod matrix;
mod mend;
mod part;
mod rounded_box;
mod scene;
mod shapes;
mod shells;
mod skew;
mod tolerance;
mod tree;

pub use scene::{Scene, Settings};
pub use tolerance::Tolerance;
pub use tree::walk::Placement;
