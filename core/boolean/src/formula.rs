//! A boolean expression over numbered operands, kept flat so that no depth needs recursion.

use cadconv_geometry::Bounds;

/// An operation on two solids.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// What is in either.
    Union,
    /// What is in both.
    Intersect,
    /// What is in the left one alone.
    Subtract,
    /// What is in just one.
    ExclusiveOr,
}

impl Operator {
    pub(crate) fn apply(self, left: bool, right: bool) -> bool {
        match self {
            Self::Union => left | right,
            Self::Intersect => left & right,
            Self::Subtract => left & !right,
            Self::ExclusiveOr => left ^ right,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Node {
    Operand(usize),
    Join(Operator, usize, usize),
}

/// A node of a [`Formula`], or the empty set.
pub type Term = Option<usize>;

/// The nodes are in postfix order. Some may be left over, with no path from the root.
#[derive(Clone, Debug, Default)]
pub struct Formula {
    pub(crate) nodes: Vec<Node>,
    /// The node that is the whole formula.
    pub root: Term,
}

impl Formula {
    /// The formula that is one operand.
    pub fn of(operand: usize) -> Self {
        Self { nodes: vec![Node::Operand(operand)], root: Some(0) }
    }

    /// Adds a node that stands for an operand.
    pub fn operand(&mut self, operand: usize) -> Term {
        self.push(Node::Operand(operand))
    }

    /// Adds an operation on two terms, unless one of them is empty.
    pub fn join(&mut self, operator: Operator, left: Term, right: Term) -> Term {
        match (left, right) {
            (Some(left), Some(right)) => self.push(Node::Join(operator, left, right)),
            _ => left.or(right).filter(|_| operator.apply(left.is_some(), right.is_some())),
        }
    }

    /// Adds the union of some operands.
    pub fn union(&mut self, operands: impl IntoIterator<Item = usize>) -> Term {
        operands.into_iter().fold(None, |all, operand| {
            let next = self.operand(operand);
            self.join(Operator::Union, all, next)
        })
    }

    fn push(&mut self, node: Node) -> Term {
        self.nodes.push(node);
        Some(self.nodes.len() - 1)
    }

    /// The operand that is the whole formula, if there is no operation.
    pub fn lone_operand(&self) -> Option<usize> {
        match self.nodes[self.root?] {
            Node::Operand(operand) => Some(operand),
            Node::Join(..) => None,
        }
    }

    /// Each node that is an operand, and that operand.
    pub fn operands(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.nodes.iter().enumerate().filter_map(|(at, node)| match *node {
            Node::Operand(operand) => Some((at, operand)),
            Node::Join(..) => None,
        })
    }

    /// Each operation with its operands' nodes, every one before those below it.
    pub(crate) fn joins_downward(&self) -> impl Iterator<Item = (usize, Operator, [usize; 2])> {
        self.nodes.iter().enumerate().rev().filter_map(|(at, node)| match *node {
            Node::Join(operator, left, right) => Some((at, operator, [left, right])),
            Node::Operand(_) => None,
        })
    }

    /// For each of `count` operands, whether anything but a union lies above it.
    pub fn operated_on(&self, count: usize) -> Vec<bool> {
        self.operands_below(count, |operator, _| operator != Operator::Union)
    }

    /// For each of `count` operands, whether it is within something that is subtracted.
    pub fn cutters(&self, count: usize) -> Vec<bool> {
        self.operands_below(count, |operator, side| operator == Operator::Subtract && side == 1)
    }

    /// Which operands lie below an operation, on its left (0) or right (1), that is `wanted`.
    fn operands_below(&self, count: usize, wanted: impl Fn(Operator, usize) -> bool) -> Vec<bool> {
        let mut nodes = vec![false; self.nodes.len()];
        for (at, operator, children) in self.joins_downward() {
            (0..2).for_each(|side| nodes[children[side]] = nodes[at] || wanted(operator, side));
        }
        let mut found = vec![false; count];
        self.operands().for_each(|(at, operand)| found[operand] |= nodes[at]);
        found
    }

    /// The formula with whatever `replace` adds, given a node and its operand, in place of each operand.
    pub fn substitute(&self, replace: impl FnMut(&mut Self, usize, usize) -> Term) -> Self {
        let mut new = Self::default();
        new.root = new.append(self, replace);
        new
    }

    /// Adds another formula, with its operands replaced as in [`Formula::substitute`].
    pub fn append(&mut self, other: &Self, mut replace: impl FnMut(&mut Self, usize, usize) -> Term) -> Term {
        let mut terms = Vec::with_capacity(other.nodes.len());
        for (at, &node) in other.nodes.iter().enumerate() {
            terms.push(match node {
                Node::Operand(operand) => replace(self, at, operand),
                Node::Join(operator, left, right) => self.join(operator, terms[left], terms[right]),
            });
        }
        other.root.and_then(|root| terms[root])
    }

    /// Drops what cannot change the result, given a box around each operand.
    pub fn prune(&self, boxes: &[Bounds]) -> Pruned {
        let mut bounds: Vec<Bounds> = Vec::with_capacity(self.nodes.len());
        for &node in &self.nodes {
            bounds.push(match node {
                Node::Operand(operand) => boxes[operand],
                Node::Join(Operator::Subtract, left, _) => bounds[left],
                Node::Join(Operator::Intersect, left, right) => bounds[left].intersection(bounds[right]),
                Node::Join(_, left, right) => bounds[left].union(bounds[right]),
            });
        }
        let whole = self.root.map_or(Bounds::EMPTY, |root| bounds[root]);
        let mut scopes = vec![Bounds::EMPTY; self.nodes.len()];
        self.root.inspect(|&root| scopes[root] = whole);
        for (at, _, children) in self.joins_downward() {
            children.into_iter().for_each(|child| scopes[child] = scopes[at].intersection(bounds[child]));
        }
        let mut by_operand = vec![Bounds::EMPTY; boxes.len()];
        let formula = self.substitute(|formula, at, operand| {
            by_operand[operand] = by_operand[operand].union(scopes[at]);
            if scopes[at].is_empty() { None } else { formula.operand(operand) }
        });
        Pruned { formula, bounds: whole, scopes: by_operand }
    }
}

/// A formula without the operands that do not matter.
pub struct Pruned {
    /// Over the same operands.
    pub formula: Formula,
    /// A box around the result.
    pub bounds: Bounds,
    /// For each operand, a box outside which it changes nothing. Empty for those dropped.
    pub scopes: Vec<Bounds>,
}
