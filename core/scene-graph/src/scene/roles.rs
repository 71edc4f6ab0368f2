//! What each type of node does in a scene.

use cadconv_core::Result;
use glam::{DAffine3, DMat4};

use crate::geometry::{is_geometry, rotation};
use crate::node::{Node, NodeId};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Group,
    Inline,
    Shape,
    /// In VRML 1.0 a shape by itself.
    Geometry,
    /// In VRML 1.0 it changes the state; later it is a field's value.
    Property,
    /// It has no bearing on the geometry.
    Ignored,
    Unknown,
}

pub fn role(kind: &str) -> Role {
    const IGNORED_STARTS: [&str; 5] = ["Metadata", "Texture", "Normal", "Boolean", "Viewpoint"];
    const IGNORED_ENDS: [&str; 13] = [
        "Light",
        "Camera",
        "Viewpoint",
        "Sensor",
        "Interpolator",
        "Info",
        "Background",
        "Fog",
        "Texture",
        "Sequencer",
        "Trigger",
        "Chaser",
        "Damper",
    ];
    match kind {
        "Group" | "Transform" | "Anchor" | "Billboard" | "Collision" | "Switch" | "LOD" | "StaticGroup" => {
            Role::Group
        }
        "CADLayer" | "CADAssembly" | "CADPart" | "CADFace" => Role::Group,
        "Separator" | "TransformSeparator" | "WWWAnchor" => Role::Group,
        "Inline" | "WWWInline" => Role::Inline,
        "Shape" => Role::Shape,
        "Translation" | "Rotation" | "Scale" | "MatrixTransform" => Role::Property,
        "Coordinate3" | "Material" | "MaterialBinding" | "ShapeHints" | "Texture2" => Role::Property,
        "Appearance" | "Coordinate" | "CoordinateDouble" | "Color" | "ColorRGBA" => Role::Property,
        "Script" | "Sound" | "AudioClip" | "FontStyle" => Role::Ignored,
        _ if is_geometry(kind) => Role::Geometry,
        _ if IGNORED_STARTS.iter().any(|start| kind.starts_with(start)) => Role::Ignored,
        _ if IGNORED_ENDS.iter().any(|end| kind.ends_with(end)) => Role::Ignored,
        _ => Role::Unknown,
    }
}

/// Whether a type is one of the standards', as far as this reader knows them.
pub fn is_known(kind: &str) -> bool {
    role(kind) != Role::Unknown
}

/// The children of a group that are drawn.
pub fn drawn_children(node: &Node) -> Result<&[NodeId]> {
    let lists = ["children", "choice", "level", "shape"].map(|field| node.nodes(field));
    let all = lists.into_iter().find(|list| !list.is_empty()).unwrap_or_default();
    let one = |at: usize| all.get(at..=at).unwrap_or_default();
    Ok(match node.kind.as_str() {
        _ if !node.flag("visible", true)? => &[],
        "LOD" => one(0),
        "Switch" => match (node.number("whichChoice", -1.0)?, node.number("whichChild", -1.0)?) {
            (_, -3.0) => all,
            (choice @ 0.0.., _) | (_, choice @ 0.0..) => one(choice as usize),
            _ => &[],
        },
        _ => all,
    })
}

/// What a group or shape is called; empty if it has no name.
pub fn name(node: &Node) -> &str {
    match node.kind.as_str() {
        "CADFace" => "",
        "CADAssembly" | "CADPart" if !node.word("name").is_empty() => node.word("name"),
        _ => &node.name,
    }
}

/// The matrix of a node that has one, and else the identity.
pub fn matrix(node: &Node, angle_unit: f64) -> Result<DAffine3> {
    match node.kind.as_str() {
        "Transform" | "CADPart" | "Translation" | "Rotation" | "Scale" => {}
        // The rows for row vectors are the columns for column vectors.
        "MatrixTransform" => {
            let matrix = DMat4::from_cols_array(&node.tuple("matrix", DMat4::IDENTITY.to_cols_array())?);
            return Ok(DAffine3::from_mat4(matrix / matrix.w_axis.w));
        }
        _ => return Ok(DAffine3::IDENTITY),
    }
    let turn = |field| node.tuple(field, [0.0; 4]).map(|it| DAffine3::from_quat(rotation(it, angle_unit)));
    let (shift, center) = (node.vector("translation", 0.0)?, node.vector("center", 0.0)?);
    let factors = node.vector("scale", 1.0)? * node.vector("scaleFactor", 1.0)?;
    let mut scale = DAffine3::from_scale(factors);
    if factors.min_element() != factors.max_element() {
        let axes = turn("scaleOrientation")?;
        scale = axes * scale * DAffine3::from_mat3(axes.matrix3.transpose());
    }
    Ok(DAffine3::from_translation(shift + center)
        * turn("rotation")?
        * scale
        * DAffine3::from_translation(-center))
}
