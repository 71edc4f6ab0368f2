//! What one geometry node comes to.

mod colors;
mod elements;
mod extrusion;
mod primitives;
mod sets;
mod texture;

use cadconv_assembly::Geometry;
use cadconv_core::{Limits, Result};
use glam::{DAffine3, DQuat, DVec3};

use crate::node::Node;
pub use colors::Palette;
pub use primitives::Fineness;
pub use texture::Mapping;

/// A geometry node, and all from outside it that bears on it.
pub struct Shape<'a> {
    pub node: &'a Node,
    /// The node that has its points.
    pub coordinates: Option<&'a Node>,
    pub palette: Palette<'a>,
    pub mapping: Option<Mapping<'a>>,
    pub is_clockwise: bool,
    pub is_version_1: bool,
    /// Radians in the unit of its angles.
    pub angle_unit: f64,
    /// What is applied to it.
    pub matrix: DAffine3,
}

/// Whether a type of node is geometry that can be converted.
pub fn is_geometry(kind: &str) -> bool {
    primitives::form(kind).is_some() || sets::KINDS.contains(&kind) || kind == "Extrusion"
}

impl Shape<'_> {
    pub fn build(&self, fineness: &Fineness, limits: &Limits) -> Result<Geometry> {
        let elements = match primitives::form(&self.node.kind) {
            Some(form) => return primitives::build(self, form, fineness, limits),
            None if self.node.kind == "Extrusion" => extrusion::build(self, limits)?,
            None => sets::build(self)?,
        };
        elements.finish(self)
    }
}

/// A rotation from its axis and angle. A zero axis is none.
pub fn rotation([x, y, z, angle]: [f64; 4], angle_unit: f64) -> DQuat {
    let axis = DVec3::new(x, y, z).try_normalize();
    axis.map_or(DQuat::IDENTITY, |axis| DQuat::from_axis_angle(axis, angle * angle_unit))
}
