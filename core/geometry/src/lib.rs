//! Algorithms on [`cadconv_core::Mesh`], one to a file.
//!
//! Every function expects a mesh that passes [`cadconv_core::MeshView::check`], and leaves one that does.

mod append;
mod bodies;
mod bounds;
mod box_tree;
mod details;
mod disjoint_sets;
mod ear_clipper;
mod edges;
mod enclosure;
mod fit;
pub mod freeform;
mod long_edges;
mod measure;
mod outline;
mod rebuild;
mod relax;
mod separate;
mod single;
mod slivers;
mod split_edges;
mod sweep;
mod thicken;
mod thin_shells;
mod transform;
mod triangulate;
mod turn_outward;
mod vertex_index;
mod weld;

pub use append::append;
pub use bodies::{bodies, is_one_solid};
pub use bounds::Bounds;
pub use box_tree::BoxTree;
pub use details::drop_unsound_details;
pub use disjoint_sets::DisjointSets;
pub use ear_clipper::EarClipper;
pub use edges::{Edges, edges};
pub use fit::Fit;
pub use long_edges::split_long_edges;
pub use measure::{Measures, face_normal, measure, polygon_normal, triangle_area};
pub use outline::triangulate_outline;
pub use rebuild::Origins;
pub use relax::remove_slivers;
pub use separate::{drop_opposed_pairs, separate_edges};
pub use single::round_to_single;
pub use slivers::{drop_flat_faces, drop_slivers};
pub use split_edges::split_edges_at_vertices;
pub use thicken::thicken;
pub use thin_shells::{drop_thin_shells, mesh_of};
pub use transform::{compose, reverse, transform, transform_point};
pub use triangulate::{triangulate, triangulate_warped};
pub use turn_outward::{turn_outward, wind_pieces};
pub use vertex_index::VertexIndex;
pub use weld::{drop_unused_vertices, weld};
