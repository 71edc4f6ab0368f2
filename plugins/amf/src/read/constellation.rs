//! The instances of a constellation, and their matrices.

use cadconv_core::Result;
use cadconv_xml::{Xml, number};
use glam::{DAffine3, DMat3, DVec3};

use super::document::id;

/// An `instance` element.
pub struct Placement {
    pub id: String,
    pub line: usize,
    shift: DVec3,
    angles: DVec3,
    /// The scales and mirrors that slicers add, multiplied together.
    scale: DVec3,
}

impl Placement {
    pub fn read(xml: &mut Xml) -> Result<Self> {
        let (id, line) = (id(xml, "objectid")?, xml.line());
        let (mut shift, mut angles, mut scale) = (DVec3::ZERO, DVec3::ZERO, DVec3::ONE);
        xml.children(|xml| {
            let axis = ['x', 'y', 'z'].iter().position(|&axis| xml.name().ends_with(axis));
            match (&xml.name()[..xml.name().len() - usize::from(axis.is_some())], axis) {
                ("delta", Some(axis)) => shift[axis] = value(xml, 0.0)?,
                ("r", Some(axis)) => angles[axis] = value(xml, 0.0)?,
                ("scale" | "mirror", Some(axis)) => scale[axis] *= value(xml, 1.0)?,
                ("scale", None) => scale *= value(xml, 1.0)?,
                _ => {}
            }
            Ok(())
        })?;
        Ok(Self { id, line, shift, angles, scale })
    }

    /// Scales, turns about x, y and z in that order, and shifts.
    pub fn matrix(&self, is_in_radians: bool) -> DAffine3 {
        let mut linear = DMat3::from_diagonal(self.scale);
        for (axis, angle) in self.angles.to_array().into_iter().enumerate() {
            let (sine, cosine) = if is_in_radians { angle.sin_cos() } else { sine_and_cosine(angle) };
            let (from, to, mut turn) = ((axis + 1) % 3, (axis + 2) % 3, DMat3::IDENTITY.to_cols_array_2d());
            (turn[from][from], turn[from][to], turn[to][from], turn[to][to]) = (cosine, sine, -sine, cosine);
            linear = DMat3::from_cols_array_2d(&turn) * linear;
        }
        DAffine3::from_mat3_translation(linear, self.shift)
    }
}

fn value(xml: &mut Xml, default: f64) -> Result<f64> {
    let text = xml.text()?;
    if text.is_empty() { Ok(default) } else { number(text) }
}

/// Exact at right angles, so that coplanar faces stay coplanar.
fn sine_and_cosine(degrees: f64) -> (f64, f64) {
    let (sine, cosine) = (degrees % 360.0).to_radians().sin_cos();
    if degrees % 90.0 == 0.0 { (sine.round(), cosine.round()) } else { (sine, cosine) }
}

#[cfg(test)]
mod tests {
    use cadconv_core::Limits;

    use super::*;

    #[test]
    fn an_instance_is_scaled_then_turned_about_x_first_then_shifted() {
        let text = "<instance objectid='07'><deltax>10</deltax><rz>90</rz><rx>90</rx><scale>2</scale><mirrory>-1</mirrory></instance>";
        let placement = Xml::read_stream(&mut text.as_bytes(), &Limits::default(), Placement::read).unwrap();
        assert_eq!(placement.id, "7");
        assert_eq!(
            placement.matrix(false).transform_point3(DVec3::new(1.0, 2.0, 3.0)),
            DVec3::new(16.0, 2.0, -4.0)
        );
    }
}
