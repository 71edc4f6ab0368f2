//! Boxes in single precision, whose overlap takes two instructions to see.

use glam::{DVec3, Vec3A};

/// Rounding keeps order, so boxes that overlap still do as these.
#[derive(Clone, Copy)]
pub(crate) struct RoundedBox {
    min: Vec3A,
    max: Vec3A,
}

impl RoundedBox {
    #[inline]
    pub fn new(min: DVec3, max: DVec3) -> Self {
        Self { min: min.as_vec3a(), max: max.as_vec3a() }
    }

    #[inline]
    pub fn overlaps(self, other: Self) -> bool {
        (self.min.cmple(other.max) & other.min.cmple(self.max)).all()
    }
}
