//! Joining open meshes that together close, as many CAD programs write a shape for each face of a solid.

use std::collections::{BTreeMap, HashMap};

use cadconv_assembly::{Geometry, Node, Paint, Shell, Vertices};
use cadconv_core::{Color, Mesh};
use cadconv_geometry::{DisjointSets, VertexIndex, append, edges};

fn open_shell(node: &Node) -> Option<&Shell> {
    match &node.meshes.first()?.geometry {
        Geometry::Shell(shell) if !shell.is_closed => Some(shell),
        _ => None,
    }
}

/// Of some nodes with one mesh each, the first of each closed set gets all its triangles and the rest are emptied.
pub fn join(nodes: &mut [Node], candidates: &[usize]) {
    let open: Vec<(usize, &Shell)> =
        candidates.iter().filter_map(|&at| Some((at, open_shell(&nodes[at])?))).collect();
    if open.len() < 2 {
        return;
    }
    let (mut points, mut owners, mut sets) =
        (VertexIndex::new(), HashMap::new(), DisjointSets::new(open.len()));
    for (number, (_, shell)) in (0..).zip(&open) {
        for edge in edges(shell.mesh.view()).open {
            let [a, b] = edge.map(|vertex| points.insert(shell.mesh.positions[vertex as usize]));
            sets.join(*owners.entry((a.min(b), a.max(b))).or_insert(number), number);
        }
    }
    let mut connected = BTreeMap::<u32, Vec<(usize, &Shell)>>::new();
    (0..).zip(open).for_each(|(number, entry)| connected.entry(sets.find(number)).or_default().push(entry));
    let closed = connected.into_values().filter(|set| set.len() > 1).filter_map(|set| {
        let (members, shells): (Vec<_>, Vec<_>) = set.into_iter().unzip();
        Some((members, merge(&shells))).filter(|(_, shell)| shell.is_closed)
    });
    for (members, shell) in closed.collect::<Vec<_>>() {
        nodes[members[0]].meshes[0].geometry = shell.into();
        members[1..].iter().for_each(|&at| nodes[at].meshes.clear());
    }
}

fn merge(shells: &[&Shell]) -> Shell {
    let (mut faces, mut paint) = (Mesh::default(), Vec::new());
    for shell in shells {
        append(&mut faces, shell.mesh.view());
        paint.extend(&shell.paint.0);
        paint.resize(faces.triangles().len(), [Color::NONE; 3]);
    }
    Vertices::new(&std::mem::take(&mut faces.positions)).shell_of(faces, Paint(paint))
}

#[cfg(test)]
mod tests {
    use cadconv_assembly::NodeMesh;

    use super::*;

    #[test]
    fn faces_are_joined_only_if_they_close() {
        let corners = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        let mut nodes = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]].map(|face| {
            let mut node = Node::default();
            node.meshes.push(NodeMesh::new(Vertices::new(&corners).shell(vec![face], Paint::default())));
            node
        });
        join(&mut nodes, &[0, 1, 2]);
        assert!(nodes.iter().all(|node| open_shell(node).is_some()));
        join(&mut nodes, &[0, 1, 2, 3]);
        assert_eq!(nodes.each_ref().map(|node| node.meshes.len()), [1, 0, 0, 0]);
        assert!(open_shell(&nodes[0]).is_none());
    }
}
