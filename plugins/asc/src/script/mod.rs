//! The Tcl form: the commands that build a version 5 database, read and written.

mod database;
mod keys;
mod printer;
mod put;
mod show;
mod tree;
mod write;

use cadconv_core::{Limits, Mode, Model, Result, Winding};

pub use self::write::write;

/// Runs a script on a model. An object that takes the name of an `existing` one comes after it in the result.
pub fn read(script: &[u8], limits: Limits, existing: Model) -> Result<Model> {
    let mut database = database::Database::new(existing);
    crate::tcl::run(script, limits, &mut database)?;
    Ok(database.into_model())
}

const MODES: [(&str, Mode); 4] = [
    ("surf", Mode::Surface),
    ("volume", Mode::Solid),
    ("plate", Mode::Plate),
    ("plate_nocos", Mode::PlateNoCosine),
];
const WINDINGS: [(&str, Winding); 3] =
    [("no", Winding::Unknown), ("rh", Winding::CounterClockwise), ("lh", Winding::Clockwise)];
/// The kinds of item in a datum, and how many numbers each has.
const DATUMS: [(&str, usize); 3] = [("point", 3), ("line", 6), ("plane", 7)];
/// BRL-CAD's codes for the control points of a surface, without and with weights.
const POINT_TYPES: [u32; 2] = [100, 133];
