//! A decoded primitive in its place.

use cadconv_core::{Body, Mode, Object, Result, bail};
use cadconv_geometry::Bounds;
use cadconv_primitives::Shape as Stored;
use glam::DAffine3;

use crate::shapes::{Plane, Shape, Solid};
use crate::tree::catalog::Catalog;
use crate::tree::expand::Leaf;

pub(super) struct Placed<'a> {
    pub object: &'a Object,
    pub shape: &'a Shape,
    pub matrix: DAffine3,
    pub bounds: Bounds,
}

impl<'a> Placed<'a> {
    pub fn new(catalog: &'a Catalog, &(id, matrix): &Leaf) -> Result<Self> {
        let (object, shape) = (catalog.object(id), catalog.shape(id)?);
        let bounds = match shape {
            Shape::Solid(solid) => match solid.bounds(&matrix) {
                bounds if bounds.is_finite() || bounds == Bounds::EMPTY => bounds,
                _ => bail!("{}: its coordinates are too large", object.name),
            },
            Shape::Half(_) => Bounds::EVERYTHING,
            Shape::Empty | Shape::Submodel(_) => Bounds::EMPTY,
            Shape::NotSolid => {
                catalog.warn_once(format!("'{}' is not a solid, and is left out", object.name));
                Bounds::EMPTY
            }
        };
        Ok(Self { object, shape, matrix, bounds })
    }

    /// Its solid, if its facets only come near its surface.
    pub fn curved(&self) -> Option<&'a Solid> {
        if let Shape::Solid(solid) = self.shape { solid.is_curved().then_some(solid) } else { None }
    }

    pub fn plane(&self) -> Option<Plane> {
        if let Shape::Half(plane) = self.shape { Some(plane.placed(&self.matrix)) } else { None }
    }

    pub fn as_round(&mut self) -> Option<(&mut DAffine3, DAffine3)> {
        if let Shape::Solid(solid) = self.shape {
            Some((&mut self.matrix, solid.round_frame()?))
        } else {
            None
        }
    }

    /// Whether its faces are not meant to enclose anything.
    pub fn is_surface(&self) -> bool {
        match &self.object.body {
            _ if matches!(self.shape, Shape::Solid(solid) if solid.is_surface()) => true,
            Body::Mesh(solid) => solid.mode != Mode::Solid,
            Body::Primitive(body) => {
                matches!(Stored::decode(body), Ok(Stored::Bot(bot)) if bot.mode != Mode::Solid)
            }
            Body::Combination(_) => false,
        }
    }
}
