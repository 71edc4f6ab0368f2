//! Breaks a crowded formula into stages.
//!
//! One pass meets every two and every three operands that overlap, even deep inside others. Where hundreds
//! overlap at one place, it is far quicker to combine a few at a time, and so be rid of their insides early.

use cadconv_core::{Mesh, Result};
use cadconv_geometry::Bounds;
use rustc_hash::FxHashMap;

use crate::formula::{Formula, Node, Operator};
use crate::{Outcome, Source};

/// A formula is crowded if the box of its typical operand overlaps more others than this.
const CROWD: usize = 40;

/// The operands of a stage, at least.
const STAGE: usize = 8;

/// Traces a triangle of a stage's operand back to the original meshes.
pub(crate) type Origin<'a> = &'a dyn Fn(Source) -> Source;

/// Judges by a sample of the operands' scopes.
pub(crate) fn is_crowded(scopes: &[Bounds]) -> bool {
    let scopes: Vec<Bounds> = scopes.iter().copied().filter(|scope| !scope.is_empty()).collect();
    let sample = scopes.iter().step_by(scopes.len() / 32 + 1);
    let overlaps = |scope: &Bounds| scopes.iter().filter(|other| other.overlaps(*scope)).count();
    sample.clone().map(overlaps).sum::<usize>() > CROWD * sample.count()
}

/// Evaluates a formula by calling `pass` on small formulas, whose results become operands of later ones.
pub(crate) fn evaluate(
    formula: &Formula,
    meshes: &[&Mesh],
    pass: impl Fn(&Formula, &[&Mesh], Origin) -> Result<Outcome>,
) -> Result<Outcome> {
    let mut stages = Stages { meshes, results: Vec::new(), pass };
    let mut chains: Vec<Chain> = Vec::with_capacity(formula.nodes.len());
    for &node in &formula.nodes {
        let chain = match node {
            Node::Operand(operand) => Chain { operator: None, terms: vec![Formula::of(operand)] },
            Node::Join(operator, left, right) => {
                let mut chain = std::mem::take(&mut chains[left]);
                if chain.operator != Some(operator) {
                    chain = Chain { operator: Some(operator), terms: vec![stages.close(chain)?] };
                }
                chain.terms.push(stages.close(std::mem::take(&mut chains[right]))?);
                chain
            }
        };
        chains.push(chain);
    }
    let last = stages.close(formula.root.map(|root| chains.swap_remove(root)).unwrap_or_default())?;
    stages.run(&last)
}

/// Terms that one operator joins from left to right.
#[derive(Default)]
struct Chain {
    operator: Option<Operator>,
    terms: Vec<Formula>,
}

struct Stages<'a, F> {
    meshes: &'a [&'a Mesh],
    /// Numbered on from the meshes. Each is used once.
    results: Vec<Outcome>,
    pass: F,
}

impl<F: Fn(&Formula, &[&Mesh], Origin) -> Result<Outcome>> Stages<'_, F> {
    /// Joins the terms as a balanced tree, so that no solid goes through more than a few stages.
    fn close(&mut self, Chain { operator, mut terms }: Chain) -> Result<Formula> {
        let Some(operator) = operator else { return Ok(terms.pop().unwrap_or_default()) };
        let mut rest = terms.split_off(1);
        let among_rest = if operator == Operator::Subtract { Operator::Union } else { operator };
        while rest.len() > 1 {
            let mut level = std::mem::take(&mut rest).into_iter();
            while let Some(left) = level.next() {
                rest.push(match level.next() {
                    Some(right) => self.join(among_rest, left, &right)?,
                    None => left,
                });
            }
        }
        self.join(operator, terms.remove(0), &rest[0])
    }

    /// Joins two terms, and evaluates them if they have enough operands for a stage.
    fn join(&mut self, operator: Operator, left: Formula, right: &Formula) -> Result<Formula> {
        let formula = left.joined(operator, right);
        if formula.operands().count() < STAGE {
            return Ok(formula);
        }
        let result = self.run(&formula)?;
        self.results.push(result);
        Ok(Formula::of(self.meshes.len() + self.results.len() - 1))
    }

    /// Evaluates one stage.
    fn run(&mut self, formula: &Formula) -> Result<Outcome> {
        let (mut used, mut numbers) = (Vec::new(), FxHashMap::default());
        let formula = formula.substitute(|formula, _, operand| {
            formula.operand(*numbers.entry(operand).or_insert_with(|| {
                used.push(operand);
                used.len() - 1
            }))
        });
        let first = self.meshes.len();
        let mesh =
            |&at: &usize| self.meshes.get(at).copied().unwrap_or_else(|| &self.results[at - first].mesh);
        let origin = |source: Source| match used[source.operand as usize] {
            at if at < first => Source { operand: at as u32, ..source },
            at => self.results[at - first].sources[source.triangle as usize],
        };
        let mut outcome = (self.pass)(&formula, &used.iter().map(mesh).collect::<Vec<_>>(), &origin)?;
        for at in used.into_iter().filter(|&at| at >= first) {
            let earlier = std::mem::take(&mut self.results[at - first]);
            outcome.is_tangled |= earlier.is_tangled;
            outcome.dropped_thin |= earlier.dropped_thin && outcome.mesh.corners.is_empty();
        }
        Ok(outcome)
    }
}
