//! Algorithms on one [`cadconv_core::Mesh`] or surface, one to a file.
//!
//! Every function expects a mesh that passes [`cadconv_core::MeshView::check`], and leaves one that does.
//!
//! | subject | start with |
//! | --- | --- |
//! | welding | [`weld()`], [`VertexIndex`] |
//! | triangulating | [`triangulate()`], [`triangulate_outline`] |
//! | measuring | [`measure()`] |
//! | topology | [`edges`], [`bodies`] |
//! | simplifying | [`simplify()`] |
//! | repairing | [`close_surface`], [`turn_outward`], [`split_edges_at_vertices`], [`remove_slivers`], [`round_to_single`] |
//! | editing | [`transform`], [`append`], [`thicken`], [`split_long_edges`], [`fill_cavities`] |
//! | spatial search | [`Bounds`], [`BoxTree`] |
//! | graphs | [`leaves_first`], [`DisjointSets`] |
//! | splines | [`freeform`] |
//!
//! ```
//! use cadconv_core::Mesh;
//! use cadconv_geometry::{edges, measure, turn_outward, weld};
//!
//! // Four loose triangles, wound any way, as STL might have them.
//! let [o, x, y, z] = [[0.0, 0.0, 0.0], [6.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
//! let corners = vec![o, x, y, o, x, z, o, y, z, x, y, z];
//! let mut mesh = Mesh::from_triangles(corners, vec![[0, 1, 2], [3, 4, 5], [6, 7, 8], [9, 10, 11]]);
//! weld(&mut mesh, 0.0);
//! turn_outward(&mut mesh);
//! assert!(edges(mesh.view()).is_closed());
//! assert!((measure(mesh.view()).volume - 1.0).abs() < 1e-12);
//! ```

mod edit;
pub mod freeform;
mod graph;
mod measure;
mod repair;
mod simplify;
mod spatial;
mod topology;
mod triangulate;
mod weld;

pub use edit::appearance::{appearance_labels, replace_surface, weld_by_position};
pub use edit::append::append;
pub use edit::cavities::{Filled, fill_cavities};
pub use edit::compact::compact_indices;
pub use edit::creases::split_at_creases;
pub use edit::fit::Fit;
pub use edit::long_edges::split_long_edges;
pub use edit::rebuild::Origins;
pub use edit::thicken::thicken;
pub use edit::transform::{compose, reverse, transform, transform_point};
pub use graph::disjoint_sets::DisjointSets;
pub use graph::topological_sort::{Cycle, leaves_first};
pub use measure::{Measures, centroid, face_normal, measure, polygon_normal, triangle_area};
pub use repair::align_normals::align_normals;
pub use repair::close_surface::{Closing, close_surface};
pub use repair::degenerate_faces::{drop_flat_faces, drop_slivers};
pub use repair::invalid_attributes::drop_invalid_attributes;
pub use repair::non_manifold_edges::{drop_opposed_pairs, has_branching_edges, separate_edges};
pub use repair::single_precision::round_to_single;
pub use repair::slivers::remove_slivers;
pub use repair::t_junctions::split_edges_at_vertices;
pub use repair::thin_shells::{drop_thin_shells, mesh_of};
pub use repair::turn_outward::{turn_bodies_outward, turn_outward, wind_components};
pub use simplify::{Goal, simplify};
pub use spatial::bounds::Bounds;
pub use spatial::box_tree::BoxTree;
pub use topology::bodies::{BodyFaces, bodies, count_components, extract_bodies, find_bodies, is_one_solid};
pub use topology::edges::{Edges, edges, twins};
pub use triangulate::ear_clipper::EarClipper;
pub use triangulate::outline::triangulate_outline;
pub use triangulate::polygons::{triangulate, triangulate_warped};
pub use weld::nearby::{drop_unused_vertices, weld};
pub use weld::vertex_index::VertexIndex;

// Former names.
#[doc(hidden)]
pub use {drop_invalid_attributes as drop_unsound_details, wind_components as wind_pieces};
