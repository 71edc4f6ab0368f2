//! The one table of points, in which a later card replaces an earlier one.

use cadconv_core::{Error, Point, Result, bail};
use rustc_hash::FxHashMap;

use crate::records::Record;

#[derive(Default)]
pub struct Grids(FxHashMap<i64, Point>);

impl Grids {
    pub fn define(&mut self, record: &Record) -> Result<()> {
        let id = record.integer(2)?;
        if id < 1 {
            bail!("the id of a grid must be 1 or more, not {id}");
        }
        self.0.insert(id, [record.length(4)?, record.length(5)?, record.length(6)?]);
        Ok(())
    }

    pub fn get(&self, id: i64) -> Result<Point> {
        self.0.get(&id).copied().ok_or_else(|| Error::new(format_args!("grid {id} is not defined")))
    }

    /// Where the first grids of an element are now.
    pub fn of<const N: usize>(&self, record: &Record) -> Result<[Point; N]> {
        let mut points = [[0.0; 3]; N];
        for (point, id) in points.iter_mut().zip(record.grid_ids()) {
            *point = self.get(id?)?;
        }
        Ok(points)
    }
}
