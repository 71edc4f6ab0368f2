//! The model that readers build and writers receive: named meshes, primitives and combinations.
//!
//! Lengths are `f64` millimetres. Names and attributes are bytes, because a `.g` need not be UTF-8.

mod attributes;
mod color;
mod combination;
mod material;
mod mesh;
mod object;
mod part;
mod shader;

pub use attributes::{Attributes, Key};
pub use color::{Color, ColorRange};
pub use combination::{Combination, IDENTITY, Matrix, Member, Token};
pub use material::{AlphaMode, Material, Picture, PictureId, PictureKind, Texture, Wrap};
pub use mesh::{Mesh, MeshView, NO_INDEX, Point, check_indices};
pub use object::{Body, MeshSolid, Mode, Model, Object, Primitive, Storage, Winding};
pub use part::{Occurrence, Properties};
pub use shader::Shader;
