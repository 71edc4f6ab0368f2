//! The nodes: one for each group on the parts' paths, and one for each part.
//!
//! A part's node has its whole placement, and the groups have none. So no product of matrices can shear, which glTF
//! forbids. The root turns millimetres with Z up into metres with Y up.

use cadconv_assembly::Instance;
use cadconv_core::{ByteSlice, Part};
use cadconv_text::to_utf8;
use glam::{DAffine3, DMat3, DMat4, DVec3};

use super::json::{Node, Root, Scene};

/// Column by column.
const TO_GLTF: [f64; 16] = [1e-3, 0., 0., 0., 0., 0., -1e-3, 0., 0., 1e-3, 0., 0., 0., 0., 0., 1.];

pub struct Tree {
    is_flat: bool,
    nodes: Vec<Node>,
    tops: Vec<usize>,
    /// The node of each group above the latest part, and which member of its own group it is.
    open: Vec<(usize, u32)>,
}

impl Tree {
    /// A flat tree has no groups.
    pub fn new(is_flat: bool) -> Self {
        Self { is_flat, nodes: Vec::new(), tops: Vec::new(), open: Vec::new() }
    }

    /// Adds a part, whose mesh has its zero at `origin`. Parts come in the order of the tree.
    pub fn add(&mut self, part: &Part, mesh: usize, origin: DVec3) {
        let members = part.occurrence.members.iter().copied().chain(std::iter::repeat(0));
        let mut groups: Vec<_> = part.properties.path.split_str("/").zip(members).collect();
        groups.truncate(if self.is_flat { 0 } else { groups.len() - 1 });
        groups.retain(|(name, _)| !name.is_empty());

        let is_open = |(&(node, own), &(name, member)): (&(usize, u32), &(&[u8], u32))| {
            own == member && self.nodes[node].name == to_utf8(name)
        };
        let kept = self.open.iter().zip(&groups).take_while(|&pair| is_open(pair)).count();
        self.open.truncate(kept);
        for &(name, member) in &groups[kept..] {
            let node = self.push(Node { name: to_utf8(name).into(), ..Node::default() });
            self.open.push((node, member));
        }

        let matrix = Instance::placed(0, &part.occurrence.matrix).matrix * DAffine3::from_translation(origin);
        let mut node =
            Node { name: to_utf8(part.properties.name()).into(), mesh: Some(mesh), ..Node::default() };
        if matrix.matrix3 == DMat3::IDENTITY {
            node.translation = matrix.translation.into();
        } else {
            node.matrix = Some(Box::new(DMat4::from(matrix).to_cols_array()));
        }
        self.push(node);
    }

    /// Adds a node to the innermost open group, and returns its number.
    fn push(&mut self, node: Node) -> usize {
        let number = self.nodes.len();
        self.open.last().map_or(&mut self.tops, |&(group, _)| &mut self.nodes[group].children).push(number);
        self.nodes.push(node);
        number
    }

    pub fn finish(self, root: &mut Root) {
        root.scenes = vec![Scene { nodes: [self.nodes.len()] }];
        root.nodes = self.nodes;
        root.nodes.push(Node { matrix: Some(Box::new(TO_GLTF)), children: self.tops, ..Node::default() });
    }
}
