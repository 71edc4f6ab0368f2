//! Splitting polygons into triangles.

pub(crate) mod ear_clipper;
pub(crate) mod outline;
pub(crate) mod polygons;
pub(crate) mod sweep;
