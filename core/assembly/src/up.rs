//! The flag `--input-up`: turning a model so that Z points up.

use cadconv_core::Host;
use glam::{DAffine3, DMat3, DVec3};

/// The axis that points up in a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Up {
    /// The point (x, y, z) becomes (x, -z, y).
    Y,
    /// The axes stay.
    #[default]
    Z,
}

impl Up {
    /// What `--input-up` says. The reader lists that flag under `shared` in its declaration.
    pub fn of(host: &Host) -> Self {
        if host.is("input-up", "y") { Self::Y } else { Self::Z }
    }

    /// The rotation for vertices and normals.
    pub(crate) fn rotation(self) -> DMat3 {
        match self {
            Self::Y => DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y),
            Self::Z => DMat3::IDENTITY,
        }
    }

    /// The matrix that does to turned vertices what `matrix` does to those of the file.
    pub(crate) fn upright(self, matrix: DAffine3) -> DAffine3 {
        DAffine3::from_mat3(self.rotation()) * matrix * DAffine3::from_mat3(self.rotation().transpose())
    }
}
