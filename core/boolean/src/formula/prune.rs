//! Drops the operands of a formula whose boxes show that they cannot change its result.
//!
//! Boxes go up the tree first, to bound each term. Then they come down again, each clipped by those above it.
//! What reaches an operand is its *scope*: the only part of space where it matters.

use cadconv_geometry::Bounds;

use super::{Formula, Node, Operator};

/// A formula without the operands that do not matter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pruned {
    /// What is left of the formula. The operands keep their numbers.
    pub formula: Formula,
    /// A box around the result.
    pub bounds: Bounds,
    /// For each operand, a box outside which it changes nothing. Empty for those dropped.
    pub scopes: Vec<Bounds>,
}

impl Formula {
    /// Drops what cannot change the result, given a box around each operand.
    ///
    /// # Panics
    ///
    /// If an operand has no box.
    pub fn prune(&self, boxes: &[Bounds]) -> Pruned {
        let tree = self.to_postfix();
        let mut bounds: Vec<Bounds> = Vec::with_capacity(tree.nodes.len());
        for &node in &tree.nodes {
            bounds.push(match node {
                Node::Operand(operand) => boxes[operand],
                Node::Join(Operator::Subtract, left, _) => bounds[left],
                Node::Join(Operator::Intersect, left, right) => bounds[left].intersection(bounds[right]),
                Node::Join(_, left, right) => bounds[left].union(bounds[right]),
            });
        }
        let whole = tree.root.map_or(Bounds::EMPTY, |root| bounds[root]);
        let mut scopes = vec![Bounds::EMPTY; tree.nodes.len()];
        tree.root.inspect(|&root| scopes[root] = whole);
        for (at, _, children) in tree.joins_downward() {
            children.into_iter().for_each(|child| scopes[child] = scopes[at].intersection(bounds[child]));
        }
        let mut by_operand = vec![Bounds::EMPTY; boxes.len()];
        let formula = tree.substitute(|formula, at, operand| {
            by_operand[operand] = by_operand[operand].union(scopes[at]);
            if scopes[at].is_empty() { None } else { formula.operand(operand) }
        });
        Pruned { formula, bounds: whole, scopes: by_operand }
    }
}
