//! The obsolete solid that untrimmed B-spline surfaces enclose.

use cadconv_core::{Result, bail};

use crate::bytes::{Codec, Put, Reader};

/// What some untrimmed surfaces enclose together.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bspline {
    /// The surfaces.
    pub surfaces: Vec<BsplineSurface>,
}

/// One surface of a [`Bspline`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BsplineSurface {
    /// Whether a control point is `wx, wy, wz, w` rather than `x, y, z`.
    pub rational: bool,
    /// The degree plus one, along u and v.
    pub orders: [u32; 2],
    /// The knots along u and v.
    pub knots: [Vec<f64>; 2],
    /// The control points along v.
    pub rows: u32,
    /// The control points along u.
    pub columns: u32,
    /// The numbers of the control points, row by row.
    pub numbers: Vec<f64>,
}

impl BsplineSurface {
    /// The numbers that one control point has.
    pub fn point_width(&self) -> usize {
        3 + usize::from(self.rational)
    }

    fn read(body: &mut Reader) -> Result<Self> {
        let [width, order_u, order_v, knots_u, knots_v, rows, columns]: [u32; 7] = body.get()?;
        if !(3..=4).contains(&width) {
            bail!("a control point has {width} numbers, not 3 or 4");
        }
        let knots = [body.list(knots_u as usize)?, body.list(knots_v as usize)?];
        let numbers = body.list(rows.saturating_mul(columns).saturating_mul(width) as usize)?;
        Ok(Self { rational: width == 4, orders: [order_u, order_v], knots, rows, columns, numbers })
    }
}

impl Codec for Bspline {
    fn read(body: &mut Reader) -> Result<Self> {
        Ok(Self { surfaces: (0..body.count()?).map(|_| BsplineSurface::read(body)).collect::<Result<_>>()? })
    }

    fn write(&self, body: &mut Vec<u8>) {
        body.put_count(self.surfaces.len());
        for surface in &self.surfaces {
            body.put_count(surface.point_width());
            body.put(surface.orders);
            surface.knots.iter().for_each(|knots| body.put_count(knots.len()));
            body.put([surface.rows, surface.columns]);
            surface.knots.iter().for_each(|knots| body.put_list(knots));
            body.put_list(&surface.numbers);
        }
    }
}
