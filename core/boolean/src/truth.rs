//! The value of a formula at a point, in time that follows the few operands around the point.
//!
//! Only the nodes where the paths from those operands meet are looked at. Between two such nodes every
//! sibling is false, so a value either passes up unchanged or is stopped.

use crate::formula::{Formula, Node, Operator};
use crate::groups::Groups;

/// A formula, indexed for [`Truth::holds`].
pub(crate) struct Truth<'a> {
    formula: &'a Formula,
    links: Vec<Link>,
    /// The nodes at which each operand stands.
    uses: Groups<usize>,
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

impl<'a> Truth<'a> {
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
    pub fn holds(&mut self, operands: impl Iterator<Item = u32>) -> bool {
        self.leaves.clear();
        operands.for_each(|operand| self.leaves.extend(self.uses.get(operand).iter().copied()));
        self.leaves.sort_unstable();
        for (at, &leaf) in self.leaves.iter().enumerate() {
            let next = self.leaves.get(at + 1).map_or(usize::MAX, |&next| self.meeting(leaf, next));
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
    fn meeting(&self, mut node: usize, later: usize) -> usize {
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
