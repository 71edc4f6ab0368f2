//! Applying the matrices that BRL-CAD rejects to copies of their nodes.
//!
//! A member may be turned, mirrored and scaled alike in all directions. It may also be stretched along the axes,
//! if nothing below it stands at a slant, as the product would shear. Any other matrix goes down one level: into
//! a copy of the node's meshes, and into the matrices of its instances, which are then looked at in turn.

use std::collections::hash_map::{Entry, HashMap};

use cadconv_core::{Limit, Limits, Result};
use glam::{DAffine3, DMat3};

use crate::{Assembly, Geometry, Instance, Node};

/// Files give their matrices in single precision.
const TOLERANCE: f64 = 1e-5;

struct Baker<'a> {
    nodes: &'a mut Vec<Node>,
    limits: &'a Limits,
    /// For each original node, whether all in and below it lies along the axes.
    is_aligned: Vec<bool>,
    /// The node that stands for an original under a matrix.
    copies: HashMap<(usize, [u64; 9]), usize>,
    triangles: u64,
    placements: u64,
}

pub(crate) fn bake(assembly: &mut Assembly, limits: &Limits) -> Result<()> {
    let mut is_aligned = vec![false; assembly.nodes.len()];
    for at in assembly.leaves_first(assembly.roots.iter().map(|root| root.node))? {
        let Node { meshes, instances, .. } = &assembly.nodes[at];
        is_aligned[at] = instances.iter().all(|it| is_aligned[it.node] && keeps_axes(it.matrix.matrix3))
            && meshes.iter().all(|mesh| match &mesh.geometry {
                Geometry::Primitive { solid, .. } => keeps_axes(solid.matrix.matrix3),
                _ => true,
            });
    }
    let (nodes, copies) = (&mut assembly.nodes, HashMap::new());
    let mut baker = Baker { nodes, limits, is_aligned, copies, triangles: 0, placements: 0 };
    assembly.roots = baker.settle(&assembly.roots)?;

    // Copies are made of the nodes as the file has them, so no node changes until all are made.
    let mut pending: Vec<usize> = assembly.roots.iter().map(|root| root.node).collect();
    let mut settled = HashMap::new();
    while let Some(at) = pending.pop() {
        if let Entry::Vacant(entry) = settled.entry(at) {
            let instances = baker.nodes[at].instances.clone();
            pending.extend(entry.insert(baker.settle(&instances)?).iter().map(|instance| instance.node));
        }
    }
    settled.into_iter().for_each(|(at, instances)| assembly.nodes[at].instances = instances);
    Ok(())
}

impl Baker<'_> {
    fn settle(&mut self, instances: &[Instance]) -> Result<Vec<Instance>> {
        let settle = |&Instance { node, matrix }: &Instance| {
            let linear = matrix.matrix3;
            let is_allowed = is_similarity(linear) || (self.is_aligned[node] && keeps_axes(linear));
            if !matrix.is_finite() || (is_allowed && linear.determinant() != 0.0) {
                return Ok(Instance { node, matrix });
            }
            Ok(Instance {
                node: self.copy(node, linear)?,
                matrix: DAffine3::from_translation(matrix.translation),
            })
        };
        instances.iter().map(settle).collect()
    }

    fn copy(&mut self, node: usize, linear: DMat3) -> Result<usize> {
        let key = (node, linear.to_cols_array().map(f64::to_bits));
        if let Some(&copy) = self.copies.get(&key) {
            return Ok(copy);
        }
        self.triangles += self.nodes[node].size();
        self.placements += self.nodes[node].instances.len() as u64;
        self.limits.check(Limit::Triangles, self.triangles)?;
        self.limits.check(Limit::Placements, self.placements)?;
        let (mut copy, matrix) = (self.nodes[node].clone(), DAffine3::from_mat3(linear));
        copy.meshes.iter_mut().for_each(|mesh| mesh.geometry.transform(matrix));
        copy.instances.iter_mut().for_each(|instance| instance.matrix = matrix * instance.matrix);
        self.nodes.push(copy);
        self.copies.insert(key, self.nodes.len() - 1);
        Ok(self.nodes.len() - 1)
    }
}

/// Whether it keeps all angles.
fn is_similarity(matrix: DMat3) -> bool {
    let products = matrix.transpose() * matrix;
    products.abs_diff_eq(DMat3::IDENTITY * products.x_axis.x, TOLERANCE * products.x_axis.x)
}

/// Whether it takes each axis to an axis.
fn keeps_axes(matrix: DMat3) -> bool {
    let columns = [matrix.x_axis, matrix.y_axis, matrix.z_axis].map(|column| column.abs());
    columns.iter().all(|column| column.element_sum() <= column.max_element() * (1.0 + TOLERANCE))
}
