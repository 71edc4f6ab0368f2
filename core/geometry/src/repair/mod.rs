//! Removing the defects that files and rounding leave in a mesh.

pub(crate) mod align_normals;
pub(crate) mod close_surface;
mod cracks;
pub(crate) mod degenerate_faces;
mod holes;
pub(crate) mod invalid_attributes;
pub(crate) mod non_manifold_edges;
mod redundant_faces;
pub(crate) mod single_precision;
pub(crate) mod slivers;
pub(crate) mod t_junctions;
pub(crate) mod thin_shells;
pub(crate) mod turn_outward;
