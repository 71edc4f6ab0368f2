//! Objects that mark places and are not solids: joint and datum.

use cadconv_core::{BString, Point, Result};

use crate::bytes::{Codec, Put, Reader};

/// A joint between two objects.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Joint {
    /// Where it is.
    pub location: Point,
    /// Its two directions.
    pub vectors: [Point; 2],
    /// Its setting.
    pub value: f64,
    /// The paths of the objects that it joins.
    pub paths: [BString; 2],
}

impl Codec for Joint {
    fn read(body: &mut Reader) -> Result<Self> {
        let (location, vectors, value) = (body.get()?, body.get()?, body.get()?);
        Ok(Self { location, vectors, value, paths: [body.text().into(), body.text().into()] })
    }

    fn write(&self, body: &mut Vec<u8>) {
        body.put(self.location);
        body.put(self.vectors);
        body.put(self.value);
        self.paths.iter().for_each(|path| body.put_text(path));
    }
}

/// Reference points, lines and planes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Datum {
    /// Each a point (3 numbers), a line (6: point, direction) or a plane (7: point, normal, weight).
    pub items: Vec<Vec<f64>>,
}

impl Codec for Datum {
    fn read(body: &mut Reader) -> Result<Self> {
        Ok(Self { items: (0..body.count()?).map(|_| body.counted()).collect::<Result<_>>()? })
    }

    fn write(&self, body: &mut Vec<u8>) {
        body.put_count(self.items.len());
        self.items.iter().for_each(|item| body.put_counted(item));
    }
}
