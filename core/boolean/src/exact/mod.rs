//! The questions of geometry that decide a boolean, answered exactly.
//!
//! Each is first worked out in floating point with a bound on the error. Where that leaves the answer open it is
//! worked out again in double-double arithmetic, and at last in rationals. Because the operands are perturbed, a
//! true tie comes only from a triangle with no area.

mod cut;
mod double_double;
mod filter;
mod predicates;
#[cfg(test)]
mod tests;

pub(crate) use self::cut::Cut;
pub(crate) use self::filter::Estimate;
pub(crate) use self::predicates::{ErrorBox, PerturbedVertex, Plane};
