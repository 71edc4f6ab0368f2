//! Turns the boolean trees of a model into closed meshes.
//!
//! A [`Scene`] walks the trees down to the parts. To evaluate one, it spells the part's tree out as a formula
//! (`expand`), facets the primitives that can matter (`part`, `shapes`), finds the outlines of the result's
//! faces (`boolean`), and fills them with triangles, leaving out films and cracks (`mend`).

mod align;
mod boolean;
mod catalog;
mod census;
mod clouds;
mod expand;
mod formula;
mod groups;
mod half_spaces;
mod matrix;
mod mend;
mod part;
mod rounded_box;
mod scene;
mod shapes;
mod shells;
mod skew;
mod tolerance;
mod walk;

pub use scene::{Scene, Settings};
pub use tolerance::Tolerance;
pub use walk::Placement;
