//! Making one vertex of points that are equal or close.

pub(crate) mod nearby;
pub(crate) mod vertex_index;
