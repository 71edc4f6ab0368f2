//! Free-form curves and trimmed surfaces, rational or not, turned into lines and triangles.
//!
//! A [`Surface`] is laid with a grid of parameter lines, which is refined until every cell is as flat as the
//! [`Fineness`] asks. Trimming loops are traced across the grid, and both are triangulated together. Patches
//! that were faceted apart can then be [`join`]ed where they meet.

mod basis;
mod cover;
mod curve;
mod fineness;
mod grid;
mod join;
mod plane;
mod surface;
mod trace;

pub use basis::{Basis, raise_degree};
pub use curve::Curve;
pub use fineness::Fineness;
pub use join::join;
pub use surface::{Patch, Surface};
pub use trace::{Path, Region};
