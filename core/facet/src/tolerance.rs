//! How closely facets must follow the true surface.

/// Limits on the facets of each primitive, after its matrices. 0 turns one off; all that are on hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance {
    /// The greatest distance from a facet to the surface, in millimetres.
    pub absolute: f64,
    /// The same, as a fraction of the primitive's size. With all three limits off it is 0.1.
    pub relative: f64,
    /// The greatest angle between a facet's normal and the surface's, in radians.
    pub normal: f64,
    /// Surfaces closer than this many millimetres count as one.
    pub distance: f64,
    /// How many times as long as wide a cell of the grid on a swept surface may be.
    pub aspect: f64,
}

impl Default for Tolerance {
    fn default() -> Self {
        Self { absolute: 0.0, relative: 0.01, normal: 0.0, distance: 0.0005, aspect: 0.0 }
    }
}
