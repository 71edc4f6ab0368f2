//! The few grammars that several formats share.

pub mod cards;
pub mod facets;
pub mod formula;
pub mod scene;
