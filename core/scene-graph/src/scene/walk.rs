//! Walking the nodes that are drawn.
//!
//! A node with a name becomes a node of the assembly, once, and is placed by a matrix. One without passes its matrix
//! down, and its shapes join the enclosing group. VRML 1.0 differs only in that nodes hand a [`State`] on to their
//! later siblings, so a named node is made once for each state that it is used in.

use std::collections::{HashMap, HashSet};

use cadconv_assembly::{self as assembly, Assembly, Geometry, Instance, NodeMesh};
use cadconv_core::log::warn;
use cadconv_core::{Builder, Limit, Result};
use cadconv_text::quote;
use glam::{DAffine3, DVec3};

use super::join::join;
use super::roles::{self, Role, drawn_children, role};
use super::textures::Textures;
use crate::files::Files;
use crate::geometry::{Fineness, Palette, Shape};
use crate::node::{Node, NodeId};
use crate::parse::Dialect;

/// The nodes of VRML 1.0 that are in force.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Properties {
    coordinates: Option<NodeId>,
    material: Option<NodeId>,
    binding: Option<NodeId>,
    is_clockwise: bool,
}

#[derive(Clone, Copy)]
struct State {
    /// From here to the nearest named group.
    matrix: DAffine3,
    properties: Properties,
    /// Millimetres in the unit of the file that is being walked.
    unit: f64,
}

/// The members of a group.
#[derive(Default)]
struct Contents {
    instances: Vec<Instance>,
    nameless_shapes: Vec<usize>,
}

pub struct Walker<'a> {
    files: &'a Files<'a>,
    inlined: HashMap<NodeId, usize>,
    fineness: Fineness,
    textures: Textures<'a>,
    nodes: Vec<assembly::Node>,
    /// What a named node became, and the state that it left.
    named: HashMap<(NodeId, Properties), (usize, State)>,
    triangles: u64,
    warnings: HashSet<String>,
}

impl<'a> Walker<'a> {
    pub fn new(
        files: &'a Files,
        inlined: HashMap<NodeId, usize>,
        fineness: Fineness,
        model: &'a Builder,
    ) -> Self {
        let (nodes, named, warnings) = Default::default();
        Self {
            files,
            inlined,
            fineness,
            textures: Textures::new(files, model),
            nodes,
            named,
            triangles: 0,
            warnings,
        }
    }

    pub fn run(mut self, top: usize, unit: f64) -> Result<Assembly> {
        let mut state = State { matrix: DAffine3::IDENTITY, properties: Properties::default(), unit };
        let mut contents = Contents::default();
        self.visit_all(&self.files.files[top].roots, &mut state, &mut contents)?;
        join(&mut self.nodes, &contents.nameless_shapes);
        Ok(Assembly::new(self.nodes, contents.instances))
    }

    fn warn_once(&mut self, message: &str) {
        if self.warnings.insert(message.to_owned()) {
            warn!("{message}");
        }
    }

    fn leave_out(&mut self, node: &Node) {
        self.warn_once(&format!(
            "leaving out the nodes of type {}, which is not converted",
            quote(node.kind.as_bytes())
        ));
    }

    fn child(&self, node: &Node, field: &str) -> Option<&'a Node> {
        self.files.child(node, field)
    }

    fn is_version_1(&self, node: &Node) -> bool {
        self.files.files[node.file].dialect == Dialect::Vrml1
    }

    fn visit_all(&mut self, nodes: &[NodeId], state: &mut State, contents: &mut Contents) -> Result<()> {
        nodes
            .iter()
            .try_for_each(|&id| self.visit(id, state, contents).map_err(|error| self.files.locate(error, id)))
    }

    fn visit(&mut self, id: NodeId, state: &mut State, contents: &mut Contents) -> Result<()> {
        let node = &self.files.nodes[id];
        let is_version_1 = self.is_version_1(node);
        let matrix = state.matrix * roles::matrix(node, self.files.files[node.file].angle_unit)?;
        match role(&node.kind) {
            role if is_version_1 && (role == Role::Property || node.kind == "Transform") => {
                state.matrix = matrix;
                self.set_property(id, &mut state.properties);
                return Ok(());
            }
            Role::Property | Role::Ignored => return Ok(()),
            Role::Unknown => {
                self.leave_out(node);
                return Ok(());
            }
            _ => {}
        }
        let mut inner = State { matrix, ..*state };
        if roles::name(node).is_empty() {
            self.expand(id, &mut inner, contents)?;
        } else {
            let (made, after) = self.named_node(id, state)?;
            contents.instances.push(Instance { node: made, matrix });
            inner = State { matrix: matrix * after.matrix, ..after };
        }
        match node.kind.as_str() {
            "Group" | "Switch" if is_version_1 => *state = inner,
            "TransformSeparator" => state.properties = inner.properties,
            _ => {}
        }
        Ok(())
    }

    fn set_property(&mut self, id: NodeId, properties: &mut Properties) {
        let node = &self.files.nodes[id];
        match node.kind.as_str() {
            "Coordinate3" => properties.coordinates = Some(id),
            "Material" => properties.material = Some(id),
            "MaterialBinding" => properties.binding = Some(id),
            "ShapeHints" => properties.is_clockwise = node.word("vertexOrdering") == "CLOCKWISE",
            "Texture2" if !node.word("filename").is_empty() || node.get("image").is_some() => {
                self.warn_once("the textures of VRML 1.0 are left out; shapes keep their plain colours")
            }
            _ => {}
        }
    }

    fn named_node(&mut self, id: NodeId, state: &State) -> Result<(usize, State)> {
        let (node, key) = (&self.files.nodes[id], (id, state.properties));
        if let Some(&known) = self.named.get(&key) {
            return Ok(known);
        }
        let (made, mut inner) = (self.nodes.len(), State { matrix: DAffine3::IDENTITY, ..*state });
        if matches!(role(&node.kind), Role::Shape | Role::Geometry) {
            self.add_shape(node, &inner)?;
        } else {
            let mut contents = Contents::default();
            self.nodes.push(assembly::Node::new(roles::name(node), "group"));
            self.expand(id, &mut inner, &mut contents)?;
            join(&mut self.nodes, &contents.nameless_shapes);
            self.nodes[made].instances = contents.instances;
        }
        self.named.insert(key, (made, inner));
        Ok((made, inner))
    }

    /// Adds what is in a group, a file or a nameless shape to the contents of a group.
    fn expand(&mut self, id: NodeId, state: &mut State, contents: &mut Contents) -> Result<()> {
        let node = &self.files.nodes[id];
        match role(&node.kind) {
            Role::Group => self.visit_all(drawn_children(node)?, state, contents),
            Role::Inline => {
                let Some(file) = self.inlined.get(&id).map(|&file| &self.files.files[file]) else {
                    return Ok(());
                };
                let unit = file.unit.unwrap_or(state.unit);
                let matrix = state.matrix * DAffine3::from_scale(DVec3::splat(unit / state.unit));
                self.visit_all(&file.roots, &mut State { matrix, unit, ..*state }, contents)
            }
            _ => {
                contents.instances.push(Instance::in_place(self.nodes.len()));
                contents.nameless_shapes.push(self.nodes.len());
                self.add_shape(node, state)
            }
        }
    }

    /// Adds one node to the assembly, which is empty if the shape draws nothing.
    fn add_shape(&mut self, node: &'a Node, state: &State) -> Result<()> {
        let mut made = assembly::Node::new(&node.name, "shape");
        made.is_bare = true;
        if let Some(geometry) = self.geometry(node, state)? {
            let mut mesh = NodeMesh::new(geometry);
            mesh.name.clone_from(&node.name);
            made.meshes.push(mesh);
        }
        self.nodes.push(made);
        Ok(())
    }

    fn geometry(&mut self, shape: &'a Node, state: &State) -> Result<Option<Geometry>> {
        let node = if shape.kind == "Shape" { self.child(shape, "geometry") } else { Some(shape) };
        let (Some(node), true) = (node, shape.flag("visible", true)?) else { return Ok(None) };
        if role(&node.kind) != Role::Geometry {
            self.leave_out(node);
            return Ok(None);
        }
        let built =
            self.shape(shape, node, state).and_then(|shape| shape.build(&self.fineness, &self.files.limits));
        let geometry = built.map_err(|error| {
            let error = error.about(&node.kind);
            match shape.nodes("geometry").first() {
                Some(&id) => self.files.locate(error, id),
                None => error,
            }
        })?;
        let size = geometry.size();
        self.triangles += size;
        self.files.limits.check(Limit::Triangles, self.triangles)?;
        Ok(Some(geometry).filter(|geometry| size > 0 || matches!(geometry, Geometry::Primitive { .. })))
    }

    /// Gathers what bears on a geometry node, from its shape or from the state.
    fn shape(&mut self, shape: &'a Node, node: &'a Node, state: &State) -> Result<Shape<'a>> {
        let (files, is_version_1) = (self.files, self.is_version_1(node));
        let mut mapping = None;
        let (coordinates, mut palette, is_clockwise) = if is_version_1 {
            let Properties { coordinates, material, binding, is_clockwise } = state.properties;
            let [coordinates, material, binding] =
                [coordinates, material, binding].map(|id| Some(&files.nodes[id?]));
            let palette = Palette::of_version_1(node, material, binding.map_or("", |it| it.word("value")))?;
            (coordinates, palette, is_clockwise && node.kind == "IndexedFaceSet")
        } else {
            let appearance = self.child(shape, "appearance");
            let material = appearance.and_then(|appearance| self.child(appearance, "material"));
            mapping = self.textures.mapping(node, appearance, material)?;
            let (coordinates, colors) = (self.child(node, "coord"), self.child(node, "color"));
            for part in [appearance, material, coordinates, colors].into_iter().flatten() {
                if role(&part.kind) != Role::Property && !part.kind.ends_with("Material") {
                    self.leave_out(part);
                }
            }
            (coordinates, Palette::new(node, material, colors)?, !node.flag("ccw", true)?)
        };
        if mapping.as_ref().is_some_and(|mapping| mapping.material.is_some()) {
            palette = palette.under_picture();
        }
        let angle_unit = files.files[node.file].angle_unit;
        Ok(Shape {
            node,
            coordinates,
            palette,
            mapping,
            is_clockwise,
            is_version_1,
            angle_unit,
            matrix: state.matrix,
        })
    }
}
