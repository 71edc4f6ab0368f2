//! The types of [`cadconv_assembly`] under their first names, for plugins that were written against those.
//! A field cannot have an alias, so these are copies that convert.
#![allow(missing_docs)]

use cadconv_assembly::{Node, NodeMesh, Shell, leaves_first};
use cadconv_core::{Attributes, BStr, Builder, Limits, Result};
use glam::DAffine3;

/// See [`cadconv_assembly::Assembly`].
#[derive(Debug, Default)]
pub struct Assembly {
    pub things: Vec<Thing>,
    pub tops: Vec<Instance>,
    pub unit: f64,
    pub title: String,
    pub metadata: Metadata,
}

/// See [`Node`].
#[derive(Clone, Debug, Default)]
pub struct Thing {
    pub name: String,
    pub label: String,
    pub metadata: Metadata,
    pub pieces: Vec<Piece>,
    pub instances: Vec<Instance>,
}

/// See [`NodeMesh`].
#[derive(Clone, Debug, Default)]
pub struct Piece {
    pub name: String,
    pub material: String,
    pub metadata: Metadata,
    pub is_negative: bool,
    pub shell: Shell,
}

/// See [`cadconv_assembly::Instance`].
#[derive(Clone, Copy, Debug)]
pub struct Instance {
    pub thing: usize,
    pub matrix: DAffine3,
}

/// See [`cadconv_assembly::Metadata`].
#[derive(Clone, Debug, Default)]
pub struct Metadata(cadconv_assembly::Metadata);

impl Assembly {
    pub fn leaves_first(&self, roots: impl IntoIterator<Item = usize>) -> Result<Vec<usize>> {
        let contents = |at: usize| self.things[at].instances.iter().map(|instance| instance.thing);
        leaves_first(roots, contents, |at| self.things[at].shown())
    }

    pub fn add_to(self, model: &mut Builder, limits: &Limits) -> Result<()> {
        let nodes = self.things.into_iter().map(Thing::into_node).collect();
        let mut assembly = cadconv_assembly::Assembly::new(nodes, instances(self.tops));
        (assembly.unit, assembly.title, assembly.metadata) = (self.unit, self.title, self.metadata.0);
        assembly.add_to(model, limits).map(drop)
    }
}

impl Thing {
    pub fn shown(&self) -> String {
        Node::new(&self.name, &self.label).display_name()
    }

    pub fn size(&self) -> u64 {
        self.pieces.iter().map(|piece| piece.shell.size()).sum()
    }

    fn into_node(self) -> Node {
        let mut node = Node::new(self.name, self.label);
        (node.metadata, node.instances) = (self.metadata.0, instances(self.instances));
        for piece in self.pieces {
            let mut mesh = NodeMesh::new(piece.shell);
            (mesh.name, mesh.material) = (piece.name, piece.material);
            (mesh.metadata, mesh.is_negative) = (piece.metadata.0, piece.is_negative);
            node.meshes.push(mesh);
        }
        node
    }
}

impl Metadata {
    pub fn set(&mut self, key: &str, value: &str) {
        self.0.set(key, value);
    }

    pub fn get(&self, key: &str) -> &str {
        self.0.get(key)
    }

    pub fn take(&mut self, key: &str) -> String {
        self.0.take(key)
    }

    pub fn drop_settings(&mut self) {
        crate::drop_slicer_settings(&mut self.0);
    }

    pub fn among(attributes: &Attributes) -> impl Iterator<Item = (&BStr, &BStr)> {
        cadconv_assembly::Metadata::among(attributes)
    }
}

fn instances(old: Vec<Instance>) -> Vec<cadconv_assembly::Instance> {
    old.into_iter().map(|it| cadconv_assembly::Instance { node: it.thing, matrix: it.matrix }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thing_becomes_a_node_with_all_that_it_had() {
        let piece =
            Piece { name: "hole".into(), material: "PLA".into(), is_negative: true, ..Piece::default() };
        let instances = vec![Instance { thing: 3, matrix: DAffine3::IDENTITY }];
        let mut thing =
            Thing { label: "object_1".into(), pieces: vec![piece], instances, ..Thing::default() };
        thing.metadata.set("Designer", "Ada");
        let node = thing.into_node();
        assert_eq!((&*node.display_name(), node.metadata.get("designer")), ("object_1", "Ada"));
        let NodeMesh { name, material, is_negative, .. } = &node.meshes[0];
        assert_eq!((&**name, &**material, *is_negative, node.instances[0].node), ("hole", "PLA", true, 3));
    }
}
