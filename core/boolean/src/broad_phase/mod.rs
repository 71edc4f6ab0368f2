//! The broad phase: finding the few pairs of things that may touch, so that only those are tested exactly.
//!
//! It may report a pair that is apart, but never misses one that touches.

mod bvh;
mod frame;
mod lanes;
mod rotation;
mod rounded_box;
mod sweep;

pub(crate) use self::bvh::{Bvh, Scratch, Triangle};
pub(crate) use self::rotation::best_rotation;
pub(crate) use self::rounded_box::RoundedBox;
pub(crate) use self::sweep::overlapping_pairs;
