//! Bounding boxes, and the searches that use them.

pub(crate) mod bounds;
pub(crate) mod box_tree;
pub(crate) mod enclosure;
