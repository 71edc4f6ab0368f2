//! Curves, surfaces and facets, against values from arithmetic.

mod build;
mod facets;
mod geometry;
mod loops;
