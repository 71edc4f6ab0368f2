//! A formula as chains of one operator, for an evaluator that takes many tools at once.

use super::{Formula, Node, Operator};

/// One step of a formula in postfix order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Gives an operand.
    Operand(usize),
    /// Replaces so many results by the first of them, joined with each of the others in turn.
    Chain(Operator, usize),
}

impl Formula {
    /// The formula in postfix order, with its unions and subtractions gathered. The empty set has no steps.
    ///
    /// ```
    /// use cadconv_boolean::{Formula, Operator, Step};
    ///
    /// let [a, b, c, d] = [0, 1, 2, 3].map(Formula::of);
    /// let steps = (a - b - (c | d)).chains();
    /// assert_eq!(steps[..4], [0, 1, 2, 3].map(Step::Operand));
    /// assert_eq!(steps[4..], [Step::Chain(Operator::Subtract, 4)]);
    /// ```
    pub fn chains(&self) -> Vec<Step> {
        use Operator::{Subtract, Union};
        let mut steps: Vec<Option<Step>> = Vec::new();
        for node in self.to_postfix().nodes {
            let step = match node {
                Node::Operand(operand) => Step::Operand(operand),
                Node::Join(operator, left, right) => {
                    let mut absorb = |child: usize, kind: Operator| match steps[child] {
                        Some(Step::Chain(own, count))
                            if own == kind && matches!(operator, Union | Subtract) =>
                        {
                            steps[child] = None;
                            count
                        }
                        _ => 1,
                    };
                    Step::Chain(operator, absorb(left, operator) + absorb(right, Union))
                }
            };
            steps.push(Some(step));
        }
        steps.into_iter().flatten().collect()
    }
}
