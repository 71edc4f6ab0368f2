//! Point membership classification: the value of a formula at a point, in time that follows the few operands
//! around the point and not the size of the formula.
//!
//! A plate with a thousand holes has a thousand operands, but a point is in two of them at most. All other leaves
//! are false, and so is every subtree without a true leaf, since each operator gives false for two falses. So only
//! the true leaves and the nodes where their paths to the root meet are looked at. Between two such nodes every
//! sibling is false, so each operation either passes the value up unchanged (`x | false`, `x - false`) or stops it
//! (`x & false`, `false - x`). Each node knows how many operations above it would stop it, and a value survives a
//! path if the counts at its two ends are equal.

use super::{Formula, Node, Operator};
use crate::groups::Groups;

/// A formula in postfix order, indexed for [`Classifier::contains`].
pub(crate) struct Classifier<'a> {
    formula: &'a Formula,
    links: Vec<Link>,
    /// The nodes at which each operand stands.
    uses: Groups<usize>,
    /// The true leaves of the point in hand.
    leaves: Vec<usize>,
    /// Finished left operands: a node, its value, and the operation that waits for the right one.
    waiting: Vec<(usize, bool, usize)>,
}

#[derive(Clone, Copy, Default)]
struct Link {
    parent: usize,
    /// A further ancestor, chosen as in a skew-binary list, so that climbing takes logarithmic time.
    jump: usize,
    depth: usize,
    /// How many operations on the way to the root give false when the other operand is false.
    stops: usize,
}

impl<'a> Classifier<'a> {
    pub fn new(formula: &'a Formula, operands: usize) -> Self {
        let mut links = vec![Link::default(); formula.nodes.len()];
        formula.root.inspect(|&root| links[root] = Link { parent: root, jump: root, depth: 1, stops: 0 });
        for (parent, operator, [left, right]) in formula.joins_downward() {
            let own = links[parent];
            if own.depth > 0 {
                let (far, further) = (links[own.jump], links[links[own.jump].jump]);
                let jump = if own.depth - far.depth == far.depth - further.depth { far.jump } else { parent };
                let link = |passes: bool| Link {
                    parent,
                    jump,
                    depth: own.depth + 1,
                    stops: own.stops + usize::from(!passes),
                };
                links[left] = link(operator.apply(true, false));
                links[right] = link(operator.apply(false, true));
            }
        }
        let uses = formula.operands().filter(|&(at, _)| links[at].depth > 0);
        let uses = Groups::new(operands, uses.map(|(at, operand)| (operand as u32, at)));
        Self { formula, links, uses, leaves: Vec::new(), waiting: Vec::new() }
    }

    /// Whether a point that is in these operands and in no other is in the result.
    ///
    /// The true leaves are taken from left to right, as by an operator-precedence parser. The operation between
    /// two neighbours is their lowest common ancestor, and of two ancestors the one that comes earlier in postfix
    /// order is the lower, and so binds tighter. A value waits on a stack until its right operand is complete.
    pub fn contains(&mut self, operands: impl Iterator<Item = u32>) -> bool {
        self.leaves.clear();
        operands.for_each(|operand| self.leaves.extend(self.uses.get(operand).iter().copied()));
        self.leaves.sort_unstable();
        for (at, &leaf) in self.leaves.iter().enumerate() {
            let next = self.leaves.get(at + 1).map_or(usize::MAX, |&next| self.common_ancestor(leaf, next));
            let (mut node, mut value) = (leaf, true);
            while let Some((earlier, earlier_value, join)) = self.waiting.pop_if(|waiting| waiting.2 < next) {
                let (operator, left, right) = self.join(join);
                let passes = |from: usize, to: usize| self.links[from].stops == self.links[to].stops;
                value = operator.apply(earlier_value && passes(earlier, left), value && passes(node, right));
                node = join;
            }
            self.waiting.push((node, value, next));
        }
        self.waiting.pop().is_some_and(|(node, value, _)| value && self.links[node].stops == 0)
    }

    /// The lowest operation above both a node and a later one.
    fn common_ancestor(&self, mut node: usize, later: usize) -> usize {
        while node < later {
            let link = self.links[node];
            node = if link.jump < later { link.jump } else { link.parent };
        }
        node
    }

    fn join(&self, node: usize) -> (Operator, usize, usize) {
        match self.formula.nodes[node] {
            Node::Join(operator, left, right) => (operator, left, right),
            Node::Operand(_) => unreachable!("paths meet only at operations"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::split_mix::split_mix;

    #[test]
    fn any_formula_has_the_value_of_its_truth_table() {
        const OPERANDS: usize = 6;
        const OPERATORS: [Operator; 4] =
            [Operator::Union, Operator::Intersect, Operator::Subtract, Operator::ExclusiveOr];
        let mut draws = (1..).map(split_mix);
        let mut below = |count: usize| draws.next().unwrap() as usize % count;
        for _ in 0..300 {
            // Each term with its value at each of the 64 sets of operands. Terms are used in any order, and again.
            let mut formula = Formula::default();
            let leaf =
                |operand| (formula.operand(operand), std::array::from_fn(|set| set >> operand & 1 == 1));
            let mut terms: Vec<(_, [bool; 64])> = (0..OPERANDS).map(leaf).collect();
            for _ in 0..=below(20) {
                let mut pair = [terms[terms.len() - 1], terms[below(terms.len())]];
                pair.rotate_left(below(2));
                let ([(left, a), (right, b)], operator) = (pair, OPERATORS[below(4)]);
                formula.root = formula.join(operator, left, right);
                terms.push((formula.root, std::array::from_fn(|set| operator.apply(a[set], b[set]))));
            }
            let tree = formula.to_postfix();
            let mut classifier = Classifier::new(&tree, OPERANDS);
            for (set, &right) in terms[terms.len() - 1].1.iter().enumerate() {
                let inside = (0..OPERANDS as u32).filter(|operand| set >> operand & 1 == 1);
                assert_eq!(classifier.contains(inside), right, "{formula:?} at {set:b}");
            }
        }
    }
}
