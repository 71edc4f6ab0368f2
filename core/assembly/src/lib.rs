//! A tree of placed, coloured meshes, and the groups and regions that it becomes.
//!
//! A reader of any format with instances fills an [`Assembly`] with [`Node`]s, each of which has meshes and
//! [`Instance`]s of other nodes, and calls [`Assembly::add_to`]. That refuses cycles and trees that expand past the
//! limits, prunes empty nodes, makes names unique, and adds a group for each node and a region for each mesh.
//!
//! A mesh is either a [`Shell`] of raw triangles, which is checked and turned outward on the way, a solid that the
//! reader has finished itself, or a primitive; see [`Geometry`]. [`Layout`] has the choices in which formats differ.
//!
//! ```
//! use cadconv_assembly::{Assembly, Instance, Node, NodeMesh, Paint, Vertices};
//! use glam::{DAffine3, DVec3};
//!
//! let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
//! let triangles = vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];
//! let mut spike = Node::new("spike", "node_0");
//! spike.meshes.push(NodeMesh::new(Vertices::new(&corners).shell(triangles, Paint::default())));
//!
//! let mut row = Node::new("row", "node_1");
//! for x in [0.0, 2.0] {
//!     row.instances.push(Instance { node: 0, matrix: DAffine3::from_translation(DVec3::X * x) });
//! }
//!
//! let assembly = Assembly::new(vec![spike, row], vec![Instance::in_place(1)]);
//! assert_eq!(assembly.leaves_first([1])?, [0, 1]);
//! // A plugin's `read` ends with `assembly.add_to(model, &host.limits())`.
//! # Ok::<(), cadconv_core::Error>(())
//! ```

mod face_materials;
mod metadata;
mod names;
mod objects;
mod order;
mod paint;
mod shear;
mod shell;
mod solid;
mod target;
#[cfg(test)]
mod tests;
mod tree;
mod up;

pub use face_materials::FaceMaterials;
pub use metadata::Metadata;
pub use objects::Created;
pub use order::leaves_first;
pub use paint::{Paint, mean_color};
pub use shell::{Shell, Vertices};
pub use solid::{Form, Solid};
pub use tree::{Assembly, Geometry, Instance, Layout, Node, NodeMesh};
pub use up::Up;
