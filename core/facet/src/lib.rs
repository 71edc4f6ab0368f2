//! Turns the boolean trees of a model into closed meshes.

pub mod shapes;
mod tolerance;

pub use tolerance::Tolerance;
