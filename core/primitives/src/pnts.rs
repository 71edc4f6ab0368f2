//! The point cloud.

use cadconv_core::{Color, Point, Primitive, Result, bail};

use crate::bytes::{Codec, Put, Reader};
use crate::shape::{GEOMETRY, encode};

/// The bits of the stored type. Each adds a value to every point, in this order.
const HAS_COLORS: u16 = 1;
const HAS_RADII: u16 = 2;
const HAS_NORMALS: u16 = 4;

/// Points, which are not a solid. Each list after `positions` is empty or has an entry for every point.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pnts {
    /// The radius with which a point that has none of its own is drawn.
    pub radius: f64,
    /// Where they are.
    pub positions: Vec<Point>,
    /// Their colours.
    pub colors: Vec<Color>,
    /// Their own radii.
    pub radii: Vec<f64>,
    /// Their normals.
    pub normals: Vec<Point>,
}

impl Pnts {
    /// The minor type of a stored one.
    pub const MINOR: u8 = 41;

    /// Decodes a stored primitive, if it is of this kind. The error does not name the object.
    pub fn of(primitive: &Primitive) -> Option<Result<Self>> {
        let read = || Self::read(&mut Reader::new(&primitive.bytes));
        ((primitive.major, primitive.minor) == (GEOMETRY, Self::MINOR))
            .then(|| read().map_err(|error| error.about("damaged pnts")))
    }
}

impl From<Pnts> for Primitive {
    fn from(cloud: Pnts) -> Self {
        encode(Pnts::MINOR, &cloud)
    }
}

impl Codec for Pnts {
    fn read(body: &mut Reader) -> Result<Self> {
        let (radius, bits, count): (f64, u16, usize) = (body.get()?, body.get()?, body.count()?);
        if count > 0 && bits > HAS_COLORS | HAS_RADII | HAS_NORMALS {
            bail!("its type is {bits}, not 0 to 7");
        }
        let (mut cloud, mut colors) = (Self { radius, ..Self::default() }, Vec::<[f64; 3]>::new());
        for _ in 0..count {
            cloud.positions.push(body.get()?);
            colors.extend((bits & HAS_COLORS != 0).then(|| body.get::<[f64; 3]>()).transpose()?);
            cloud.radii.extend((bits & HAS_RADII != 0).then(|| body.get::<f64>()).transpose()?);
            cloud.normals.extend((bits & HAS_NORMALS != 0).then(|| body.get::<Point>()).transpose()?);
        }
        // Channels are meant to run to 1, but nothing in BRL-CAD keeps them from being stored as 0 to 255.
        let full = if colors.as_flattened().iter().any(|&channel| channel >= 2.0) { 255.0 } else { 1.0 };
        cloud.colors = colors.iter().map(|rgb| Color::from_fractions(rgb.map(|part| part / full))).collect();
        Ok(cloud)
    }

    fn write(&self, body: &mut Vec<u8>) {
        let bit = |length: usize, bit: u16| if length > 0 { bit } else { 0 };
        body.put(self.radius);
        body.put(
            bit(self.colors.len(), HAS_COLORS)
                | bit(self.radii.len(), HAS_RADII)
                | bit(self.normals.len(), HAS_NORMALS),
        );
        body.put_count(self.positions.len());
        for (at, &position) in self.positions.iter().enumerate() {
            body.put(position);
            self.colors.get(at).inspect(|color| body.put(color.fractions()));
            self.radii.get(at).inspect(|&&radius| body.put(radius));
            self.normals.get(at).inspect(|&&normal| body.put(normal));
        }
    }
}
