//! Spells a part's tree out as one formula over placed primitives.

use std::slice::Iter;

use cadconv_boolean::{Formula, Operator, Term};
use cadconv_core::{Combination, Member, Result, Token, bail};
use glam::DAffine3;
use rustc_hash::FxHashMap;

use crate::matrix::place;
use crate::tree::catalog::{Catalog, Id};
use crate::tree::trail::Cut;
use crate::tree::walk::Placement;

/// A primitive or mesh, and the matrix that takes it to the world.
pub(crate) type Leaf = (Id, DAffine3);

/// The formula of a part, cuts above it included, and its operands. A primitive placed twice alike is one.
pub(crate) fn expand(catalog: &Catalog, placement: &Placement) -> Result<(Formula, Vec<Leaf>)> {
    let mut expander = Expander::new(catalog);
    expander.add_part(placement)?;
    for cut in placement.cuts() {
        expander.add_cutter(placement, cut, Some(cut.operation))?;
    }
    Ok(expander.finish())
}

/// The formula of a part before any cut, or else that of the second operand of one cut.
pub(crate) fn expand_alone(
    catalog: &Catalog,
    placement: &Placement,
    cut: Option<&Cut>,
) -> Result<(Formula, Vec<Leaf>)> {
    let mut expander = Expander::new(catalog);
    match cut {
        Some(cut) => expander.add_cutter(placement, cut, None)?,
        None => expander.add_part(placement)?,
    }
    Ok(expander.finish())
}

/// A combination that is being read.
struct Open<'a> {
    owner: Id,
    matrix: DAffine3,
    tokens: Box<dyn Iterator<Item = Token> + 'a>,
    members: Iter<'a, Member>,
}

struct Expander<'a> {
    catalog: &'a Catalog<'a>,
    open: Vec<Open<'a>>,
    /// The operands that wait for an operator.
    terms: Vec<Term>,
    formula: Formula,
    leaves: Vec<Leaf>,
    numbers: FxHashMap<(Id, [u64; 12]), usize>,
}

impl<'a> Expander<'a> {
    fn new(catalog: &'a Catalog<'a>) -> Self {
        let (open, terms, formula, leaves, numbers) = Default::default();
        Self { catalog, open, terms, formula, leaves, numbers }
    }

    fn add_part(&mut self, placement: &Placement) -> Result<()> {
        self.enter(placement.trail.object(placement.step), placement.matrix(self.catalog, placement.step)?)?;
        self.run()
    }

    /// Adds the second operand of a cut, and then any operation.
    fn add_cutter(&mut self, placement: &Placement, cut: &Cut, operation: Option<Token>) -> Result<()> {
        let (owner, matrix) = (placement.trail.object(cut.step), placement.matrix(self.catalog, cut.step)?);
        let Some(tree) = self.catalog.object(owner).as_combination() else { return Ok(()) };
        let tokens = tree.tokens[cut.tokens.clone()].iter().copied().chain(operation);
        let members = tree.members[cut.first_member..].iter();
        self.open.push(Open { owner, matrix, tokens: Box::new(tokens), members });
        self.run()
    }

    fn finish(mut self) -> (Formula, Vec<Leaf>) {
        self.formula.root = self.terms.pop().flatten();
        (self.formula, self.leaves)
    }

    /// Opens a combination, or else adds the object as a term.
    fn enter(&mut self, mut id: Id, matrix: DAffine3) -> Result<()> {
        while let Some(target) = self.catalog.submodel(id) {
            id = target?;
        }
        let object = self.catalog.object(id);
        match object.as_combination() {
            Some(Combination { members, .. }) if members.is_empty() => self.terms.push(None),
            Some(tree) => {
                tree.check().map_err(|error| error.about(&object.name))?;
                self.open.push(Open {
                    owner: id,
                    matrix,
                    tokens: Box::new(tree.postfix()),
                    members: tree.members.iter(),
                });
            }
            None => {
                let leaf = *self
                    .numbers
                    .entry((id, matrix.to_cols_array().map(f64::to_bits)))
                    .or_insert_with(|| {
                        self.leaves.push((id, matrix));
                        self.leaves.len() - 1
                    });
                self.terms.push(self.formula.operand(leaf));
            }
        }
        Ok(())
    }

    /// Reads the open combinations to their ends.
    fn run(&mut self) -> Result<()> {
        while let Some(open) = self.open.last_mut() {
            let operator = match open.tokens.next() {
                Some(Token::Union) => Operator::Union,
                Some(Token::Intersect) => Operator::Intersect,
                Some(Token::Subtract) => Operator::Subtract,
                Some(Token::ExclusiveOr) => Operator::ExclusiveOr,
                Some(Token::Complement) => {
                    bail!(
                        "{}: a complement has no bounds, and cannot be faceted",
                        self.catalog.object(open.owner).name
                    )
                }
                Some(Token::Leaf) => {
                    let found =
                        |member: &'a Member| Some((self.catalog.member(open.owner, &member.name)?, member));
                    match open.members.next().and_then(found) {
                        Some((id, member)) => {
                            place(&open.matrix, member).and_then(|matrix| self.enter(id, matrix))?
                        }
                        None => self.terms.push(None),
                    }
                    continue;
                }
                None => {
                    self.open.pop();
                    continue;
                }
            };
            let (right, left) = (self.terms.pop().flatten(), self.terms.pop().flatten());
            self.terms.push(self.formula.join(operator, left, right));
        }
        Ok(())
    }
}
