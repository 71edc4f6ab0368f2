//! Which texture coordinates each corner of a shape has.

use cadconv_core::{Material, Result};
use glam::{DAffine2, DVec2};

use super::colors::Corner;
use crate::node::Node;

/// How a picture lies on a shape.
pub struct Mapping<'a> {
    /// The name and the material that has the picture; none if the picture is lost.
    pub material: Option<(&'a str, Material)>,
    pairs: &'a [[f64; 2]],
    /// They run beside `coordIndex`; if there are none, that serves.
    indices: &'a [f64],
    transform: DAffine2,
}

impl<'a> Mapping<'a> {
    /// From a geometry node, its `TextureCoordinate`, and any `TextureTransform`. It has no material yet.
    pub fn new(
        geometry: &'a Node,
        coordinates: &'a Node,
        transform: Option<&Node>,
        angle_unit: f64,
    ) -> Result<Self> {
        let transform = transform.map_or(Ok(DAffine2::IDENTITY), |node| matrix(node, angle_unit))?;
        let (pairs, indices) = (coordinates.tuples("point")?, geometry.numbers("texCoordIndex")?);
        Ok(Self { material: None, pairs, indices, transform })
    }

    /// None for an index that is out of range, which viewers overlook too.
    pub fn at(&self, corner: &Corner) -> Option<[f64; 2]> {
        let number = match self.indices {
            [] => corner.vertex,
            indices => *indices.get(corner.entry).filter(|&&index| index >= 0.0)? as usize,
        };
        let pair = self.transform.transform_point2((*self.pairs.get(number)?).into());
        pair.is_finite().then(|| pair.into())
    }
}

/// The standard moves the coordinates, not the picture, so its steps run opposite to those of a `Transform`.
fn matrix(node: &Node, angle_unit: f64) -> Result<DAffine2> {
    let pair = |field, default| node.tuple(field, [default; 2]).map(DVec2::from);
    let center = pair("center", 0.0)?;
    Ok(DAffine2::from_translation(-center)
        * DAffine2::from_scale(pair("scale", 1.0)?)
        * DAffine2::from_angle(node.number("rotation", 0.0)? * angle_unit)
        * DAffine2::from_translation(center + pair("translation", 0.0)?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::node::Value;

    #[test]
    fn coordinates_are_shifted_then_turned_then_scaled() {
        let quarter = std::f64::consts::FRAC_PI_2;
        let fields =
            [("translation", vec![1.0, 0.0]), ("rotation", vec![quarter]), ("scale", vec![2.0, 3.0])];
        let fields = fields.map(|(name, numbers)| (name.to_owned(), Value::Numbers(numbers.into())));
        let moved = matrix(&Node { fields: fields.into(), ..Node::default() }, 1.0)
            .unwrap()
            .transform_point2(DVec2::X);
        assert!(moved.abs_diff_eq(DVec2::new(0.0, 6.0), 1e-12));
    }
}
