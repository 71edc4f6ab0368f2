//! What a reader finds: nodes that have meshes and placed copies of other nodes.

use cadconv_core::log::warn;
use cadconv_core::{Builder, Color, Limit, Limits, Matrix, MeshSolid, Mode, Result, bail};
use cadconv_geometry::{transform, weld};
use cadconv_text::quote;
use glam::{DAffine3, DMat4};

use crate::target::Target;
use crate::{Created, Metadata, Shell, Solid, Up, leaves_first, objects, shear};

/// All that a file holds.
#[derive(Debug)]
#[non_exhaustive]
pub struct Assembly {
    /// Its nodes, in the file's order, which is the order in which they get their names and idents.
    pub nodes: Vec<Node>,
    /// What is converted. A node that none of these reaches is left out.
    pub roots: Vec<Instance>,
    /// Millimetres in the unit of its coordinates and translations.
    pub unit: f64,
    /// Millimetres in the unit that an editor shows, if that is not `unit`.
    pub editing_unit: Option<f64>,
    /// The axis that points up in its coordinates and matrices.
    pub up: Up,
    /// Its title; empty if it has none.
    pub title: String,
    /// Its other metadata.
    pub metadata: Metadata,
    /// How it is laid out in the model.
    pub layout: Layout,
}

/// The choices in which formats differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Layout {
    /// The group that holds the roots; `all` by default. Without one, the roots' own groups are the tops of the
    /// model, and a root with a matrix is an error.
    pub top_group: Option<String>,
    /// Whether every target gets the tree of a database: `NAME.s` in `NAME.r` in `NAME`. By default a mesh format
    /// gets regions with the file's own names, and no group around a lone region.
    pub always_as_database: bool,
    /// Whether a node with no geometry in or below it draws a warning, as it does by default.
    pub warns_of_empty_nodes: bool,
    /// Whether a node in a database's tree gets a number after its name until the names of its nameless meshes are
    /// free too, so that all keep one stem. By default each object gets a number of its own if it needs one.
    pub renames_whole_nodes: bool,
    /// Whether the only root's members go straight into the top group, so that it has no group of its own.
    pub top_group_is_root: bool,
    /// Whether an open [`Shell`] draws a warning, as it does by default.
    pub warns_of_surfaces: bool,
    /// Whether a matrix that shears or flattens, alone or with those below it, is applied to a copy of its node.
    /// By default it stays a member's matrix, and one that flattens is an error.
    pub bakes_shears: bool,
    /// Whether a database has the file's own names: with all their characters, and with `NAME` in `NAME.r` for a
    /// mesh. By default they are made easy to type, and the solid is `NAME.s`.
    pub keeps_names: bool,
}

/// A product, object or scene node, which may be placed any number of times.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Node {
    /// Its name in the file, which `--strip` applies to; empty if it has none.
    pub name: String,
    /// What it is called, unaltered, if it has no name: `object_3`, say.
    pub label: String,
    /// Its other metadata.
    pub metadata: Metadata,
    /// The colour of its group, which the regions below that have none inherit.
    pub color: Option<Color>,
    /// Its own meshes.
    pub meshes: Vec<NodeMesh>,
    /// The nodes that it contains.
    pub instances: Vec<Instance>,
    /// Whether, if it has one mesh and nothing else, that mesh's region stands for it even in a database.
    pub is_bare: bool,
    /// Whether, if nothing places it, its meshes are kept all the same, as solids in no region.
    pub is_spare: bool,
}

/// One mesh of a node.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NodeMesh {
    /// Its name. If that is empty it is named after its node, with a number if the node has several.
    pub name: String,
    /// What its region and its solid are called if it has no name, in place of being named after its node.
    pub labels: Option<[String; 2]>,
    /// The name of its material; empty if it has none.
    pub material: String,
    /// Its other metadata.
    pub metadata: Metadata,
    /// Whether it is subtracted from the rest of its node.
    pub is_negative: bool,
    /// Its triangles and their colours.
    pub geometry: Geometry,
}

/// The triangles of a mesh, raw or finished.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Geometry {
    /// Triangles as a file has them. They are turned outward, and draw a warning if they needed that or are open.
    Shell(Shell),
    /// A solid that is only scaled by the unit, so that it keeps its mode, normals, face colours and so on.
    Finished {
        /// The solid.
        solid: MeshSolid,
        /// The colour of its region.
        color: Option<Color>,
    },
    /// A box, ellipsoid or cone, which stays a primitive.
    Primitive {
        /// The solid.
        solid: Solid,
        /// The colour and opacity of its region.
        color: Option<Color>,
    },
}

/// One placement of a node.
#[derive(Clone, Copy, Debug)]
pub struct Instance {
    /// The node's index in [`Assembly::nodes`].
    pub node: usize,
    /// Where it is put.
    pub matrix: DAffine3,
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            top_group: Some("all".to_owned()),
            always_as_database: false,
            warns_of_empty_nodes: true,
            renames_whole_nodes: false,
            top_group_is_root: false,
            warns_of_surfaces: true,
            bakes_shears: false,
            keeps_names: false,
        }
    }
}

impl Node {
    /// An empty node.
    pub fn new(name: impl Into<String>, label: impl Into<String>) -> Self {
        Self { name: name.into(), label: label.into(), ..Self::default() }
    }

    /// What messages call it.
    pub fn display_name(&self) -> String {
        if self.name.is_empty() { self.label.clone() } else { quote(self.name.as_bytes()) }
    }

    pub(crate) fn size(&self) -> u64 {
        self.meshes.iter().map(|mesh| mesh.geometry.size()).sum()
    }
}

impl NodeMesh {
    /// A mesh with no name, material or metadata.
    pub fn new(geometry: impl Into<Geometry>) -> Self {
        let (name, material, metadata) = Default::default();
        Self { name, labels: None, material, metadata, is_negative: false, geometry: geometry.into() }
    }
}

impl From<Shell> for Geometry {
    fn from(shell: Shell) -> Self {
        Self::Shell(shell)
    }
}

impl Geometry {
    /// Moves it. Under a mirror it still faces outward, and if it is flattened the faces that collapse are dropped.
    pub fn transform(&mut self, matrix: DAffine3) {
        let flattens = matrix.matrix3.determinant() == 0.0;
        match self {
            Self::Shell(shell) => {
                shell.transform(matrix);
                if flattens {
                    *shell = std::mem::take(shell).welded();
                }
            }
            Self::Finished { solid, .. } => {
                transform(&mut solid.mesh, &to_matrix(matrix));
                if flattens && solid.thicknesses.is_empty() {
                    weld(&mut solid.mesh, 0.0);
                    solid.mode = Mode::Surface;
                }
            }
            Self::Primitive { solid, .. } => solid.matrix = matrix * solid.matrix,
        }
    }

    /// Whether it has an inside, and so can take part in a boolean.
    pub(crate) fn is_solid(&self) -> bool {
        match self {
            Self::Shell(shell) => shell.is_closed,
            Self::Finished { solid, .. } => solid.mode != Mode::Surface,
            Self::Primitive { .. } => true,
        }
    }

    /// The number of its faces, lines and points. A primitive counts as the triangles of a box, unless it is flat.
    pub fn size(&self) -> u64 {
        match self {
            Self::Shell(shell) => shell.size(),
            Self::Finished { solid: MeshSolid { mesh, .. }, .. } => {
                (mesh.view().face_count() + mesh.lines.len() + mesh.points.len()) as u64
            }
            Self::Primitive { solid, .. } => 12 * u64::from(!solid.is_flat()),
        }
    }
}

impl Instance {
    /// A placement that does not move the node.
    pub fn in_place(node: usize) -> Self {
        Self { node, matrix: DAffine3::IDENTITY }
    }

    /// A placement by a matrix of the model, whose last row is taken to be `0 0 0 1`.
    pub fn placed(node: usize, matrix: &Matrix) -> Self {
        Self { node, matrix: DAffine3::from_mat4(DMat4::from_cols_array(matrix).transpose()) }
    }
}

impl Assembly {
    /// An assembly in millimetres, with no title and the default layout.
    pub fn new(nodes: Vec<Node>, roots: Vec<Instance>) -> Self {
        let (title, metadata, layout) = Default::default();
        Self { nodes, roots, unit: 1.0, editing_unit: None, up: Up::Z, title, metadata, layout }
    }

    /// Some nodes and all that they contain, each after its contents. One that contains itself is an error.
    pub fn leaves_first(&self, roots: impl IntoIterator<Item = usize>) -> Result<Vec<usize>> {
        let contents = |at: usize| self.nodes[at].instances.iter().map(|instance| instance.node);
        leaves_first(roots, contents, |at| self.nodes[at].display_name())
    }

    /// Adds what the roots reach to a model, in millimetres, and returns what became of each node: none for one
    /// that was empty or not reached. It is an error if nothing is left.
    pub fn add_to(self, model: &mut Builder, limits: &Limits) -> Result<Vec<Option<Created>>> {
        self.add_to_target(model, limits)
    }

    pub(crate) fn add_to_target(
        mut self,
        model: &mut dyn Target,
        limits: &Limits,
    ) -> Result<Vec<Option<Created>>> {
        if self.layout.bakes_shears {
            shear::bake(&mut self, limits)?;
        }
        if model.is_for_database() {
            self.drop_faceless_meshes();
        }
        let sizes = self.prune()?;
        if self.roots.is_empty() {
            bail!("nothing to convert: it has no triangles");
        }
        let order = self.leaves_first(self.roots.iter().map(|root| root.node))?;
        // A database keeps instances as they are; any other target has to copy them.
        if !model.is_for_database() {
            let (stored, mut placed) = (order.iter().map(|&at| self.nodes[at].size()).sum(), 0u64);
            for &Instance { node, .. } in &self.roots {
                placed = placed.saturating_add(sizes[node]);
                let within = limits.check(Limit::Triangles, placed.saturating_sub(stored));
                within.map_err(|error| error.about(self.nodes[node].display_name()))?;
            }
        }
        objects::add(self, &order, model, limits)
    }

    /// A mesh of lines and points alone makes no BoT, so its region would refer to nothing.
    fn drop_faceless_meshes(&mut self) {
        let is_faceless = |mesh: &mut NodeMesh| match &mesh.geometry {
            Geometry::Finished { solid, .. } => solid.mesh.corners.is_empty() && mesh.geometry.size() > 0,
            _ => false,
        };
        let drop_from = |node: &mut Node| node.meshes.extract_if(.., is_faceless).count();
        if self.nodes.iter_mut().map(drop_from).sum::<usize>() > 0 {
            warn!("leaving out the meshes of lines and points alone, which a database cannot hold");
        }
    }

    /// Drops empty meshes and the instances of empty nodes, and returns how many triangles each node expands to.
    fn prune(&mut self) -> Result<Vec<u64>> {
        let mut sizes = vec![0u64; self.nodes.len()];
        for at in self.leaves_first(0..self.nodes.len())? {
            let node = &mut self.nodes[at];
            let name = node.display_name();
            for mesh in &node.meshes {
                match &mesh.geometry {
                    Geometry::Shell(shell) => shell.warn_of_dropped(&name),
                    Geometry::Primitive { solid, .. } if solid.is_flat() => {
                        warn!("{name}: leaving out a primitive that is scaled to no volume");
                    }
                    _ => {}
                }
            }
            node.meshes.retain(|mesh| mesh.geometry.size() > 0);
            node.instances.retain(|instance| sizes[instance.node] > 0);
            if !node.instances.is_empty() || node.meshes.iter().any(|mesh| !mesh.is_negative) {
                let contents = node.instances.iter().map(|instance| sizes[instance.node]);
                sizes[at] = contents.fold(node.size(), u64::saturating_add);
            } else if self.layout.warns_of_empty_nodes {
                warn!("leaving out {name}, which is empty");
            }
        }
        self.roots.retain(|root| sizes[root.node] > 0);
        Ok(sizes)
    }
}

/// Adding zero turns -0 into 0, so that an identity is recognised bit for bit.
pub(crate) fn to_matrix(matrix: DAffine3) -> Matrix {
    DMat4::from(matrix).transpose().to_cols_array().map(|value| value + 0.0)
}
