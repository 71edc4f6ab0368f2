//! Algorithms on graphs, such as a mesh's faces or an assembly's tree.

pub(crate) mod disjoint_sets;
pub(crate) mod topological_sort;
