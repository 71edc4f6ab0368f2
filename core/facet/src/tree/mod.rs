//! From the combinations of a model to its parts, each a formula over placed primitives.

pub(crate) mod catalog;
mod census;
pub(crate) mod expand;
pub(crate) mod forecast;
pub(crate) mod products;
pub(crate) mod trail;
pub(crate) mod walk;
