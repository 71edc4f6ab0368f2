//! The scene as an assembly.
//!
//! The assembly's first nodes are the meshes, in the file's order and once for each pose that they are used in.
//! The file's own nodes follow. A skinned mesh stands in the scene's frame whatever its node's, so it comes last,
//! in a root of its own.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use cadconv_assembly::{Assembly, Instance, Node, leaves_first};
use cadconv_core::log::warn;
use cadconv_core::{Limit, Result};
use cadconv_text::quote;
use glam::DAffine3;

use super::data::Data;
use super::primitive::Pose;
use super::{mesh, skin, transform};
use crate::schema::{self, Integer, Root};

#[derive(Clone, Copy)]
pub struct Options {
    pub is_for_database: bool,
    /// Whether a mesh that the scene does not reach becomes a solid in no region.
    pub keeps_unreached_meshes: bool,
}

/// A mesh in one pose.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Variant {
    mesh: usize,
    /// The bits of the node's weights, if they are not the mesh's own.
    weights: Option<Vec<u64>>,
    skin: Option<Integer>,
}

impl Variant {
    fn plain(mesh: usize) -> Self {
        Self { mesh, weights: None, skin: None }
    }
}

pub fn assemble(data: &Data, options: Options) -> Result<Assembly> {
    let root = data.root;
    let (tops, world) = (top_nodes(root)?, world_matrices(data)?);
    let mut reached = descend(root, tops.iter().copied())?;
    reached.sort_unstable();

    // Each variant, with the nodes that use it.
    let mut variants = BTreeMap::<Variant, Vec<usize>>::new();
    let has_joints = |it: &schema::Primitive| it.attributes.contains_key("JOINTS_0");
    let can_be_skinned: Vec<bool> =
        root.meshes.iter().map(|it| it.primitives.iter().any(has_joints)).collect();
    let mut is_reached = vec![root.nodes.is_empty(); root.meshes.len()];
    for &at in &reached {
        let node = &root.nodes[at];
        let Some(index) = node.mesh else { continue };
        let mesh = index.of(&root.meshes, "mesh")?;
        let weights = node.weights.as_ref().filter(|&weights| *weights != mesh.weights);
        let weights = weights.map(|weights| weights.iter().map(|weight| weight.to_bits()).collect());
        let skin = node.skin.filter(|_| can_be_skinned[index.0]);
        variants.entry(Variant { mesh: index.0, weights, skin }).or_default().push(at);
        is_reached[index.0] = true;
    }
    let is_wanted = |&at: &usize| root.nodes.is_empty() || options.keeps_unreached_meshes && !is_reached[at];
    variants.extend((0..root.meshes.len()).filter(is_wanted).map(|at| (Variant::plain(at), Vec::new())));
    let left_out = (0..root.meshes.len()).filter(|at| !is_reached[*at] && !is_wanted(at)).count();
    if left_out > 0 {
        warn!("leaving out the meshes that are not in its main scene: {left_out} in all");
    }

    let first = variants.len();
    let placed = |at: usize| Instance { node: first + at, matrix: transform::local(&root.nodes[at]) };
    let mut roots: Vec<Instance> = tops.into_iter().map(placed).collect();
    let mut groups: Vec<Node> = (0..root.nodes.len()).map(|at| group(root, at)).collect();
    let (mut nodes, mut skins, mut placements) = (Vec::new(), BTreeMap::new(), 0);
    for (variant, users) in &variants {
        if let Some(Entry::Vacant(entry)) = variant.skin.map(|skin| skins.entry(skin)) {
            let matrices = skin::joint_matrices(data, *entry.key(), &world)?;
            entry.insert(matrices);
        }
        let joints = variant.skin.map(|skin| skins[&skin].as_slice());
        let number = nodes.len();
        nodes.push(mesh_node(data, variant, joints, users, options)?);
        nodes[number].is_spare = !is_reached[variant.mesh];
        if root.nodes.is_empty() {
            roots.push(Instance::in_place(number));
        }
        for &user in users {
            let matrices = match &root.nodes[user].extensions.instancing {
                Some(instancing) => transform::instances(data, instancing, &mut placements)
                    .map_err(|error| error.about(node_name(root, user)))?,
                None => vec![DAffine3::IDENTITY],
            };
            let mut holder = user;
            if variant.skin.is_some() {
                holder = groups.len();
                groups.push(group(root, user));
                roots.push(Instance::in_place(first + holder));
            }
            groups[holder]
                .instances
                .extend(matrices.into_iter().map(|matrix| Instance { node: number, matrix }));
        }
    }
    for at in reached {
        groups[at].instances.extend(root.nodes[at].children.iter().map(|child| placed(child.0)));
    }
    nodes.append(&mut groups);

    let mut assembly = Assembly::new(nodes, roots);
    assembly.layout.warns_of_empty_nodes = false;
    assembly.layout.bakes_shears = true;
    assembly.layout.keeps_names = true;
    Ok(assembly)
}

fn group(root: &Root, at: usize) -> Node {
    Node::new(root.nodes[at].name.as_deref().unwrap_or_default(), format!("node_{at}"))
}

fn mesh_node(
    data: &Data,
    variant: &Variant,
    joints: Option<&[DAffine3]>,
    users: &[usize],
    options: Options,
) -> Result<Node> {
    let source = &data.root.meshes[variant.mesh];
    let mut name = source.name.as_deref().unwrap_or_default();
    // In a mesh format a part has only one name, so it had better be a telling one.
    if let ([user], "", false) = (users, name, options.is_for_database) {
        name = data.root.nodes[*user].name.as_deref().unwrap_or_default();
    }
    let mut node = Node::new(name, format!("gltf_import_{}", variant.mesh));
    let own: Option<Vec<_>> =
        variant.weights.as_ref().map(|it| it.iter().copied().map(f64::from_bits).collect());
    let pose = Pose { weights: own.as_deref().unwrap_or(&source.weights), joints };
    let mesh = mesh::read(data, source, pose, &node.display_name(), options.is_for_database);
    node.meshes.push(mesh.map_err(|error| error.about(format_args!("mesh {}", variant.mesh)))?);
    node.is_bare = true;
    Ok(node)
}

/// The nodes of the scene; with no scene, those that are nobody's child.
fn top_nodes(root: &Root) -> Result<Vec<usize>> {
    let mut is_child = vec![false; root.nodes.len()];
    for child in root.nodes.iter().flat_map(|node| &node.children) {
        child.of(&root.nodes, "node")?;
        is_child[child.0] = true;
    }
    if root.scenes.is_empty() {
        return Ok((0..root.nodes.len()).filter(|&at| !is_child[at]).collect());
    }
    let scene = root.scene.unwrap_or_default().of(&root.scenes, "scene")?;
    scene.nodes.iter().map(|node| node.of(&root.nodes, "node").map(|_| node.0)).collect()
}

/// Where each node stands in the scene. It refuses a cycle, and a tree that is too deep.
fn world_matrices(data: &Data) -> Result<Vec<DAffine3>> {
    let nodes = &data.root.nodes;
    let mut world: Vec<DAffine3> = nodes.iter().map(transform::local).collect();
    let mut depths = vec![1; nodes.len()];
    for at in descend(data.root, 0..nodes.len())?.into_iter().rev() {
        data.limits.check(Limit::TreeDepth, depths[at])?;
        for &Integer(child) in &nodes[at].children {
            world[child] = world[at] * transform::local(&nodes[child]);
            depths[child] = depths[child].max(depths[at] + 1);
        }
    }
    Ok(world)
}

/// Some nodes and all below them, each after its children.
fn descend(root: &Root, tops: impl IntoIterator<Item = usize>) -> Result<Vec<usize>> {
    leaves_first(tops, |at| root.nodes[at].children.iter().map(|child| child.0), |at| node_name(root, at))
}

fn node_name(root: &Root, at: usize) -> String {
    root.nodes[at].name.as_ref().map_or_else(|| format!("node {at}"), |name| quote(name.as_bytes()))
}
