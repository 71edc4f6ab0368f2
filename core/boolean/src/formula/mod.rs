//! A boolean expression over numbered operands, kept flat so that no depth needs recursion.

mod chains;
mod classify;
mod prune;

pub use self::chains::Step;
pub(crate) use self::classify::Classifier;
pub use self::prune::Pruned;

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

/// A boolean expression over numbered operands. The default is the empty set.
///
/// Write a small one with `|`, `&`, `-` and `^`. A large one is better built term by term, which copies nothing:
///
/// ```
/// use cadconv_boolean::{Formula, Operator};
///
/// let small = Formula::of(0) - (Formula::of(1) | Formula::of(2));
/// assert_eq!(small.cutters(3), [false, true, true]);
///
/// let mut large = Formula::default();
/// let (plate, holes) = (large.operand(0), large.union(1..=1000));
/// large.root = large.join(Operator::Subtract, plate, holes);
/// assert_eq!(large.operands().count(), 1001);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Formula {
    /// Each comes after its children. Once pruned, they are in postfix order, though some may be unused.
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
            (0..2).for_each(|side| nodes[children[side]] |= nodes[at] || wanted(operator, side));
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

    /// The same formula as a tree in postfix order: a term that is used twice is written out twice, and one that
    /// is not used is left out.
    fn to_postfix(&self) -> Self {
        let mut new = Self { nodes: Vec::with_capacity(self.nodes.len()), root: None };
        // Each node with whether its children are done, and the new terms that wait for their operation.
        let (mut pending, mut terms) = (Vec::from_iter(self.root.map(|root| (root, false))), Vec::new());
        while let Some((at, is_ready)) = pending.pop() {
            match self.nodes[at] {
                Node::Operand(operand) => terms.push(new.operand(operand)),
                Node::Join(operator, ..) if is_ready => {
                    let (right, left) = (terms.pop().flatten(), terms.pop().flatten());
                    terms.push(new.join(operator, left, right));
                }
                Node::Join(_, left, right) => pending.extend([(at, true), (right, false), (left, false)]),
            }
        }
        new.root = terms.pop().flatten();
        new
    }

    /// This formula and another, joined by an operator.
    pub(crate) fn joined(mut self, operator: Operator, right: &Self) -> Self {
        let right = self.append(right, |formula, _, operand| formula.operand(operand));
        self.root = self.join(operator, self.root, right);
        self
    }
}

/// Gives formulas the operators that Rust's sets have.
macro_rules! set_operators {
    ($($name:ident $method:ident $operator:ident),*) => {$(
        impl std::ops::$name for Formula {
            type Output = Self;

            fn $method(self, right: Self) -> Self {
                self.joined(Operator::$operator, &right)
            }
        }
    )*};
}

set_operators!(BitOr bitor Union, BitAnd bitand Intersect, Sub sub Subtract, BitXor bitxor ExclusiveOr);
