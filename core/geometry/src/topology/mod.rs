//! How the faces of a mesh are connected.

pub(crate) mod bodies;
pub(crate) mod edges;
